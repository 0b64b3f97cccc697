#include "sober/inference/exploration.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

struct Rung {
  double power;
  double share;
};
constexpr std::array<Rung, 3> kRungs = {{{1, 0.5}, {2, 0.25}, {0.5, 0.25}}};
// The usual top lies so far above the height that this share of the mass exceeds.
constexpr double kMassAboveTop = 0.02;
constexpr double kTopMargin = 1;
// So many draws give one walker, and one scout. Both join the cloud after each leg of their walk.
constexpr Index kDrawsAWalker = 5;
constexpr int kLegs = 2;
constexpr int kMovesALeg = 3;
// Of the cloud, as each joins it.
constexpr double kShareOfWalkers = 0.2;
constexpr double kShareOfScouts = 0.15;
constexpr double kShareOfSeeds = 0.1;
constexpr double kShareOfOtherPowers = 0.25;
// So that one lucky draw cannot stand for the whole (Ionides, 2008).
constexpr double kLargestDrawWeight = 0.03;
// The search ends at this effective share of the draws, or after so many steps in which no ln integral grew
// by more.
constexpr double kSufficientEfficiency = 0.45;
constexpr int kCalmSteps = 3;
constexpr double kCalmGrowth = 0.15;

// A mixture of the rungs' powers of the density, each normalised.
class PowerLadder {
 public:
  // `log_volumes` are the draws' weights in an integral without the prior.
  PowerLadder(const Vector& heights, const Vector& log_volumes)
      : top_(usual_top(heights, heights + log_volumes)) {
    for (std::size_t k = 0; k < kRungs.size(); ++k)
      log_integrals_.at(k) = log_sum_exp(raised_heights(heights, kRungs.at(k).power, top_) + log_volumes);
  }

  [[nodiscard]] Vector log_density(const Vector& heights) const {
    Vector sums = Vector::Constant(heights.size(), -kInfinity);
    for (std::size_t k = 0; k < kRungs.size(); ++k) {
      const Vector logs = raised_heights(heights, kRungs.at(k).power, top_).array() +
                          std::log(kRungs.at(k).share) - log_integrals_.at(k);
      for (Index j = 0; j < sums.size(); ++j) sums[j] = log_add_exp(sums[j], logs[j]);
    }
    return sums;
  }

  [[nodiscard]] double growth_since(const PowerLadder& before) const {
    double most = -kInfinity;
    for (std::size_t k = 0; k < kRungs.size(); ++k)
      most = std::max(
          most, (log_integrals_.at(k) - before.log_integrals_.at(k)) / std::max(kRungs.at(k).power, 1.0));
    return most;
  }

 private:
  double top_;
  std::array<double, kRungs.size()> log_integrals_ = {};
};

struct Walkers {
  Matrix points;
  /// ln (g × prior)
  Vector heights;

  [[nodiscard]] Walkers at(const Indices& positions) const {
    return {columns(points, positions), entries(heights, positions)};
  }
  [[nodiscard]] Vector even_weights() const { return Vector::Ones(heights.size()); }
};

Vector truncated_weights(const Vector& log_weights) {
  Vector weights = normalise(log_weights);
  for (int pass = 0; pass < 20 && weights.maxCoeff() > 1.5 * kLargestDrawWeight; ++pass) {
    weights = weights.cwiseMin(kLargestDrawWeight);
    weights /= weights.sum();
  }
  return weights;
}

void add_to_cloud(Exploration& state, const Matrix& points, const Vector& weights, double share) {
  state.cloud = side_by_side(state.cloud, points);
  state.weights = end_to_end((1 - share) * state.weights, share / weights.sum() * weights);
}

class Explorer {
 public:
  Explorer(const Space& space, const BatchFunction& log_factor, const Matrix& seeds,
           const IntegralOptions& options, Rng& rng)
      : space_(space),
        log_factor_(log_factor),
        seeds_(seeds),
        options_(options),
        rng_(rng),
        all_powers_{seeds, normalise(Vector::Zero(seeds.cols()))},
        own_power_(all_powers_) {}

  // False once there is no more to find.
  bool step() {
    const CloudProposal proposal(space_, all_powers_.cloud, all_powers_.weights, options_.prior_share, rng_,
                                 true);
    const PriorDraws drawn = proposal.draw(options_.adaptation_draws, rng_);
    const Vector priors = space_.log_prior(drawn.points);
    const Walkers draws{drawn.points, log_factor_(drawn.points) + priors};
    own_power_.log_bound = kInfinity;
    if (!std::isfinite(log_sum_exp(draws.heights))) return false;
    const Vector log_volumes = drawn.log_weights - priors;
    const PowerLadder ladder(draws.heights, log_volumes);
    calm_steps_ = last_ladder_ && ladder.growth_since(*last_ladder_) < kCalmGrowth ? calm_steps_ + 1 : 0;
    last_ladder_ = ladder;

    const Vector log_weights = ladder.log_density(draws.heights) + log_volumes;
    const double efficiency =
        effective_size(normalise(log_weights)) / static_cast<double>(log_weights.size());
    const Vector weights = truncated_weights(log_weights);
    // Draws count for as much as their weights are even.
    add(draws, weights, ladder, std::min(0.5, 0.1 + 2 * efficiency));
    if (efficiency > kSufficientEfficiency || calm_steps_ >= kCalmSteps) return false;

    const Vector own_weights = draws.heights + log_volumes;
    own_power_.log_bound = log_sum_exp(own_weights) + 2 * normalise(own_weights).norm();
    const Index count = std::max<Index>(2, options_.adaptation_draws / kDrawsAWalker);
    renew_scouts(draws, own_weights, count);
    if (proposal.can_move()) spread(draws.at(resample(weights, count, rng_)), proposal, ladder);
    add_to_cloud(all_powers_, seeds_, Vector::Ones(seeds_.cols()), kShareOfSeeds);
    return true;
  }

