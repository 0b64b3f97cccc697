#include "sober/algorithms/sober/fronts/polish.hpp"

#include <array>
#include <cmath>

#include "sober/core/minimize_subject_to.hpp"
#include "sober/sampling/breed.hpp"
#include "sober/space/frame.hpp"
#include "sober/space/rules/rule.hpp"

namespace sober {
namespace {

// In deviations of the outputs where the last search ended, as each starts from there.
constexpr std::array kSafetyMargins = {2.0, 2.0, 0.7, 4.0};
constexpr std::array kSharesOfStep = {1.0, 0.6, 0.3};
constexpr Index kPolishSteps = 25;
// In deviations of the seeds.
constexpr double kPolishReach = 3;
// Each step costs two points a variable, and its own algebra their cube.
constexpr Index kMostPolishedVariables = 50;

}  // namespace

Matrix polished_points(const Space& space, const Quest& quest, const Vector& start, const Matrix& seeds) {
  Indices moving = space.ordered();
  std::erase_if(moving, [&](Index i) { return space.variable(i).is_discrete(); });
  const Index size = std::ssize(moving);
  if (size == 0 || size > kMostPolishedVariables) return Matrix::Zero(space.dimension(), 0);
  const Vector origin = space.to_unit(start);
  const Matrix spread = rows(space.to_unit(seeds), moving);
  const double scale = std::sqrt((spread.colwise() - spread.rowwise().mean()).array().square().mean());
  if (!(scale > 0)) return Matrix::Zero(space.dimension(), 0);

  Vector lower(size);
  Vector upper(size);
  for (Index k = 0; k < size; ++k) {
    const auto [low, high] = unit_bounds(space.variable(moving[k]));
    lower[k] = std::clamp((low - origin[moving[k]]) / scale, -kPolishReach, 0.0);
    upper[k] = std::clamp((high - origin[moving[k]]) / scale, 0.0, kPolishReach);
  }
  const auto units_at = [&](const Matrix& steps) {
    Matrix units = origin.replicate(1, steps.cols());
    for (Index k = 0; k < size; ++k) units.row(moving[k]) += scale * steps.row(k);
    return units;
  };
  const auto points_at = [&](const Matrix& steps) {
    return space.canonical(space.clamped_from_unit(units_at(steps)));
  };

  const Aims& aims = quest.models.aims();
  const Standings& standings = quest.bar.standings;
  const Matrix around = standings.of(quest.models.centres(side_by_side(start, seeds)));
  const double range = around.maxCoeff() - around.minCoeff();
  Vector step = Vector::Zero(size);
  Matrix steps(size, 0);
  for (const double safety : kSafetyMargins) {
    const Beliefs beliefs = quest.models.believe(points_at(step));
    const Vector deviations = (beliefs.below + beliefs.above) / 2;
    const auto function = [&](const Matrix& tried) {
      const Matrix centres = quest.models.centres(points_at(tried));
      Matrix values(1 + std::ssize(aims.constraints()), tried.cols());
      values << (standings.of(centres).array() - around(0, 0)) / range,
          safety - margins(aims, centres, deviations).array();
      return values;
    };
    if (range > 0) step = minimize_subject_to(function, step, lower, upper, kPolishSteps);
    for (const double share : kSharesOfStep) steps = side_by_side(steps, share * step);
    if (aims.constraints().empty()) break;
  }
  return legal_from_unit(space, units_at(steps));
}

}  // namespace sober
