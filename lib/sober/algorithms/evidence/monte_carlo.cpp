#include "sober/algorithms/evidence/monte_carlo.hpp"

#include <algorithm>
#include <cmath>

#include "sober/algorithms/evidence/shared_steps.hpp"
#include "sober/algorithms/shared_values.hpp"
#include "sober/core/selection.hpp"
#include "sober/inference/importance.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// In a larger space no draw would ever have repeated, so that leaving out repeats changes nothing.
constexpr double kLargestFiniteSpace = 1e12;
// The bisection is in logs, and ends at the precision of a double.
constexpr double kMostEquivalentDraws = 1e18;
constexpr int kHalvings = 60;
// Draws that have all missed a heavy-tailed likelihood's top can agree closely, and be wrong together. By
// chance they can be worth 25 equal ones, which is all that a settled deviation asks, but hardly this many.
constexpr double kLeastEffectiveDraws = 100;
// Below this, the likelihood is constant, or the results are all of a finite space.
constexpr double kExactDeviation = 1e-3;

// No point is drawn twice, so in a finite space one of prior mass p is among the results with a chance of
// 1 − exp(−t p), for the t at which their masses over those chances sum to 1 (Horvitz and Thompson).
Vector inclusion_chances(const Vector& masses) {
  const auto chances = [&](double draws) {
    Vector result = masses;
    for (double& entry : result) entry = -std::expm1(-draws * entry);
    return result;
  };
  double low = 1;
  double high = kMostEquivalentDraws;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = std::sqrt(low * high);
    (masses.cwiseQuotient(chances(middle)).sum() > 1 ? low : high) = middle;
  }
  return chances(high);
}

}  // namespace

std::optional<std::string> MonteCarlo::obstacle(const Space& space, Goal goal) const {
  // Plain draws need no geometry, but they do need a prior to be drawn from.
  return space.has_normalised_prior() && !has_shared_variables(space) ? std::nullopt
                                                                      : evidence_obstacle(space, goal);
}

std::optional<Inference> MonteCarlo::infer(const Request& request, Rng& rng) const {
  const History& history = request.history;
  const Vector all_priors = request.space.log_prior(history.points);
  Indices inside = first_indices(all_priors.size());
  std::erase_if(inside, [&](Index j) { return all_priors[j] == -kInfinity; });
  Vector shares = Vector::Ones(std::ssize(inside));
  Vector chances = Vector::Zero(shares.size());
  if (request.space.size() < kLargestFiniteSpace) {
    const Vector masses = entries(all_priors, inside).array().exp();
    chances = inclusion_chances(masses);
    shares = masses.cwiseQuotient(chances);
  }
  shares /= shares.sum();
  const Vector log_weights = entries(history.scores, inside) + Vector(shares.array().log());
  Inference inference = weighted_inference(request.space, columns(history.points, inside), log_weights, rng);
  const Vector excess = normalise(log_weights) - shares;
  inference.estimate.log_evidence_sd =
      std::sqrt(excess.cwiseAbs2().dot(Vector::Ones(chances.size()) - chances));
  if (inference.estimate.log_evidence_sd > kExactDeviation &&
      effective_size(normalise(log_weights)) < kLeastEffectiveDraws)
    inference.estimate.doubt = "too few draws carry the estimate for its deviation to be known";
  doubt_if_sparse(request, inference.estimate);
  return inference;
}

}  // namespace sober
