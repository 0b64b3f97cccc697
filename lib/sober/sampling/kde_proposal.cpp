#include "sober/sampling/kde_proposal.hpp"

#include <cmath>

#include "sober/core/selection.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

constexpr Index kKdeComponents = 256;
// Both keep the importance weights bounded, and every level within reach.
constexpr double kKdePriorShare = 0.05;
constexpr double kLevelFloor = 0.04;

}  // namespace

KdeProposal::KdeProposal(const Space& space)
    : mixture_{.space = space,
               .frame = Frame::whole(space),
               .edges = Mixture::Edges::reject,
               .prior_share = kKdePriorShare} {}

Draws KdeProposal::draw(Index count, Rng& rng) {
  if (mixture_.centres.cols() > 0) {
    Indices sources;
    return mixture_.draw(count, rng, sources);
  }
  Matrix points = mixture_.space.sample_prior(count, rng);
  Vector log_density = mixture_.space.log_prior(points);
  return {std::move(points), std::move(log_density)};
}

void KdeProposal::adapt(const Matrix& points, const Vector& weights, Rng& rng) {
  const Space& space = mixture_.space;
  const auto [mean, covariance] = weighted_moments(ordered_units(space, points), weights);
  mixture_.frame = Frame::ellipsoid(space, mean, covariance);

  const Index components = mean.size() > 0 ? kKdeComponents : 1;
  const double samples = std::min(effective_size(weights), static_cast<double>(components));
  mixture_.centres = columns(points, resample(weights, components, rng));
  mixture_.scales =
      Vector::Constant(components, std::pow(samples, -1 / static_cast<double>(mean.size() + 4)));
  mixture_.redraw_rates = Vector::Ones(components);
  mixture_.level_laws = Mixture::fitted_level_laws(space, points, weights, kLevelFloor);
}

}  // namespace sober
