#include "sober/space/constraints/switch_projection.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/space/constraints/projection.hpp"

namespace sober {
namespace {

constexpr Index kThrowsASwitch = 8;
// In rows' own sizes: a smaller shortfall is a rounding error.
constexpr double kUnseenShortfall = 1e-12;

/// How far the rows are from being able to hold, as switches are thrown.
class SwitchSetting {
 public:
  struct Throw {
    Index variable = 0;
    double step = 0;
  };

  SwitchSetting(const Polytope& polytope, const Switches& switches, Vector target)
      : polytope_(polytope), switches_(switches), x_(std::move(target)), shortfalls_(polytope.row_count()) {
    for (const Index i : switches.governing())
      x_[i] = std::clamp(std::round(x_[i]), polytope.low[i], polytope.high[i]) + 0.0;
    for (Index i = 0; i < x_.size(); ++i) rooms_.push_back(switches.room(i, x_));
    for (Index row = 0; row < shortfalls_.size(); ++row) shortfalls_[row] = shortfall_of(row);
  }

  [[nodiscard]] const Vector& point() const { return x_; }
  [[nodiscard]] double shortfall() const { return shortfalls_.sum(); }

  [[nodiscard]] std::vector<Throw> possible_throws() const {
    std::vector<Throw> throws;
    for (const Index i : switches_.governing()) {
      if (x_[i] > polytope_.low[i]) throws.push_back({i, -1});
      if (x_[i] < polytope_.high[i]) throws.push_back({i, 1});
    }
    return throws;
  }

  void apply(const Throw& change) {
    x_[change.variable] += change.step;
    const Indices& amounts = switches_.amounts_under(change.variable);
    rooms_[change.variable] = switches_.room(change.variable, x_);
    for (const Index i : amounts) rooms_[i] = switches_.room(i, x_);
    update_rows_of(change.variable);
    for (const Index i : amounts) update_rows_of(i);
  }

  void undo(const Throw& change) { apply({change.variable, -change.step}); }

 private:
  void update_rows_of(Index i) {
    for (const Index row : polytope_.rows_of[i]) shortfalls_[row] = shortfall_of(row);
  }

  [[nodiscard]] double shortfall_of(Index row) const {
    double least = -polytope_.bounds[row];
    double most = least;
    double size = 0;
    for (const Index i : polytope_.members_of[row]) {
      const double coefficient = polytope_.normals(i, row);
      least += least_product(coefficient, rooms_[i].low, rooms_[i].high);
      most -= least_product(-coefficient, rooms_[i].low, rooms_[i].high);
      size = std::max(size, std::abs(coefficient) * polytope_.widths[i]);
    }
    const double gap = std::max({least, polytope_.is_equality[row] ? -most : 0, 0.0});
    return size > 0 ? gap / size : 0;
  }

  const Polytope& polytope_;
  const Switches& switches_;
  Vector x_;
  std::vector<Switches::Room> rooms_;
  Vector shortfalls_;
};

/// The one throw, or failing that the two, that cost the least distance for the shortfall that they mend.
std::vector<SwitchSetting::Throw> cheapest_throws(SwitchSetting& setting, const Vector& target,
                                                  const Vector& scales) {
  using Throw = SwitchSetting::Throw;
  const double before = setting.shortfall();
  const std::vector<Throw> throws = setting.possible_throws();
  std::vector<double> costs;
  costs.reserve(throws.size());
  for (const auto& [i, step] : throws)
    costs.push_back((1 + 2 * step * (setting.point()[i] - target[i])) / (scales[i] * scales[i]));
  std::vector<Throw> best;
  double least_price = kInfinity;
  const auto is_cheapest_with = [&](const Throw& change, double cost) {
    setting.apply(change);
    const double gain = before - setting.shortfall();
    setting.undo(change);
    if (gain <= kUnseenShortfall || cost >= least_price * gain) return false;
    least_price = cost / gain;
    return true;
  };
  for (std::size_t k = 0; k < throws.size(); ++k) {
    if (is_cheapest_with(throws[k], costs[k])) best = {throws[k]};
  }
  if (!best.empty()) return best;
  for (std::size_t k = 0; k < throws.size(); ++k) {
    setting.apply(throws[k]);
    for (std::size_t other = 0; other < k; ++other) {
      if (is_cheapest_with(throws[other], costs[k] + costs[other])) best = {throws[k], throws[other]};
    }
    setting.undo(throws[k]);
  }
  return best;
}

/// What is left of a row for the variables `open`, if it restricts them. x is 0 for those, and has the
/// others.
std::optional<LinearConstraint> row_over_open(const Polytope& polytope, Index row, const Vector& x,
                                              const Indices& open, const std::vector<Variable>& narrowed) {
  using Relation = LinearConstraint::Relation;
  LinearConstraint rest;
  rest.relation = polytope.is_equality[row] ? Relation::equal : Relation::at_most;
  rest.bound = polytope.bounds[row];
  double most = 0;
  for (const Index i : polytope.members_of[row]) {
    const double coefficient = polytope.normals(i, row);
    rest.bound -= coefficient * x[i];
    const auto place = std::ranges::lower_bound(open, i);
    if (place == open.end() || *place != i) continue;
    const Index k = place - open.begin();
    rest.terms.push_back({k, coefficient});
    most -= least_product(-coefficient, narrowed[k].low, narrowed[k].high);
  }
  if (rest.terms.empty() || (rest.relation == Relation::at_most && most <= rest.bound)) return std::nullopt;
  return rest;
}

}  // namespace

Vector with_fitting_switches(const Polytope& polytope, const Switches& switches, const Vector& target,
                             const Vector& scales) {
  SwitchSetting setting(polytope, switches, target);
  const Index most_throws = kThrowsASwitch * std::ssize(switches.governing());
  for (Index count = 0; count < most_throws && setting.shortfall() > kUnseenShortfall; ++count) {
    const auto throws = cheapest_throws(setting, target, scales);
    if (throws.empty()) break;
    for (const auto& change : throws) setting.apply(change);
  }
  return setting.point();
}

std::optional<Vector> project_under_switches(const Polytope& polytope, const Switches& switches,
                                             const Vector& setting, const Vector& target,
                                             const Vector& scales, Index most_branches) {
  Vector x = Vector::Zero(polytope.size());
  Indices open;
  std::vector<Variable> narrowed;
  for (Index i = 0; i < x.size(); ++i) {
    const Switches::Room room = switches.room(i, setting);
    if (!room.is_open()) {
      x[i] = room.low;
      continue;
    }
    open.push_back(i);
    Variable& variable = narrowed.emplace_back(polytope.variables[i]);
    variable.low = room.low;
    variable.high = room.high;
  }
  std::vector<LinearConstraint> constraints;
  for (Index row = 0; row < polytope.row_count(); ++row) {
    if (auto rest = row_over_open(polytope, row, x, open, narrowed)) constraints.push_back(std::move(*rest));
  }
  for (std::size_t k = 0; k < open.size(); ++k) x[open[k]] = narrowed[k].snap(target[open[k]]);

  const Polytope reduced(narrowed, constraints);
  Indices places = reduced.positions;
  for (Index& place : places) place = open[place];
  if (!places.empty()) {
    const auto found =
        project(reduced, entries(target, places), entries(scales, places), most_branches).point;
    if (!found) return std::nullopt;
    for (Index k = 0; k < found->size(); ++k) x[places[k]] = (*found)[k];
  }
  return polytope.broken_row(x) ? std::nullopt : std::optional(x);
}

}  // namespace sober
