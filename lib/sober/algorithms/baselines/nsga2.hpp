#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/core/options.hpp"

namespace sober::baselines {

/// The defaults are pymoo's.
struct Nsga2Options {
  /// 0 for the size of the batch.
  Index population = 0;
  /// The distribution indices: the larger, the nearer a child stays to its parents.
  double crossover_index = 15;
  double mutation_index = 20;

  void read(OptionReader& reader, const Space& space);
};

/// NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002), with a generation a batch. It has no model. Categories
/// are crossed uniformly and mutated by a fresh draw.
class Nsga2 final : public Algorithm {
 public:
  explicit Nsga2(const Nsga2Options& options = {}) : options_(options) {}

  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal goal) const override;
  [[nodiscard]] std::optional<std::string> obstacle_to_aims() const override { return std::nullopt; }
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;

 private:
  Nsga2Options options_;
};

}  // namespace sober::baselines
