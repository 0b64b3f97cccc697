#include "sober/trace/trace_outputs.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>
#include <string_view>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

/// In the order of the enumerators.
constexpr std::array<std::string_view, 3> kAimKindNames = {"minimize", "maximize", "target"};

Json aim_to_json(const Aim& aim) {
  Json json = {{"name", aim.name}, {"goal", kAimKindNames.at(static_cast<std::size_t>(aim.kind))}};
  if (aim.kind == Aim::Kind::target) json["target"] = {aim.low, aim.high};
  if (aim.worst) json["worst"] = *aim.worst;
  if (aim.weight) json["weight"] = *aim.weight;
  return json;
}

Aim aim_from_json(const Json& json) {
  const auto* kind = std::ranges::find(kAimKindNames, json.at("goal").get<std::string>());
  if (kind == kAimKindNames.end()) throw std::invalid_argument("an objective has an unknown goal");
  Aim aim{json.at("name").get<std::string>(), static_cast<Aim::Kind>(kind - kAimKindNames.begin())};
  if (aim.kind == Aim::Kind::target) {
    aim.low = json.at("target").at(0).get<double>();
    aim.high = json.at("target").at(1).get<double>();
  }
  if (json.contains("worst")) aim.worst = json.at("worst").get<double>();
  if (json.contains("weight")) aim.weight = json.at("weight").get<double>();
  return aim;
}

Json outputs_to_json(const Matrix& outputs, const Aims& aims) {
  Json lists = Json::object();
  for (Index k = 0; k < outputs.rows(); ++k)
    lists[aims.names()[k]] = numbers_to_json(outputs.row(k).transpose());
  return lists;
}

Json front_to_json(const std::vector<FrontPoint>& front, const Aims& aims, const Space& space) {
  Json list = Json::array();
  for (const FrontPoint& member : front) {
    Json outputs = Json::object();
    for (Index k = 0; k < member.outputs.size(); ++k)
      outputs[aims.names()[k]] = number_to_json(member.outputs[k]);
    list.push_back(Json{{"point", named_point_to_json(space, member.point)}, {"outputs", outputs}});
  }
  return list;
}

// A reference is in the user's sign, and for a target it is a distance. The map is its own inverse.
double signed_reference(const Aim& aim, double loss) {
  return aim.kind == Aim::Kind::maximize ? 0 - loss : loss;
}

}  // namespace

void write_aims(const RunDescription& run, Json& head) {
  if (!run.aims) return;
  for (const Aim& aim : run.aims->objectives()) head["objectives"].push_back(aim_to_json(aim));
  head["outputs"] = run.aims->names();
  head["outcome_constraints"] = run.aims->constraint_texts();
  if (run.best_hypervolume) head["best_hypervolume"] = *run.best_hypervolume;
}

void read_aims(const Json& head, RunDescription& run) {
  if (!head.contains("objectives")) return;
  std::vector<Aim> objectives;
  for (const Json& aim : head.at("objectives")) objectives.push_back(aim_from_json(aim));
  auto further = head.at("outputs").get<std::vector<std::string>>();
  if (further.size() < objectives.size()) throw std::invalid_argument("an objective is not an output");
  further.erase(further.begin(), further.begin() + std::ssize(objectives));
  try {
    run.aims = std::make_shared<const Aims>(std::move(objectives), further,
                                            head.at("outcome_constraints").get<std::vector<std::string>>());
  } catch (const InputError& error) {
    throw std::invalid_argument(error.what());
  }
  if (head.contains("best_hypervolume")) run.best_hypervolume = head.at("best_hypervolume").get<double>();
}

void write_round_outputs(const Iteration& round, const Aims& aims, Json& json) {
  json["outputs"] = outputs_to_json(round.outputs, aims);
  if (round.true_outputs.size() > 0) json["true_outputs"] = outputs_to_json(round.true_outputs, aims);
}

Matrix outputs_from_json(const Json& lists, const Aims& aims, Index count) {
  Matrix outputs(aims.output_count(), count);
  for (Index k = 0; k < outputs.rows(); ++k) {
    const Vector values = numbers_from_json(lists.at(aims.names()[k]));
    if (values.size() != count)
      throw std::invalid_argument("an output does not have one value for each point");
    if (values.array().isInf().any()) throw std::invalid_argument("an output is infinite");
    outputs.row(k) = values;
  }
  return outputs;
}

void read_round_outputs(const Json& json, const Aims& aims, Iteration& round) {
  round.outputs = outputs_from_json(json.at("outputs"), aims, round.values.size());
  if (json.contains("true_outputs"))
    round.true_outputs = outputs_from_json(json.at("true_outputs"), aims, round.values.size());
}

void write_fronts(const RunResult& result, const Space& space, Json& json) {
  if (!result.front) return;
  const Aims& aims = result.front->aims();
  json["hypervolume"] = number_to_json(result.hypervolume);
  for (Index k = 0; k < aims.objective_count(); ++k) {
    json["reference"][aims.names()[k]] =
        number_to_json(signed_reference(aims.objectives()[k], result.front->reference()[k]));
  }
  json["front"] = front_to_json(result.front->members(), aims, space);
  if (!result.recommended_front.empty())
    json["recommended_front"] = front_to_json(result.recommended_front, aims, space);
}

std::vector<FrontPoint> read_front(const Json& result, const char* key, const Aims& aims,
                                   const Space* space) {
  std::vector<FrontPoint> front;
  for (const Json& member : result.value(key, Json::array())) {
    Vector outputs(aims.output_count());
    for (Index k = 0; k < outputs.size(); ++k)
      outputs[k] = number_from_json(member.at("outputs").at(aims.names()[k]));
    if (!outputs.head(aims.objective_count()).allFinite())
      throw std::invalid_argument("a point of the front lacks an objective");
    front.push_back(
        {space != nullptr ? named_point_from_json(*space, member.at("point")) : Vector(), outputs});
  }
  return front;
}

Vector read_reference(const Json& result, const Aims& aims) {
  Vector reference(aims.objective_count());
  for (Index k = 0; k < reference.size(); ++k) {
    reference[k] =
        signed_reference(aims.objectives()[k], number_from_json(result.at("reference").at(aims.names()[k])));
  }
  return reference;
}

}  // namespace sober
