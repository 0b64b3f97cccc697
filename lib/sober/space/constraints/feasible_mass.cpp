#include "sober/space/constraints/feasible_mass.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/space/constraints/feasible_walk.hpp"

namespace sober {
namespace {

constexpr Index kMassDraws = 16384;
constexpr Index kMarginalBins = 16;

/// One variable's law among the samples, mixed with its prior so that it misses nothing. It is a histogram of
/// equally likely bins in unit coordinates, or a discrete variable's frequencies.
class SampleMarginal {
 public:
  SampleMarginal(const Variable& variable, const Vector& values, double prior_share)
      : variable_(variable), sorted_(to_list(values)), prior_share_(prior_share) {
    std::ranges::sort(sorted_);
    if (variable.is_discrete()) return;
    for (Index bin = 0; bin <= kMarginalBins; ++bin)
      edges_.push_back(variable.to_unit(sorted_[bin * (values.size() - 1) / kMarginalBins]));
    if (std::ranges::adjacent_find(edges_) != edges_.end()) prior_share_ = 1;
  }

  [[nodiscard]] double draw(double p) const {
    if (p < prior_share_) return variable_.quantile(p / prior_share_);
    const double rank = std::min((p - prior_share_) / (1 - prior_share_), 1 - 1e-12);
    if (edges_.empty()) return sorted_[static_cast<std::size_t>(rank * static_cast<double>(sorted_.size()))];
    const auto bin = static_cast<Index>(rank * kMarginalBins);
    const double within = rank * kMarginalBins - static_cast<double>(bin);
    return variable_.from_unit(edges_[bin] + within * (edges_[bin + 1] - edges_[bin]));
  }

  /// ln (prior / this law)
  [[nodiscard]] double log_weight(double value) const {
    if (prior_share_ == 1) return 0;
    const double log_prior = variable_.log_prior(value);
    return log_prior -
           std::log(prior_share_ * std::exp(log_prior) + (1 - prior_share_) * sample_density(value));
  }

 private:
  [[nodiscard]] double sample_density(double value) const {
    if (edges_.empty()) {
      const auto [first, last] = std::equal_range(sorted_.begin(), sorted_.end(), value);
      return static_cast<double>(last - first) / static_cast<double>(sorted_.size());
    }
    const auto above = std::ranges::upper_bound(edges_, variable_.to_unit(value));
    return above == edges_.begin() || above == edges_.end() ? 0
                                                            : 1 / (kMarginalBins * (*above - *(above - 1)));
  }

  const Variable& variable_;
  std::vector<double> sorted_;
  std::vector<double> edges_;
  double prior_share_;
};

}  // namespace

double log_feasible_mass(const Polytope& polytope, const Elimination& elimination, const Matrix& samples,
                         Rng& rng) {
  const Index free = std::ssize(elimination.free);
  std::vector<SampleMarginal> marginals;
  marginals.reserve(free);
  for (const Index i : elimination.free)
    marginals.emplace_back(polytope.variables[i], samples.row(i).transpose(),
                           0.5 / static_cast<double>(free));
  const Matrix probabilities = sobol_points(std::max<Index>(free, 1), kMassDraws, rng);
  Vector logs = Vector::Zero(kMassDraws);
  Vector x = samples.col(0);
  for (Index j = 0; j < kMassDraws; ++j) {
    for (Index f = 0; f < free; ++f) {
      x[elimination.free[f]] = marginals[f].draw(probabilities(f, j));
      logs[j] += marginals[f].log_weight(x[elimination.free[f]]);
    }
    elimination.solve(x);
    for (const Index i : elimination.pivots) {
      if (polytope.is_discrete(i)) x[i] = std::round(x[i]);
      logs[j] += log_prior_by_value(polytope, i, x[i]);
    }
    if (polytope.broken_row(x)) logs[j] = -kInfinity;
  }
  return log_sum_exp(logs) - std::log(static_cast<double>(kMassDraws));
}

}  // namespace sober
