#include "sober/algorithms/baselines/model.hpp"

#include <utility>

#include "sober/algorithms/sober/region_model.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/fit.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/gp/warp.hpp"

namespace sober::baselines {
namespace {

constexpr double kBestShareOfModel = 0.7;
constexpr double kBestShareOfFit = 0.25;
constexpr double kLogLengthDeviation = 1;
constexpr Index kColdFitEvaluations = 40;
constexpr Index kWarmFitEvaluations = 15;

}  // namespace

void ModelOptions::read(OptionReader& reader) {
  reader.choice("kernel", kernel, {"rbf", "matern32", "matern52"});
  reader.choice("warp", warp, warp_names());
  reader.integer("model_points", model_points, 0, 20'000);
  if (model_points > 0 && model_points < 10)
    reader.refuse("model_points", "it must be 0, for all, or at least 10");
  reader.integer("fit_points", fit_points, 10, 5'000);
}

Model fit_model(const Request& request, const Indices& results, const ModelOptions& options,
                const Vector& start, Rng& rng) {
  const History& history = request.history;
  const Vector scores = entries(warped(options.warp, tame(history.scores)), results);
  const Vector all = end_to_end(scores, Vector::Constant(history.failed.cols(), quantile(scores, 0.1)));
  const Indices kept = best_and_random(all, options.model_points, kBestShareOfModel, rng);
  Matrix points = columns(side_by_side(columns(history.points, results), history.failed), kept);
  Vector values = entries(all, kept);

  const StationaryFamily family(options.kernel, encode(request.space), kLogLengthDeviation);
  const Indices subset = best_and_random(values, options.fit_points, kBestShareOfFit, rng);
  const HyperparameterLoss loss(family, columns(points, subset), entries(values, subset));
  Vector fitted =
      fit_hyperparameters(loss, start, start.size() > 0 ? kWarmFitEvaluations : kColdFitEvaluations);
  Posterior posterior = make_posterior(family, fitted, std::move(points), std::move(values));
  const double eta = posterior.fitted().maxCoeff();
  return {std::move(posterior), std::move(fitted), eta};
}

Indices best_and_random(const Vector& values, Index limit, double share, Rng& rng) {
  Indices order = largest(values, values.size());
  if (limit == 0 || values.size() <= limit) return order;
  const auto best = static_cast<Index>(share * static_cast<double>(limit));
  for (Index k = best; k < limit; ++k) std::swap(order[k], order[k + rng.below(values.size() - k)]);
  order.resize(limit);
  return order;
}

Vector stored_numbers(const State& state, const std::string& name) {
  const auto found = state.find(name);
  return found == state.end() ? Vector() : from_list(found->second);
}

}  // namespace sober::baselines