  [[nodiscard]] Exploration result() const {
    if (options_.for_all_powers) return all_powers_;
    Exploration own = own_power_;
    add_to_cloud(own, all_powers_.cloud, all_powers_.weights, kShareOfOtherPowers);
    return own;
  }

 private:
  // The weights are for the ladder's density.
  void add(const Walkers& walkers, const Vector& weights, const PowerLadder& ladder, double share) {
    add_to_cloud(all_powers_, walkers.points, weights, share);
    Vector logs = walkers.heights - ladder.log_density(walkers.heights);
    for (Index j = 0; j < logs.size(); ++j)
      logs[j] = weights[j] > 0 ? logs[j] + std::log(weights[j]) : -kInfinity;
    add_to_cloud(own_power_, walkers.points, normalise(logs), share);
  }

  // Half stay, and the others start from the draws that the proposal covers worst.
  void renew_scouts(const Walkers& draws, const Vector& log_weights, Index count) {
    const Walkers staying = scouts_.at(rng_.subset(scouts_.heights.size(), scouts_.heights.size() / 2));
    const Walkers joining =
        draws.at(resample(truncated_weights(2 * log_weights), count - staying.heights.size(), rng_));
    scouts_ = {side_by_side(staying.points, joining.points), end_to_end(staying.heights, joining.heights)};
  }

  // Scouts follow density² / proposal, which drives them along a ridge to where the proposal ends.
  void spread(Walkers walkers, const CloudProposal& proposal, const PowerLadder& ladder) {
    for (int leg = 0; leg < kLegs; ++leg) {
      const Rng streams = rng_.split();
      parallel_for(2, [&](Index group) {
        Rng stream = streams.derive("group", group);
        for (int k = 0; k < kMovesALeg; ++k) {
          if (group == 0) {
            move(
                walkers, proposal, 1, [&](const Vector& heights) { return ladder.log_density(heights); },
                stream);
          } else {
            move(
                scouts_, proposal, 2, [](const Vector& heights) { return heights; }, stream);
          }
        }
      });
      add_to_cloud(all_powers_, scouts_.points, scouts_.even_weights(), kShareOfScouts);
      add(walkers, walkers.even_weights(), ladder, kShareOfWalkers);
    }
  }

  // One Metropolis step for proposal × (target / proposal) to `power`.
  template <class Target>
  void move(Walkers& walkers, const CloudProposal& proposal, double power, const Target& log_target,
            Rng& rng) const {
    const PriorDraws moves = proposal.moves_from(walkers.points, rng);
    Indices legal = first_indices(moves.points.cols());
    std::erase_if(legal, [&](Index j) { return !std::isfinite(moves.log_weights[j]); });
    if (legal.empty()) return;
    const Matrix points = columns(moves.points, legal);
    const Vector heights = log_factor_(points) + space_.log_prior(points);
    const Vector gains =
        log_target(heights) - log_target(entries(walkers.heights, legal)) + entries(moves.log_weights, legal);
    for (Index k = 0; k < gains.size(); ++k) {
      if (!(std::log(rng.uniform()) < power * gains[k])) continue;
      walkers.points.col(legal[k]) = points.col(k);
      walkers.heights[legal[k]] = heights[k];
    }
  }

  const Space& space_;
  const BatchFunction& log_factor_;
  const Matrix& seeds_;
  const IntegralOptions& options_;
  Rng& rng_;
  /// Much the same points, weighted for the ladder and for the density itself.
  Exploration all_powers_;
  Exploration own_power_;
  Walkers scouts_;
  std::optional<PowerLadder> last_ladder_;
  int calm_steps_ = 0;
};

}  // namespace

double usual_top(const Vector& heights, const Vector& log_weights) {
  const Vector weights = normalise(log_weights);
  double above = 0;
  for (const Index j : largest(heights, heights.size())) {
    above += weights[j];
    if (above > kMassAboveTop) return heights[j] + kTopMargin;
  }
  return kInfinity;
}

Vector raised_heights(const Vector& heights, double power, double top) {
  if (power <= 1) return power * heights;
  return heights + (power - 1) * heights.cwiseMin(top);
}

Exploration explore(const Space& space, const BatchFunction& log_factor, const Matrix& seeds,
                    const IntegralOptions& options, Rng& rng) {
  Explorer explorer(space, log_factor, seeds, options, rng);
  for (int step = 0; step < options.most_adaptations; ++step) {
    if (!explorer.step()) break;
  }
  return explorer.result();
}

}  // namespace sober
