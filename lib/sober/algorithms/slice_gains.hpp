#pragma once

#include <functional>

#include "sober/algorithms/algorithm.hpp"

namespace sober {

/// What a batch could reach within a part of the space, under each of many functions drawn from a model of
/// all results. With several outputs, each function is how far a draw of them reaches in a random direction,
/// so that the mean gain stands for that in hypervolume (Golovin and Zhang, 2020).
class SliceGains {
 public:
  /// Throws NumericalError.
  SliceGains(const Request& request, Rng& rng);

  /// The points of the largest posterior mean among the results, best first.
  [[nodiscard]] const Matrix& leaders() const { return leaders_; }

  /// For each function, its best value on `count` of the candidates, chosen to make the mean gain largest.
  /// The differences between functions are widened, to favour what is not yet known.
  [[nodiscard]] Vector reach(const Matrix& candidates, Index count) const;
  /// The mean gain over the results and the pending points.
  [[nodiscard]] double gain(const VectorView& reached) const;

 private:
  void draw_scores(const Request& request, Rng& rng);
  void draw_reaches(const Request& request, Rng& rng);
  [[nodiscard]] Vector optimistic(const Vector& reached) const;

  /// functions × points
  std::function<Matrix(const Matrix&)> values_;
  Matrix leaders_;
  Vector bars_;
  double optimism_;
};

}  // namespace sober
