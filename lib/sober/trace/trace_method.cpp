#include "sober/trace/trace_method.hpp"

namespace sober {

void write_target(const Batch& batch, const Space& space, Json& round) {
  if (!batch.record_target || batch.target_weights.size() == 0) return;
  Json points = Json::array();
  for (Index j = 0; j < batch.target_points.cols(); ++j)
    points.push_back(point_to_json(space, batch.target_points.col(j)));
  round["target"] = Json{{"points", points}, {"weights", numbers_to_json(batch.target_weights)}};
}

void read_target(const Json& round, const Space& space, Batch& batch) {
  if (!round.contains("target")) return;
  const Json& target = round.at("target");
  batch.record_target = true;
  batch.target_weights = numbers_from_json(target.at("weights"));
  batch.target_points.resize(space.dimension(), batch.target_weights.size());
  for (Index j = 0; j < batch.target_weights.size(); ++j) {
    batch.target_points.col(j) = point_from_json(space, target.at("points").at(j));
  }
}

void write_recommended(const RunResult& result, const Space& space, Json& json) {
  if (!result.recommended) return;
  Json& recommended = json["recommended"];
  recommended["point"] = named_point_to_json(space, result.recommended->point);
  recommended["mean"] = number_to_json(result.recommended->mean);
  recommended["sd"] = number_to_json(result.recommended->sd);
  recommended["noise_sd"] = number_to_json(result.recommended->noise_sd);
}

void read_recommended(const Json& json, const Space& space, RunResult& result) {
  if (!json.contains("recommended")) return;
  const Json& recommended = json.at("recommended");
  result.recommended = {named_point_from_json(space, recommended.at("point")),
                        number_from_json(recommended.at("mean")), number_from_json(recommended.at("sd")),
                        number_from_json(recommended.at("noise_sd"))};
}

}  // namespace sober
