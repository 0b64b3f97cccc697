#include "sober/sampling/climb.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/minimize.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

constexpr Index kContinuousEvaluations = 30;
// A gradient or a discrete step costs the square of the number of variables, so beyond this many there are
// fewer.
constexpr Index kMostVariablesForFullClimb = 200;
constexpr Index kLeastContinuousEvaluations = 6;
constexpr Index kLeastDiscreteSteps = 2;
// With more variables than this, mending each point of a stencil would cost more than the rest of the round.
constexpr Index kMostVariablesToMendStencil = 100;
constexpr double kClimbingStep = 1e-3;
constexpr Index kMostTrades = 500;

Index affordable_steps(Index usual, Index least, Index variables) {
  return std::clamp(usual * kMostVariablesForFullClimb * kMostVariablesForFullClimb / (variables * variables),
                    least, usual);
}

// Returns whether the point moved.
bool climb_discrete(const Space& space, const BatchFunction& function, Vector& point, bool hold_unordered) {
  const Index most_steps = affordable_steps(std::clamp<Index>(space.dimension() / 3, 12, 40),
                                            kLeastDiscreteSteps, space.dimension());
  for (Index step = 0; step < most_steps; ++step) {
    const Matrix neighbours = single_changes(space, point, hold_unordered);
    if (neighbours.cols() == 1) return false;
    Vector values = function(neighbours);
    // The others' priors matter only if the point or its best neighbour is illegal.
    if (!space.log_prior(columns(neighbours, {0, largest(values, 1)[0]})).allFinite())
      values = space.log_prior(neighbours).array().isFinite().select(values, -kInfinity);
    const Index best = largest(values, 1)[0];
    if (!(values[best] > values[0] + 1e-12 * std::abs(values[0]))) return step > 0;
    point = neighbours.col(best);
  }
  return true;
}

// The function at the legal point nearest `units`, and its gradient in them, with two points mended. The
// derivative of a projection is symmetric, so it is enough to apply it to the gradient that ignores
// constraints.
double mended_gradient(const Space& space, const BatchFunction& function, const Vector& point,
                       const Vector& units, const Indices& axes, const Vector& steps, Vector& gradient) {
  const Vector legal = with_ordered_units(space, point, units);
  const Index size = std::ssize(axes);
  Matrix stencil = columns(space.to_unit(legal), Indices(2 * size + 1, 0));
  for (Index k = 0; k < size; ++k) {
    stencil(space.ordered()[axes[k]], 2 * k + 1) += steps[axes[k]];
    stencil(space.ordered()[axes[k]], 2 * k + 2) -= steps[axes[k]];
  }
  const Vector values = function(space.clamped_from_unit(stencil));
  gradient = Vector::Zero(units.size());
  for (Index k = 0; k < size; ++k)
    gradient[axes[k]] = (values[2 * k + 1] - values[2 * k + 2]) / (2 * steps[axes[k]]);
  const double stride = entries(steps, axes).mean() / gradient.norm();
  if (std::isfinite(stride)) {
    const Vector nudged = with_ordered_units(space, point, units + stride * gradient);
    gradient = (ordered_units(space, nudged) - ordered_units(space, legal)) / stride;
  }
  return values[0];
}

