#include "sober/trace/trace_evidence.hpp"

#include <stdexcept>
#include <string>

namespace sober {
namespace {

Json keyed_by_variable(const Space& space, const Json& list) {
  Json json;
  for (Index i = 0; i < std::ssize(list); ++i) json[space.variable(i).name] = list[i];
  return json;
}

Json listed_by_variable(const Space& space, const Json& keyed) {
  Json json = Json::array();
  if (keyed.is_null()) return json;
  for (const Variable& variable : space.variables()) json.push_back(keyed.at(variable.name));
  return json;
}

void write_evidence_figures(const Estimate& estimate, Json& json) {
  json["log_evidence"] = number_to_json(estimate.log_evidence);
  json["log_evidence_sd"] = number_to_json(estimate.log_evidence_sd);
  json["settled"] = estimate.doubt.empty();
  if (!estimate.doubt.empty()) json["doubt"] = estimate.doubt;
  if (estimate.log_likelihood_rmse)
    json["log_likelihood_rmse"] = number_to_json(*estimate.log_likelihood_rmse);
}

void write_posterior_moments(const PosteriorMoments& moments, const Space& space, Json& json) {
  json["posterior_mean"] = keyed_by_variable(space, numbers_to_json(moments.mean));
  json["posterior_sd"] = keyed_by_variable(space, numbers_to_json(moments.sd));
}

PosteriorMoments read_posterior_moments(const Json& json, const Space& space) {
  PosteriorMoments moments{json.value("share", 1.0),
                           numbers_from_json(listed_by_variable(space, json.at("posterior_mean"))),
                           numbers_from_json(listed_by_variable(space, json.at("posterior_sd")))};
  if (moments.mean.size() != moments.sd.size()) throw std::invalid_argument("its posterior is incomplete");
  return moments;
}

}  // namespace

void write_facts(const InferenceFacts& facts, Json& head) {
  if (facts.true_log_evidence) head["true_log_evidence"] = *facts.true_log_evidence;
  if (facts.true_point.size() > 0) head["true_point"] = numbers_to_json(facts.true_point);
  if (!facts.observations.empty()) head["observations"] = facts.observations;
}

void write_round_evidence(const Iteration& round, Json& json) {
  if (round.discrepancies.size() > 0) json["discrepancies"] = numbers_to_json(round.discrepancies);
  if (round.estimate) write_evidence_figures(*round.estimate, json);
}

void read_round_evidence(const Json& json, Iteration& round) {
  round.discrepancies = numbers_from_json(json.value("discrepancies", Json::array()));
  if (!json.contains("log_evidence")) return;
  Estimate estimate{number_from_json(json.at("log_evidence")),
                    number_from_json(json.value("log_evidence_sd", Json())), json.value("doubt", "")};
  if (json.contains("log_likelihood_rmse"))
    estimate.log_likelihood_rmse = number_from_json(json.at("log_likelihood_rmse"));
  round.estimate = estimate;
}

void write_result_evidence(const Estimate& estimate, const Space& space, Json& json) {
  write_evidence_figures(estimate, json);
  write_posterior_moments(estimate.posterior, space, json);
  if (estimate.map_point.size() > 0)
    json["map_point"] = keyed_by_variable(space, point_to_json(space, estimate.map_point));
  for (const PosteriorMoments& mode : estimate.modes) {
    Json entry;
    entry["share"] = mode.share;
    write_posterior_moments(mode, space, entry);
    json["modes"].push_back(entry);
  }
}

void read_result_evidence(const Json& json, const Space& space, Estimate& estimate) {
  estimate.posterior = read_posterior_moments(json, space);
  if (json.contains("map_point"))
    estimate.map_point = point_from_json(space, listed_by_variable(space, json.at("map_point")));
  for (const Json& mode : json.value("modes", Json::array()))
    estimate.modes.push_back(read_posterior_moments(mode, space));
}

}  // namespace sober
