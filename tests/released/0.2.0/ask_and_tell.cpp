// The ask-and-tell loop, with an objective, a kernel and an acquisition function of your own.
#include <cmath>
#include <iostream>
#include <memory>
#include <utility>

#include "sober/algorithms/sober/sober.hpp"
#include "sober/experiment/campaign.hpp"

namespace {

using namespace sober;

/// Least, 0, at (0.3, −1, 4). NaN is a failed evaluation.
double objective(const VectorView& x) {
  if (x[0] > 0.9) return std::nan("");
  return 1 - std::cos(5 * (x[0] - 0.3)) + std::log1p(std::pow(x[1] + 1, 2)) + 0.1 * std::abs(x[2] - 4);
}

/// k = 1 / (1 + r² / length²)
class CauchyKernel final : public Kernel {
 public:
  CauchyKernel(Encoding encoding, double length) : encoding_(std::move(encoding)), length_(length) {}

  [[nodiscard]] Matrix embed(const MatrixView& points) const override {
    return encoding_.features(points) / length_;
  }

  void cross(const MatrixView& a, const MatrixView& b, Eigen::Ref<Matrix> out) const override {
    for (Index j = 0; j < b.cols(); ++j) {
      for (Index i = 0; i < a.cols(); ++i) out(i, j) = 1 / (1 + (a.col(i) - b.col(j)).squaredNorm());
    }
  }

 private:
  Encoding encoding_;
  double length_;
};

/// Its one parameter, the log of the length, is fitted to the results.
class CauchyFamily final : public KernelFamily {
 public:
  explicit CauchyFamily(Encoding encoding) : encoding_(std::move(encoding)) {}

  [[nodiscard]] ParameterPrior prior() const override {
    const auto one = [](double value) { return Vector::Constant(1, value); };
    return {.mean = one(0), .sd = one(1), .lower = one(-4), .upper = one(4)};
  }

  [[nodiscard]] std::shared_ptr<const Kernel> kernel(const Vector& parameters) const override {
    return std::make_shared<CauchyKernel>(encoding_, std::exp(parameters[0]));
  }

 private:
  Encoding encoding_;
};

/// Larger is better in an acquisition function, whatever the goal.
Acquisition optimism(const Surrogate& /*model*/, double /*eta*/) {
  return [](const Matrix& /*points*/, const Prediction& at) -> Vector {
    return at.mean + 2 * at.variance.cwiseSqrt();
  };
}

}  // namespace

int main() {
  const Space space(
      {Variable::continuous("a", 0, 1), Variable::continuous("b", -2, 2), Variable::integer("n", 1, 8)});
  SoberOptions options;
  options.custom_kernel = [](const Encoding& encoding) { return std::make_shared<CauchyFamily>(encoding); };
  options.custom_acquisition = optimism;
  Campaign campaign(space, Goal::minimize, std::make_shared<Sober>(options), {.seed = 1});

  double best = kInfinity;
  for (int round = 1; round <= 6; ++round) {
    const Matrix points = campaign.ask(24).points;  // one point a column
    Vector values(points.cols());
    for (Index j = 0; j < points.cols(); ++j) {
      values[j] = objective(points.col(j));
      best = std::fmin(best, values[j]);
    }
    campaign.tell(points, values);
    std::cout << "round " << round << ": best " << best << '\n';
  }
  return best < 1e-4 ? 0 : 1;
}
