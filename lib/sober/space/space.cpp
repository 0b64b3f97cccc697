#include "sober/space/space.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/spelling.hpp"
#include "sober/space/pool.hpp"
#include "sober/space/rules/rule_set.hpp"
#include "sober/space/rules/rule_text.hpp"
#include "sober/space/stratify.hpp"

namespace sober {
namespace {

// Variable::log_prior for a row of points, with its costly normalising constant worked out once.
void add_normal_log_prior(const Variable& variable, const MatrixView& points, Index row, Vector& logs) {
  const NormalPrior prior = variable.normal.value();
  const auto exponent = [&](double value) {
    const double z = ((variable.log_scale ? std::log(value) : value) - prior.mean) / prior.sd;
    return -0.5 * z * z;
  };
  const double middle = variable.from_unit(0.5);
  const double constant = variable.log_prior(middle) - exponent(middle);
  for (Index j = 0; j < points.cols(); ++j) {
    const double value = points(row, j);
    logs[j] += value >= variable.low && value <= variable.high ? constant + exponent(value) : -kInfinity;
  }
}

/// The continuous variables on a linear scale with a flat prior. They are converted here as Variable would,
/// to the last bit, but several times as fast.
struct PlainRanges {
  struct Range {
    Index position;
    double low;
    double high;
  };

  explicit PlainRanges(const std::vector<Variable>& variables) {
    for (Index i = 0; i < std::ssize(variables); ++i) {
      const Variable& variable = variables[i];
      if (variable.is_discrete() || variable.ladder || variable.log_scale || variable.normal ||
          variable.is_fixed()) {
        others.push_back(i);
      } else {
        ranges.push_back({i, variable.low, variable.high});
      }
    }
  }

