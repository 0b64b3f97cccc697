#include "sober/algorithms/baselines/model.hpp"

#include <utility>

#include "sober/core/selection.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/model/model_options.hpp"
#include "sober/model/priors.hpp"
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
  read_priors(reader, priors);
}

FittedModel fit_model(const Request& request, const Indices& results, const ModelOptions& options,
                      const Vector& start, Rng& rng) {
  const History& history = request.history;
  TrainingData data{
      columns(history.points, results),
      entries(warped(whole_space_warp(options.warp, options.priors, request.space), tame(history.scores)),
              results)};
  const Conditioning conditioning{.legal_points = bar_points(request.space, data)};
  data.add_failures(history.failed);
  data.choose({options.model_points, kBestShareOfModel}, {options.fit_points, kBestShareOfFit}, rng);
  return sober::fit_model(
      data,
      stationary_hypotheses(options.priors, options.kernel, encode_spanning(request.space, data.points),
                            std::ssize(data.fitted),
                            start.size() > 0 ? kWarmFitEvaluations : kColdFitEvaluations, start),
      conditioning, rng);
}

}  // namespace sober::baselines
