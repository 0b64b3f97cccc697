#pragma once

#include <optional>
#include <vector>

#include "sober/inference/coverage.hpp"
#include "sober/inference/repeat_noise.hpp"
#include "sober/space/frame.hpp"

namespace sober {

/// The results at which the posterior is above 0, oldest first.
struct Survey {
  /// `space` must outlive it. Points outside the space, or with a log-likelihood of −∞, are left out.
  Survey(const Space& domain, const Matrix& all_points, const Vector& all_log_likelihoods);

  /// The number of variables that are not fixed, and at least 1.
  [[nodiscard]] Index freedom() const;
  /// The fall in ln density within which a Gaussian of that dimension has all but 0.2% of its mass.
  [[nodiscard]] double core_depth() const;
  /// So many results fix the shape of a peak.
  [[nodiscard]] Index quorum() const { return 3 * freedom() + 4; }

  const Space& space;
  Matrix points;
  /// Of the ordered variables.
  Matrix units;
  Vector log_likelihoods;
  /// ln (likelihood × prior)
  Vector heights;
  /// Among the results within twice the core depth of the best.
  RepeatNoise noise;
};

/// A mode of the posterior, or a slope that may lead to one.
struct Peak {
  /// Its highest result.
  Index leader;
  /// The results that give its shape: those within the core depth of the leader, after `log_volumes`, or else
  /// the best nearby.
  Indices members;
  /// Whitens the members.
  Frame frame;
  /// In the frame: how far the results support a model.
  double radius = 0;
  /// The members' greatest depth below the leader.
  double spread = 0;
  /// Whether there is a quorum within the core depth: the results are as close together as the mode is wide.
  bool resolved = false;
  /// Whether it may hold a noticeable part of the evidence. The first always does.
  bool counts = true;
  /// Whether its latest results have raised its top markedly, so that it may lie higher still.
  bool rising = false;
  /// By its members, if it is resolved and counts.
  std::optional<Coverage> coverage = {};

  /// From its centre to each column of `units`, in the frame.
  [[nodiscard]] Vector distances(const Matrix& units) const;
  /// ln of the volume at each one's distance, over that at a typical member's; 0 for those nearer. A result
  /// far out may hold mass though it is low, as in a heavy tail or a funnel's mouth.
  [[nodiscard]] Vector log_volumes(const Matrix& units) const;
};

/// It bounds the cost of a round. An estimate with so many does not settle.
inline constexpr Index kMostCountingPeaks = 100;

/// Highest first: the peaks that count, and up to `rivals` lower ones that have not been climbed to the top.
/// A leader is the best result of its neighbourhood that lies in no resolved peak, or else one of
/// `unexplained`, which is sorted.
std::vector<Peak> find_peaks(const Survey& survey, Index rivals, const Indices& unexplained = {});

/// For each column of `units`, the position of the counting peak that answers for it: the first resolved one
/// that holds it, or else the nearest for its radius.
Indices peak_owners(const std::vector<Peak>& peaks, const Matrix& units);

/// A rough ln of the peak's evidence, up to a constant that all share.
double rough_log_mass(const Survey& survey, const Peak& peak);

/// At most `count` of the results at `data`, at random and in their order.
Indices some_results(const Indices& data, Index count, Rng& rng);

}  // namespace sober
