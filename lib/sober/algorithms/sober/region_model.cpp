#include "sober/algorithms/sober/region_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/gp/fit.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/gp/warp.hpp"

namespace sober {
namespace {

constexpr Index kMostPendingPoints = 1000;
// Only the global region's first fit starts far from its answer.
constexpr Index kFirstFitEvaluations = 30;
constexpr Index kFitEvaluations = 8;
// Nats a result. The log warp's density has a spike at the best result, which flatters its likelihood.
constexpr double kSmoothModelAllowance = 0.3;

struct FittedModel {
  std::shared_ptr<const KernelFamily> family;
  Vector values;
  Vector hyperparameters = {};
  double loss = 0;
};

// The best quarter, where the model matters most, and the rest at random. The data are best first.
Indices fitting_subset(Index size, Index limit, Rng& rng) {
  if (size <= limit) return first_indices(size);
  Indices subset = first_indices(limit / 4);
  for (const Index k : rng.subset(size - limit / 4, limit - limit / 4)) subset.push_back(limit / 4 + k);
  return subset;
}

// Those nearest the region's leader, no more than its data unless it is the global region.
Matrix pending_points(const Request& request, const Landscape& landscape, const Region& region) {
  const Matrix& pending = request.history.pending;
  const Index limit = region.kind == Region::Kind::global ? kMostPendingPoints : std::ssize(region.data);
  if (pending.cols() <= limit) return pending;
  const Vector distances =
      PointMetric(request.space, pending).distances_to(landscape.metric, region.data.front());
  return columns(pending, smallest(distances, limit));
}

void fit_model(FittedModel& model, const Matrix& points, const Indices& subset, const Vector& start,
               Index evaluations) {
  const HyperparameterLoss loss(*model.family, columns(points, subset), entries(model.values, subset));
  const Minimum fit = minimize_loss(loss, start, evaluations);
  model.hyperparameters = fit.x;
  model.loss = fit.value;
}

// Near a smooth peak, an RBF kernel on the scores as they are predicts far better than any other model. The
// marginal likelihood speaks against it at a cusp or a cliff. `model` has the warp `none` or `log`.
void prefer_smooth_model(FittedModel& model, Warp warp, const Encoding& encoding, const Matrix& points,
                         const Vector& scores, const Indices& subset) {
  FittedModel smooth{std::make_shared<StationaryFamily>(simd::Radial::rbf, encoding), standardise(scores)};
  fit_model(smooth, points, subset, {}, kFitEvaluations);
  double rival_loss = model.loss;
  if (warp == Warp::log) {
    const double jacobian = entries(log_warp_log_slopes(smooth.values), subset).sum();
    rival_loss += kSmoothModelAllowance * static_cast<double>(subset.size()) - jacobian;
  }
  if (smooth.loss < rival_loss) model = std::move(smooth);
}

// As with candidates, the smaller regions take a part: the local one a half, and a basin a quarter.
EnsembleOptions ensemble_of_region(EnsembleOptions options, const Region& region) {
  const Index divisor = region.kind == Region::Kind::global      ? 1
                        : region.kind == Region::Kind::ellipsoid ? 2
                                                                 : 4;
  options.size = std::max<Index>(options.size / divisor, 2);
  options.draws = std::max(options.draws / divisor, options.size);
  return options;
}

}  // namespace

std::shared_ptr<const KernelFamily> kernel_family(const SoberOptions& options, const Encoding& encoding) {
  if (options.custom_kernel) return options.custom_kernel(encoding);
  if (options.kernel == KernelKind::rbf)
    return std::make_shared<StationaryFamily>(simd::Radial::rbf, encoding);
  return std::make_shared<StationaryFamily>(
      options.kernel == KernelKind::matern32 ? simd::Radial::matern32 : simd::Radial::matern52, encoding);
}

RegionModel fit_region(const Request& request, const Landscape& landscape, const Region& region,
                       const SoberOptions& options, Rng& rng) {
  const Encoding encoding = encode(request.space, region.model_frame);
  Matrix points = columns(landscape.points, region.data);
  const Vector scores = entries(landscape.scores, region.data);
  const Indices subset = fitting_subset(scores.size(), options.fit_points, rng);
  const auto stored = request.state.find(region.name);
  const Vector start = stored != request.state.end() ? from_list(stored->second) : Vector();

  const Warp warp = resolved(options.warp, scores);
  FittedModel model{kernel_family(options, encoding), warped(warp, scores)};
  const bool first_fit = region.kind == Region::Kind::global && start.size() == 0;
  fit_model(model, points, subset, start, first_fit ? kFirstFitEvaluations : kFitEvaluations);
  if (region.kind == Region::Kind::ellipsoid && options.smooth_model && warp != Warp::ranks &&
      !options.custom_kernel) {
    prefer_smooth_model(model, warp, encoding, points, scores, subset);
  }

  const Matrix pending = pending_points(request, landscape, region);
  auto ensemble = distil_ensemble({*model.family, points, model.values, subset, model.hyperparameters},
                                  pending, ensemble_of_region(options.hyperparameters, region), rng);
  Posterior posterior =
      make_posterior(*model.family, model.hyperparameters, std::move(points), std::move(model.values));
  // From measured points only: a guess at a pending one would narrow π to the gaps between them.
  const double eta = posterior.fitted().maxCoeff();
  if (pending.cols() > 0) posterior = posterior.given_pending(pending);
  return {std::move(posterior), model.hyperparameters, eta, std::move(ensemble)};
}

}  // namespace sober
