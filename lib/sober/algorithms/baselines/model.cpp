#include "sober/algorithms/baselines/model.hpp"

#include <utility>

#include "sober/core/selection.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/model/model_options.hpp"
#include "sober/space/outside_points.hpp"

namespace sober::baselines {
namespace {

// These are sober's, but for the longer fits: a baseline has one model a round, and so can afford them.
constexpr double kBestShareOfModel = 0.7;
constexpr Index kColdFitEvaluations = 40;
constexpr Index kWarmFitEvaluations = 15;

}  // namespace

void ModelOptions::read(OptionReader& reader) {
  reader.choice("kernel", kernel, {"rbf", "matern32", "matern52"});
  reader.choice("warp", warp, warp_names());
  read_model_sizes(reader, model_points, fit_points);
}

FittedModel fit_model(const Request& request, const Indices& results, const ModelOptions& options,
                      const Vector& start, Rng& rng) {
  const History& history = request.history;
  TrainingData data{columns(history.points, results),
                    entries(warped(options.warp, tame(history.scores)), results)};
  const Conditioning conditioning{.legal_points = bar_points(request.space, data)};
  data.add_failures(history.failed);
  data.choose({options.model_points, kBestShareOfModel}, {options.fit_points, kBestShareOfFit}, rng);
  const Hypothesis hypothesis{
      std::make_shared<StationaryFamily>(options.kernel, encode_spanning(request.space, data.points)),
      start.size() > 0 ? kWarmFitEvaluations : kColdFitEvaluations, start};
  return sober::fit_model(data, {hypothesis}, conditioning, rng);
}

}  // namespace sober::baselines
