#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "sober/gp/kernel.hpp"
#include "sober/gp/surrogate.hpp"

namespace sober {

/// The constant prior mean and the signal variance.
struct Level {
  double mean = 0;
  double variance = 1;
};

/// `rough` works in single precision where the noise is large enough for that. It takes half the time and
/// memory, and gives about three digits: enough to rank candidates.
enum class Precision { exact, rough };

/// A GP: values ~ N(mean, variance · (K + noise_ratio · I)). Any `extra_noise`, a further ratio for each
/// value, joins that diagonal wherever it appears below.
class Posterior final : public Surrogate {
 public:
  /// Without `level`, it takes its maximum-likelihood value. Throws NumericalError.
  Posterior(std::shared_ptr<const Kernel> kernel, double noise_ratio, Matrix points, Vector values,
            std::optional<Level> level = std::nullopt, Precision precision = Precision::exact,
            Vector extra_noise = {});

  [[nodiscard]] Prediction predict(const MatrixView& points) const override;
  [[nodiscard]] Vector mean(const MatrixView& points) const override;
  [[nodiscard]] Matrix covariance(const MatrixView& a, const MatrixView& b) const override;
  [[nodiscard]] Matrix project(const MatrixView& landmarks, const MatrixView& basis,
                               const MatrixView& points) const override;
  [[nodiscard]] double resolution() const override;

  /// The mean, with an upper bound on the variance: that given the first `leading` data alone.
  [[nodiscard]] Prediction predict_bound(const MatrixView& points, Index leading) const;
  /// As if `pending` had been measured and had matched the mean: the mean stays, and the variance falls.
  [[nodiscard]] Posterior given_pending(const MatrixView& pending) const;

  /// L⁻¹ k(data, points), where L Lᵀ = K + noise_ratio · I. The covariance is variance · (k − its inner
  /// products).
  [[nodiscard]] Matrix whitened(const MatrixView& points) const;
  /// (K + noise_ratio · I)⁻¹ right
  [[nodiscard]] Matrix solve(Matrix right) const;

  [[nodiscard]] const std::shared_ptr<const Kernel>& kernel() const { return kernel_; }
  [[nodiscard]] const Matrix& points() const { return points_; }
  [[nodiscard]] const Vector& values() const { return values_; }
  /// The posterior mean at the data.
  [[nodiscard]] Vector fitted() const;
  /// What all the other data predict of each value, noise included (Rasmussen and Williams, section 5.4.2).
  [[nodiscard]] Prediction left_out() const;
  [[nodiscard]] const Level& level() const { return level_; }
  [[nodiscard]] double noise_ratio() const { return noise_ratio_; }
  [[nodiscard]] double noise_variance() const { return noise_ratio_ * level_.variance; }

 private:
  // Both set an inverse factor. The first returns (K + noise_ratio · I)⁻¹ right; the second may fail.
  Matrix factorise_exactly(Matrix right);
  bool factorise_roughly();
  // right = L⁻¹ right, or its transpose times right, with as much of L as `right` has rows.
  void multiply_by_inverse_factor(Eigen::Ref<Matrix> right, bool transposed = false) const;
  [[nodiscard]] bool is_rough() const { return rough_inverse_factor_.size() > 0; }

  // Calls use(first, k(embedded, block of points)) for each block, in parallel.
  void for_each_block(const Matrix& embedded, const MatrixView& points,
                      const std::function<void(Index, Matrix&)>& use) const;

  std::shared_ptr<const Kernel> kernel_;
  double noise_ratio_;
  Matrix points_;
  Vector values_;
  Vector extra_noise_;
  Matrix embedded_;
  // L⁻¹ is kept, not L: a triangular product runs near the machine's peak, and a triangular solve does not.
  // Only one of the two is filled.
  Matrix inverse_factor_;
  Eigen::MatrixXf rough_inverse_factor_;
  Vector alpha_;
  Level level_;
};

}  // namespace sober