void climb_continuous(const Space& space, const Frame& frame, const BatchFunction& function, Vector& point,
                      double reach) {
  Indices axes;
  for (Index i = 0; i < frame.size(); ++i) {
    if (!space.variable(space.ordered()[i]).is_discrete()) axes.push_back(i);
  }
  const Index size = std::ssize(axes);
  if (size == 0) return;
  // In these coordinates the reach is 10, so L-BFGS's first step is a tenth of it.
  const Frame around = frame.moved_to(ordered_units(space, point)).scaled(reach / 10);
  const auto stencil = [&](const Vector& x) {
    Matrix local = Matrix::Zero(frame.size(), 2 * size + 1);
    for (Index k = 0; k < size; ++k) {
      local.row(axes[k]).setConstant(x[k]);
      local(axes[k], 2 * k + 1) += kClimbingStep;
      local(axes[k], 2 * k + 2) -= kClimbingStep;
    }
    return with_ordered_units(space, columns(point, Indices(local.cols(), 0)), around.to_units(local));
  };
  const auto units_at = [&](const Vector& x) {
    Vector local = Vector::Zero(frame.size());
    for (Index k = 0; k < size; ++k) local[axes[k]] = x[k];
    return Vector(around.to_units(local));
  };
  const bool is_large = size > kMostVariablesToMendStencil && space.is_constrained();
  const auto loss = [&](const Vector& x, Vector& gradient) {
    if (is_large) {
      Vector slopes;
      const double value = mended_gradient(space, function, point, units_at(x), axes,
                                           kClimbingStep * around.axes().rowwise().norm(), slopes);
      gradient = -entries(transposed_times(around.axes(), slopes), axes);
      return -value;
    }
    const Vector values = function(stencil(x));
    for (Index k = 0; k < size; ++k)
      gradient[k] = (values[2 * k + 2] - values[2 * k + 1]) / (2 * kClimbingStep);
    return -values[0];
  };
  const Vector limit = Vector::Constant(size, 10);
  const Index evaluations = affordable_steps(kContinuousEvaluations, kLeastContinuousEvaluations, size);
  const Vector best = minimize(loss, Vector::Zero(size), -limit, limit, evaluations, 1e-4).x;
  const Vector top = (is_large ? with_ordered_units(space, point, units_at(best)) : stencil(best)).col(0);
  if (!space.violation(top)) point = top;
}

// One step from a variable to another. Under a fixed sum no single change is legal.
Matrix traded_steps(const Space& space, const Vector& point) {
  Indices stepped = space.ordered();
  std::erase_if(stepped, [&](Index i) { return !space.variable(i).ladder; });
  std::vector<double> traded;
  for (const Index from : stepped) {
    const auto less = space.variable(from).neighbour(point[from], -1);
    for (const Index to : stepped) {
      const auto more = space.variable(to).neighbour(point[to], 1);
      if (!less || !more || to == from || std::ssize(traded) >= kMostTrades * point.size()) continue;
      Vector moved = point;
      moved[from] = *less;
      moved[to] = *more;
      if (!space.broken_constraint(moved)) traded.insert(traded.end(), moved.begin(), moved.end());
    }
  }
  return from_list(traded).reshaped(point.size(), std::ssize(traded) / point.size());
}

}  // namespace

Matrix single_changes(const Space& space, const Vector& point, bool hold_unordered) {
  std::vector<std::pair<Index, double>> changes;
  for (Index i = 0; i < space.dimension(); ++i) {
    const Variable& variable = space.variable(i);
    if (variable.is_ordered() && variable.is_discrete()) {
      for (double step = 1; step <= (variable.level_count() + 6) / 8; step *= 3) {
        for (const double steps : {-step, step}) {
          if (const auto value = variable.neighbour(point[i], steps)) changes.emplace_back(i, *value);
        }
      }
    } else if (!variable.is_ordered() && !hold_unordered) {
      for (Index level = 0; level <= static_cast<Index>(variable.high); ++level)
        changes.emplace_back(i, level);
    }
  }
  // The point itself comes first, and so wins ties.
  Matrix points = columns(point, Indices(changes.size() + 1, 0));
  for (std::size_t k = 0; k < changes.size(); ++k)
    points(changes[k].first, static_cast<Index>(k) + 1) = changes[k].second;
  if (space.has_equalities()) points = side_by_side(points, traded_steps(space, point));
  return space.canonical(std::move(points));
}

Vector climb(const Space& space, const Frame& frame, const BatchFunction& function, const Vector& start,
             double reach, bool hold_unordered) {
  Vector point = start;
  climb_discrete(space, function, point, hold_unordered);
  climb_continuous(space, frame, function, point, reach);
  if (climb_discrete(space, function, point, hold_unordered))
    climb_continuous(space, frame, function, point, reach);
  return point;
}

}  // namespace sober
