#include "sober/gp/stationary_kernel.hpp"

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "sober/core/linalg.hpp"
#include "sober/core/random.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

// With more features than this, most are likely to be levels that none of the points has.
constexpr Index kMostDenseFeatures = 1000;

// The rows that are not 0 throughout. The others add nothing to a product.
Indices used_features(const MatrixView& features) {
  Vector sums = Vector::Zero(features.rows());
  for (Index j = 0; j < features.cols(); ++j) sums += features.col(j).cwiseAbs();
  Indices used = first_indices(features.rows());
  std::erase_if(used, [&](Index i) { return sums[i] == 0; });
  return used;
}

Matrix divide_by_lengths(Matrix features, const Indices& groups, const Vector& log_lengths) {
  Vector factors(features.rows());
  for (Index i = 0; i < factors.size(); ++i)
    factors[i] = i > 0 && groups[i] == groups[i - 1] ? factors[i - 1] : std::exp(-log_lengths[groups[i]]);
  features.array().colwise() *= factors.array();
  return features;
}

// One for each of the encoding's distances, which have the last length scales.
Vector inverse_squared_lengths(const Encoding& encoding, const Vector& log_lengths) {
  return (-2 * log_lengths.tail(std::ssize(encoding.distances))).array().exp();
}

class StationaryKernel final : public Kernel {
 public:
  StationaryKernel(simd::Radial shape, Encoding encoding, Vector log_lengths)
      : shape_(shape), encoding_(std::move(encoding)), log_lengths_(std::move(log_lengths)) {}

  // The scaled features, then their squared norm, then the points themselves if there are distances to look
  // up.
  [[nodiscard]] Matrix embed(const MatrixView& points) const override {
    const Matrix scaled = divide_by_lengths(encoding_.features(points), encoding_.groups, log_lengths_);
    const Index kept = encoding_.distances.empty() ? 0 : points.rows();
    Matrix embedded(scaled.rows() + 1 + kept, scaled.cols());
    embedded.bottomRows(kept) = points.topRows(kept);
    embedded.topRows(scaled.rows()) = scaled;
    embedded.row(scaled.rows()) = column_squared_norms(scaled).transpose();
    return embedded;
  }

  void cross(const MatrixView& a, const MatrixView& b, Eigen::Ref<Matrix> out) const override {
    const Index features = std::ssize(encoding_.groups);
    const Indices used = features > kMostDenseFeatures ? used_features(a.topRows(features)) : Indices();
    if (!used.empty() && 2 * std::ssize(used) < features) {
      add_inner_products(out, rows(a, used), rows(b, used), 1, 0);
    } else {
      add_inner_products(out, a.topRows(features), b.topRows(features), 1, 0);
    }
    // r² takes each product twice, and negated.
    const Vector factors = inverse_squared_lengths(encoding_, log_lengths_) / 2;
    const Index kept = a.rows() - features - 1;
    for (Index k = 0; k < factors.size(); ++k)
      out -= factors[k] * encoding_.distances[k](a.bottomRows(kept), b.bottomRows(kept));
    simd::radial(shape_, out, Vector(a.row(features).transpose()), Vector(b.row(features).transpose()));
  }

  // Normal for the RBF kernel, and Student's t with 2ν degrees of freedom for Matérn ν.
  [[nodiscard]] Matrix frequencies(Index count, Rng& rng) const override {
    if (!encoding_.distances.empty()) return {};
    const auto features = std::ssize(encoding_.groups);
    Matrix drawn = rng.normal(features + 1, count);
    drawn.row(features).setZero();
    if (shape_ == simd::Radial::rbf) return drawn;
    const double nu = shape_ == simd::Radial::matern32 ? 1.5 : 2.5;
    for (Index j = 0; j < count; ++j) drawn.col(j) *= std::sqrt(nu / rng.gamma(nu));
    return drawn;
  }

 private:
  simd::Radial shape_;
  Encoding encoding_;
  Vector log_lengths_;
};

}  // namespace

StationaryFamily::StationaryFamily(simd::Radial shape, Encoding encoding, double log_length_sd,
                                   TypicalLengths typical)
    : shape_(shape), encoding_(std::move(encoding)), log_length_sd_(log_length_sd), typical_(typical) {}

ParameterPrior StationaryFamily::prior() const {
  const Index size = encoding_.group_count();
  const auto log_length = [&](double typical) {
    return std::log(typical * std::sqrt(static_cast<double>(size)));
  };
  Vector centres = Vector::Constant(size, log_length(typical_.ordered));
  for (const Index group : encoding_.unordered_groups) centres[group] = log_length(typical_.unordered);
  // Below the lower bound, distances from dot products would lose more than the smallest noise. The bounds
  // are the same under any prior, so that one's fit can start another's.
  return {centres, Vector::Constant(size, log_length_sd_), Vector::Constant(size, std::log(2e-3)),
          Vector::Constant(size, log_length(TypicalLengths().ordered) + 5)};
}

std::shared_ptr<const Kernel> StationaryFamily::kernel(const Vector& parameters) const {
  return std::make_shared<StationaryKernel>(shape_, encoding_, parameters);
}

std::function<Gram(const Vector&)> StationaryFamily::gram(const MatrixView& points) const {
  const Matrix all = encoding_.features(points);
  Indices used = all.rows() > kMostDenseFeatures ? used_features(all) : Indices();
  if (used.empty()) used = first_indices(all.rows());
  const auto distances = std::make_shared<std::vector<Matrix>>();
  for (const SquaredDistances& between : encoding_.distances) distances->push_back(between(points, points));
  return [this, distances, features = rows(all, used),
          groups = indices_at(encoding_.groups, used)](const Vector& parameters) {
    Matrix scaled = divide_by_lengths(features, groups, parameters);
    const Vector norms = column_squared_norms(scaled);
    Matrix values = inner_products(scaled, scaled);
    const Vector factors = inverse_squared_lengths(encoding_, parameters);
    for (Index k = 0; k < factors.size(); ++k) values -= factors[k] / 2 * (*distances)[k];
    Matrix slopes(values.rows(), values.cols());
    simd::radial(shape_, values, norms, norms, &slopes);
    auto gradient = [this, groups, distances, factors, scaled = std::move(scaled),
                     slopes = std::move(slopes)](const Matrix& weights) {
      // With G = W ∘ dk/d(r²), a feature z adds −2 Σ G_ij (z_i − z_j)² = 4 (zᵀ G z − Σ_i z_i² Σ_j G_ij).
      const Matrix weighted = weights.cwiseProduct(slopes);
      const Vector sums = transposed_times(weighted, Vector::Ones(weighted.rows()));
      const Matrix mixed = product(scaled, weighted);
      Vector result = Vector::Zero(encoding_.group_count());
      for (Index j = 0; j < scaled.cols(); ++j) {
        for (Index i = 0; i < scaled.rows(); ++i) {
          result[groups[i]] += 4 * scaled(i, j) * (mixed(i, j) - scaled(i, j) * sums[j]);
        }
      }
      for (Index k = 0; k < factors.size(); ++k)
        result.tail(factors.size())[k] = -2 * factors[k] * weighted.cwiseProduct((*distances)[k]).sum();
      return result;
    };
    return Gram{std::move(values), std::move(gradient)};
  };
}

}  // namespace sober
