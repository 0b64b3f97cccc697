#include "sober/space/frame.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

// Unit coordinates resolve 1e-16, so a narrower axis would hold too few distinct points.
constexpr double kNarrowestAxis = 1e-14;
// The covariance's eigenvalues are good to 1e-16 of the largest.
constexpr double kLargestAspect = 1e6;

}  // namespace

Frame Frame::whole(const Space& space) {
  const Index size = std::ssize(space.ordered());
  return aligned(Vector::Constant(size, 0.5), Vector::Ones(size));
}

Frame Frame::aligned(Vector centre, const Vector& widths) {
  Frame frame;
  frame.centre_ = std::move(centre);
  frame.axes_ = frame.inverse_ = Matrix::Zero(widths.size(), widths.size());
  for (Index i = 0; i < widths.size(); ++i) {
    frame.axes_(i, i) = widths[i];
    frame.inverse_(i, i) = 1 / widths[i];
    frame.log_volume_ += std::log(widths[i]);
  }
  return frame;
}

Frame Frame::ellipsoid(const Space& space, Vector centre, Matrix covariance) {
  Vector widths = Vector::Ones(centre.size());
  Indices continuous;
  for (Index i = 0; i < centre.size(); ++i) {
    const Variable& variable = space.variable(space.ordered()[i]);
    if (!variable.is_discrete()) {
      continuous.push_back(i);
    } else {
      widths[i] = std::max(std::sqrt(covariance(i, i)), cell_width(variable, variable.from_unit(centre[i])));
    }
  }
  Frame frame = aligned(std::move(centre), widths);
  if (continuous.empty()) return frame;
  const Eigenpairs shape = eigenpairs(rows(columns(covariance, continuous), continuous));
  const double narrowest = std::max(kNarrowestAxis, std::sqrt(std::abs(shape.values[0])) / kLargestAspect);
  for (Index k = 0; k < shape.values.size(); ++k) {
    const double width = std::max(narrowest, std::sqrt(std::abs(shape.values[k])));
    frame.log_volume_ += std::log(width);
    for (Index i = 0; i < shape.values.size(); ++i) {
      frame.axes_(continuous[i], continuous[k]) = shape.vectors(i, k) * width;
      frame.inverse_(continuous[k], continuous[i]) = shape.vectors(i, k) / width;
    }
  }
  frame.rotated_ = true;
  return frame;
}

Frame Frame::scaled(double factor) const {
  Frame frame = *this;
  frame.axes_ *= factor;
  frame.inverse_ /= factor;
  frame.log_volume_ += static_cast<double>(size()) * std::log(factor);
  return frame;
}

Frame Frame::moved_to(Vector centre) const {
  Frame frame = *this;
  frame.centre_ = std::move(centre);
  return frame;
}

Matrix Frame::to_local(Matrix units) const {
  for (Index j = 0; j < units.cols(); ++j) {
    for (Index i = 0; i < size(); ++i)
      units(i, j) = (units(i, j) - centre_[i]) * (rotated_ ? 1 : inverse_(i, i));
  }
  return rotated_ ? product(inverse_, units) : std::move(units);
}

Matrix Frame::to_units(const MatrixView& local) const {
  Matrix units = rotated_ ? product(axes_, local) : Matrix(local);
  for (Index j = 0; j < units.cols(); ++j) {
    for (Index i = 0; i < size(); ++i) units(i, j) = centre_[i] + units(i, j) * (rotated_ ? 1 : axes_(i, i));
  }
  return units;
}

Matrix ordered_units(const Space& space, const MatrixView& points) {
  return space.ordered().empty() ? Matrix(0, points.cols()) : rows(space.to_unit(points), space.ordered());
}

Matrix with_ordered_units(const Space& space, Matrix points, const MatrixView& units) {
  for (Index j = 0; j < points.cols(); ++j) {
    for (Index i = 0; i < units.rows(); ++i) points(space.ordered()[i], j) = units(i, j);
  }
  return space.from_unit(points);
}

std::pair<double, double> unit_bounds(const Variable& variable) {
  const bool open_below = variable.log_scale && variable.low == 0;
  return {open_below ? -kInfinity : variable.to_unit(variable.cell(variable.low).first),
          variable.to_unit(variable.cell(variable.high).second)};
}

double cell_width(const Variable& variable, double value) {
  if (!variable.is_ordered() || !variable.is_discrete()) return 0;
  const auto [low, high] = variable.cell(value);
  return std::max(kNarrowestAxis, variable.to_unit(high) - variable.to_unit(low));
}

}  // namespace sober
