#include "sober/sampling/breed.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/selection.hpp"
#include "sober/space/frame.hpp"

namespace sober {
namespace {

// In unit coordinates, the range of a changed variable's step.
constexpr double kShortestChange = 0.003;
constexpr double kLongestChange = 1;
// A mate is the nearest of so many, half of the time. Near parents differ along a front, and not across it.
constexpr Index kRivalMates = 8;

class Breeder {
 public:
  Breeder(const Space& space, const MatrixView& parents, Rng& rng)
      : space_(space), units_(space.to_unit(parents)), rng_(rng) {}

  Vector child() {
    const Index parent = rng_.below(units_.cols());
    Vector unit = units_.col(parent);
    const double way = units_.cols() > 2 ? rng_.uniform() : 1;
    if (way < 0.35) {
      step(unit, parent);
    } else if (way < 0.65) {
      cross(unit, mate(parent));
    }
    if (way >= 0.65 || rng_.uniform() < 0.3 || unit == units_.col(parent)) change(unit);
    return unit;
  }

 private:
  Index mate(Index parent) {
    Index nearest = parent;
    double least = kInfinity;
    for (Index left = rng_.uniform() < 0.5 ? 1 : kRivalMates; left > 0; --left) {
      const Index other = rng_.below(units_.cols());
      const double distance = (units_.col(other) - units_.col(parent)).cwiseAbs().cwiseMin(1).sum();
      if (other == parent || distance >= least) continue;
      nearest = other;
      least = distance;
    }
    return nearest;
  }

  void step(Vector& unit, Index parent) {
    const Index from = rng_.uniform() < 0.5 ? parent : mate(parent);
    const Index to = mate(from);
    const double length = rng_.uniform(-1, 1);
    for (const Index i : space_.ordered()) unit[i] += length * (units_(i, to) - units_(i, from));
  }

  void cross(Vector& unit, Index other) {
    for (Index i = 0; i < unit.size(); ++i) {
      if (rng_.uniform() < 0.5) unit[i] = units_(i, other);
    }
  }

  void change(Vector& unit) {
    const Index size = std::ssize(space_.ordered()) + std::ssize(space_.unordered());
    if (size == 0) return;
    // Mostly one or two variables, and sometimes many.
    const auto count =
        static_cast<Index>(std::pow(static_cast<double>(size + 1), std::pow(rng_.uniform(), 2)));
    const double reach =
        kShortestChange * std::pow(kLongestChange / kShortestChange, std::sqrt(rng_.uniform()));
    for (Index done = 0; done < count; ++done) {
      const Index pick = rng_.below(size) - std::ssize(space_.ordered());
      const Index i = pick >= 0 ? space_.unordered()[pick] : space_.ordered()[-pick - 1];
      const Variable& variable = space_.variable(i);
      if (pick >= 0) {
        unit[i] = variable.quantile(rng_.uniform());
      } else {
        unit[i] += std::max(reach, cell_width(variable, variable.from_unit(unit[i]))) * rng_.normal();
      }
    }
  }

  const Space& space_;
  Matrix units_;
  Rng& rng_;
};

}  // namespace

Matrix breed(const Space& space, const MatrixView& parents, Index count, Rng& rng) {
  Breeder breeder(space, parents, rng);
  Matrix units(space.dimension(), count);
  for (Index j = 0; j < count; ++j) units.col(j) = breeder.child();
  return legal_from_unit(space, units);
}

Matrix legal_from_unit(const Space& space, const MatrixView& units) {
  const Matrix points = space.from_unit(units);
  Indices legal = first_indices(points.cols());
  std::erase_if(legal, [&](Index j) { return space.violation(points.col(j)).has_value(); });
  return columns(points, legal);
}

}  // namespace sober
