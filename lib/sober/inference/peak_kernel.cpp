#include "sober/inference/peak_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

// The loss is much flatter in the log of a noise than in that of a length scale, so a step goes further.
constexpr double kLogNoiseAStep = 4;
constexpr double kTypicalPeakNoise = 1e-6;
constexpr double kLeastPeakNoise = 1e-15;
constexpr double kMostPeakNoise = 1e5;
constexpr double kPeakNoiseLogSd = 12;

class LocallyQuadraticKernel final : public Kernel {
 public:
  LocallyQuadraticKernel(std::shared_ptr<const Kernel> stationary, Directions directions, Index size)
      : stationary_(std::move(stationary)), directions_(std::move(directions)), size_(size) {}

  [[nodiscard]] Matrix embed(const MatrixView& points) const override {
    const Matrix first = stationary_->embed(points);
    const Matrix second = directions_(points);
    Matrix embedded(first.rows() + second.rows(), points.cols());
    embedded.topRows(first.rows()) = first;
    embedded.bottomRows(second.rows()) = second;
    return embedded;
  }

  void cross(const MatrixView& a, const MatrixView& b, Eigen::Ref<Matrix> out) const override {
    stationary_->cross(a.topRows(a.rows() - size_), b.topRows(b.rows() - size_), out);
    out.array() *= inner_products(a.bottomRows(size_), b.bottomRows(size_)).array().square();
  }

 private:
  std::shared_ptr<const Kernel> stationary_;
  Directions directions_;
  /// Of a direction.
  Index size_;
};

}  // namespace

PeakKernelFamily::PeakKernelFamily(StationaryFamily stationary, Directions directions, Index size,
                                   Matrix noise_shapes)
    : stationary_(std::move(stationary)),
      directions_(std::move(directions)),
      size_(size),
      noise_shapes_(std::move(noise_shapes)) {}

double PeakKernelFamily::noise_parameter(double ratio) {
  return std::log(std::clamp(ratio, kLeastPeakNoise, kMostPeakNoise)) / kLogNoiseAStep;
}

Vector PeakKernelFamily::noise_ratios(const Vector& parameters) {
  return (kLogNoiseAStep * parameters).array().exp();
}

ParameterPrior PeakKernelFamily::prior() const {
  ParameterPrior result = stationary_.prior();
  const auto append = [&](Vector& list, double value) {
    list = end_to_end(list, Vector::Constant(noise_shapes_.cols(), value));
  };
  append(result.mean, noise_parameter(kTypicalPeakNoise));
  append(result.sd, kPeakNoiseLogSd / kLogNoiseAStep);
  append(result.lower, noise_parameter(kLeastPeakNoise));
  append(result.upper, noise_parameter(kMostPeakNoise));
  return result;
}

std::shared_ptr<const Kernel> PeakKernelFamily::kernel(const Vector& parameters) const {
  auto stationary = stationary_.kernel(parameters.head(parameters.size() - noise_shapes_.cols()));
  if (!directions_) return stationary;
  return std::make_shared<LocallyQuadraticKernel>(std::move(stationary), directions_, size_);
}

std::function<Gram(const Vector&)> PeakKernelFamily::gram(const MatrixView& points) const {
  auto cosines = std::make_shared<Matrix>();
  if (directions_) {
    const Matrix directions = directions_(points);
    *cosines = inner_products(directions, directions).array().square();
  }
  return [this, cosines, stationary = stationary_.gram(points)](const Vector& parameters) {
    const Index kinds = noise_shapes_.cols();
    Gram result = stationary(parameters.head(parameters.size() - kinds));
    if (directions_) result.values.array() *= cosines->array();
    const Matrix noise = noise_shapes_ * noise_ratios(parameters.tail(kinds)).asDiagonal();
    result.values.diagonal() += noise.rowwise().sum();
    result.gradient = [this, cosines, noise, lengths = std::move(result.gradient)](const Matrix& weights) {
      return end_to_end(
          directions_ ? lengths(weights.cwiseProduct(*cosines)) : lengths(weights),
          kLogNoiseAStep *
              (noise.array().colwise() * weights.diagonal().array()).colwise().sum().matrix().transpose());
    };
    return result;
  };
}

}  // namespace sober