  std::vector<Range> ranges;
  Indices others;
};

}  // namespace

Space::Space(std::vector<Variable> variables, std::vector<LinearConstraint> constraints,
             const std::vector<std::string>& rules)
    : variables_(std::move(variables)) {
  if (variables_.empty()) throw InputError("a space needs at least one variable");
  std::set<std::string> names;
  for (Index i = 0; i < dimension(); ++i) {
    const Variable& current = variable(i);
    current.validate();
    if (!names.insert(current.name).second)
      throw InputError("two variables are named '" + current.name + "'");
    if (!current.is_fixed()) (current.is_ordered() ? ordered_ : unordered_).push_back(i);
  }
  if (constraints.empty() && rules.empty() &&
      std::ranges::all_of(variables_, &std::string::empty, &Variable::when))
    return;
  conditions_ = std::make_shared<Conditions>(variables_);
  std::vector<NamedRule> named;
  for (LinearConstraint& constraint : constraints) {
    check_constraint_terms(variables_, constraint);
    Rule rule = Rule::of(constraint, variables_);
    named.push_back({std::move(constraint.text), std::move(rule)});
  }
  for (const std::string& text : rules)
    named.push_back({std::string(without_padding(text)), parse_rule(text, variables_)});
  if (!named.empty()) feasible_ = std::make_shared<RuleSet>(conditions_, std::move(named));
}

bool Space::has_equalities() const {
  return feasible_ && feasible_->has_equalities();
}

bool Space::has_normalised_prior() const {
  return !has_conditions() && (!feasible_ || feasible_->is_normalised());
}

Matrix Space::pinned_directions() const {
  return feasible_ ? rows(feasible_->pinned_directions(), ordered_) : Matrix(std::ssize(ordered_), 0);
}

double Space::size() const {
  double count = 1;
  for (const Variable& current : variables_) count *= current.level_count();
  return count;
}

bool Space::is_grid() const {
  constexpr double kMostSteps = 16;
  return has_geometry() && std::ranges::all_of(ordered_, [&](Index position) {
           return variable(position).level_count() <= kMostSteps;
         });
}

Matrix Space::enumerate() const {
  Matrix points(dimension(), static_cast<Index>(size()));
  for (Index j = 0; j < points.cols(); ++j) {
    Index rest = j;
    for (Index i = 0; i < dimension(); ++i) {
      const auto levels = static_cast<Index>(variable(i).level_count());
      points(i, j) = variable(i).level(static_cast<double>(rest % levels));
      rest /= levels;
    }
  }
  if (!conditions_) return points;
  Indices kept = first_indices(points.cols());
  std::erase_if(kept, [&](Index j) {
    return (has_conditions() && conditions_->canonical(points.col(j)) != points.col(j)) ||
           (feasible_ && !feasible_->contains(points.col(j)));
  });
  return columns(points, kept);
}

Matrix Space::quantiles(Matrix probabilities) const {
  for (Index j = 0; j < probabilities.cols(); ++j) {
    for (Index i = 0; i < dimension(); ++i) probabilities(i, j) = variable(i).quantile(probabilities(i, j));
  }
  return probabilities;
}

Matrix Space::sample_prior(Index count, Rng& rng) const {
  Matrix probabilities(dimension(), count);
  std::generate_n(probabilities.data(), probabilities.size(), [&] { return rng.uniform(); });
  Matrix points = quantiles(std::move(probabilities));
  if (feasible_) feasible_->redraw(points, rng);
  return canonical(std::move(points));
}

Matrix Space::sample_evenly(Index count, Rng& rng) const {
  if (!feasible_) return canonical(quantiles(sobol_points(dimension(), count, rng)));
  if (feasible_->acceptance() > 0) {
    const auto tries = static_cast<Index>(1.2 * static_cast<double>(count + 20) / feasible_->acceptance());
    const Matrix kept = feasible_->admitted(quantiles(sobol_points(dimension(), tries, rng)));
    if (kept.cols() >= count) return canonical(kept.leftCols(count));
  }
  constexpr Index kDrawsAPoint = 8;
  const Matrix draws = sample_prior(kDrawsAPoint * count, rng);
  Matrix units = to_unit(draws);
  for (const Index i : unordered_) units.row(i) /= variable(i).level_count();
  // Halving reaches only a few coordinates, and each ingredient of many should get its share of the points.
  const auto subset = feasible_->has_switches() ? balanced_subset : stratified_subset;
  return columns(draws, subset(units, count, rng));
}

Vector Space::log_unconstrained_prior(const MatrixView& points) const {
  Vector logs = Vector::Zero(points.cols());
  for (Index i = 0; i < dimension(); ++i) {
    const Variable& current = variable(i);
    if (current.normal && !current.is_discrete() && !current.is_fixed()) {
      add_normal_log_prior(current, points, i, logs);
      continue;
    }
    const bool flat = !current.normal && current.weights.empty() &&
                      !(current.log_scale && current.is_discrete()) && current.type != VariableType::ordinal;
    const double flat_value = flat ? current.log_prior(current.low) : 0;
    for (Index j = 0; j < points.cols(); ++j) {
      const double value = points(i, j);
      logs[j] +=
          flat && value >= current.low && value <= current.high ? flat_value : current.log_prior(value);
    }
  }
  return logs;
}

Vector Space::log_prior(const MatrixView& points) const {
  Vector logs = log_unconstrained_prior(points);
  for (Index j = 0; has_conditions() && j < points.cols(); ++j) {
    const Vector values = conditions_->values(points.col(j));
    for (Index i = 0; i < dimension() && std::isfinite(logs[j]); ++i) {
      if (std::isnan(values[i])) logs[j] -= variable(i).log_prior(points(i, j));
    }
  }
  const double log_mass = feasible_ ? feasible_->log_mass() : 0;
  for (Index j = 0; feasible_ && j < points.cols(); ++j)
    logs[j] = feasible_->contains(points.col(j)) ? logs[j] - log_mass : -kInfinity;
  return logs;
}

Matrix Space::to_unit(const MatrixView& points) const {
  Matrix units = points;
  const PlainRanges plain(variables_);
  for (Index j = 0; j < units.cols(); ++j) {
    for (const auto& [i, low, high] : plain.ranges) units(i, j) = (units(i, j) - low) / (high - low);
    for (const Index i : plain.others) units(i, j) = variable(i).to_unit(units(i, j));
  }
  return units;
}

Matrix Space::from_unit(const MatrixView& units) const {
  Matrix points = clamped_from_unit(units);
  if (!feasible_) return points;
  feasible_->repair(points, units);
  return canonical(std::move(points));
}

Matrix Space::clamped_from_unit(const MatrixView& units) const {
  Matrix points = units;
  const PlainRanges plain(variables_);
  for (Index j = 0; j < points.cols(); ++j) {
    for (const auto& [i, low, high] : plain.ranges) {
      const double unit = points(i, j);
      points(i, j) = unit <= 0   ? low
                     : unit >= 1 ? high
                                 : std::clamp(low + unit * (high - low), low, high) + 0.0;
    }
  }
  for (const Index i : plain.others) {
    // A level that is drawn is legal already, but one that comes from an old result need not be.
    if (!variable(i).is_ordered() &&
        variable(i).level_count() == static_cast<double>(variable(i).known_levels()))
      continue;
    for (Index j = 0; j < points.cols(); ++j) points(i, j) = variable(i).from_unit(points(i, j));
  }
  return canonical(std::move(points));
}

Space Space::with_retired(Index position, Category category) const {
  // Rules know categories by their positions, which stay as they are.
  Space wider = *this;
  wider.variables_[position].categories.push_back(std::move(category));
  wider.variables_[position].validate();
  return wider;
}

std::optional<std::string> Space::impossible_variable(const VectorView& point) const {
  for (Index i = 0; i < dimension(); ++i) {
    const Variable& current = variable(i);
    const double value = point[i];
    const auto known = static_cast<double>(pool_ ? pool_->known() : current.known_levels());
    const bool is_level = value >= 0 && value < known && value == std::round(value);
    if (has_geometry() && current.is_ordered() && !current.is_labelled() ? !std::isfinite(value) : !is_level)
      return current.name;
  }
  return std::nullopt;
}

std::optional<std::string> Space::violation(const VectorView& point) const {
  for (Index i = 0; i < dimension(); ++i) {
    if (auto rule = variable(i).violation(point[i])) return rule;
  }
  return broken_constraint(point);
}

std::optional<std::string> Space::broken_constraint(const VectorView& point) const {
  return feasible_ ? feasible_->violation(point) : std::nullopt;
}

}  // namespace sober
