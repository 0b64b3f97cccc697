#include "sober/trace/trace_given.hpp"

#include <cmath>
#include <stdexcept>

#include "sober/core/files/file_digest.hpp"
#include "sober/core/selection.hpp"
#include "sober/trace/trace_outputs.hpp"

namespace sober {

Indices contending_rows(const Results& results) {
  Indices rows = results.rows_with(Results::Status::done);
  std::erase_if(rows, [&](Index row) { return !results.is_legal[row]; });
  return rows;
}

Iteration round_of_results(const Results& results, const Indices& rows) {
  Iteration round;
  round.batch.points = columns(results.points, rows);
  round.values = entries(results.values, rows);
  if (results.outputs.size() == 0) return round;
  const Matrix outputs = columns(results.outputs, rows);
  round.outputs = outputs.array().isFinite().select(outputs, std::nan(""));
  return round;
}

std::string given_digest(const RunDescription& run, const Space& space) {
  Json head;
  write_given(run, space, head);
  return text_digest(json_text(head));
}

void write_given(const RunDescription& run, const Space& space, Json& head) {
  if (!run.given) return;
  const Results& results = *run.given;
  const Iteration all = round_of_results(results, first_indices(results.points.cols()));
  Json json;
  for (Index j = 0; j < results.points.cols(); ++j)
    json["points"].push_back(point_to_json(space, results.points.col(j)));
  json["values"] = numbers_to_json(all.values);
  if (run.aims) write_round_outputs(all, *run.aims, json);
  for (Index j = 0; j < results.points.cols(); ++j) {
    if (!results.is_legal[j]) json["outside"].push_back(j);
  }
  if (results.errors.size() > 0) json["errors"] = numbers_to_json(results.errors);
  for (Index k = 0; k < results.output_errors.rows(); ++k)
    json["output_errors"][run.aims->names()[k]] = numbers_to_json(results.output_errors.row(k).transpose());
  if (results.rounds.size() > 0) json["rounds"] = numbers_to_json(results.rounds);
  head["given"] = std::move(json);
}

std::shared_ptr<const Results> read_given(const Json& head, const Aims* aims) {
  if (!head.contains("given")) return nullptr;
  const Json& json = head.at("given");
  Iteration all;
  all.values = numbers_from_json(json.at("values"));
  const Index count = all.values.size();
  if (aims != nullptr) read_round_outputs(json, *aims, all);
  Results results{.points = Matrix(0, count), .values = all.values, .outputs = all.outputs};
  for (Index j = 0; j < count; ++j)
    results.statuses.push_back(all.has_failed(j) ? Results::Status::failed : Results::Status::done);
  results.is_legal.assign(count, true);
  for (const Json& position : json.value("outside", Json::array())) {
    if (!position.is_number_unsigned() || position.get<std::size_t>() >= results.is_legal.size())
      throw std::invalid_argument("`outside` names no given point");
    results.is_legal[position.get<std::size_t>()] = false;
  }
  return std::make_shared<const Results>(std::move(results));
}

}  // namespace sober
