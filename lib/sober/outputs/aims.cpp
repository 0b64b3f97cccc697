#include "sober/outputs/aims.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/space/rules/rule_text.hpp"

namespace sober {
namespace {

// NOLINTBEGIN(misc-no-recursion): the parser bounds the depth.
bool has_equality(const Rule& rule) {
  if (rule.kind == Rule::Kind::group) return std::ranges::any_of(rule.parts, has_equality);
  return rule.relation == Rule::Relation::equal || rule.relation == Rule::Relation::unequal;
}

// A comparison with an output that is lacking is not known to hold, but an `or` may hold without it.
bool is_known_to_hold(const Rule& rule, const std::vector<Variable>& all, const Vector& outputs) {
  if (rule.kind != Rule::Kind::group)
    return entries(outputs, rule.variables).allFinite() && rule.holds(all, outputs);
  const auto holds = [&](const Rule& part) { return is_known_to_hold(part, all, outputs); };
  return std::ranges::count_if(rule.parts, holds) >= rule.needed;
}
// NOLINTEND(misc-no-recursion)

Rule parse_outcome_rule(const std::string& text, const std::vector<Variable>& outputs) {
  Rule rule = parse_rule(text, outputs);
  if (has_equality(rule)) {
    throw InputError(fmt::format(
        "\"{}\" asks whether an output has one exact value, which a model cannot foresee. Give a range, as "
        "in \"x >= 0.99 and x <= 1.01\"; for an output of 0 or 1, write \"x >= 0.5\"",
        text));
  }
  return rule;
}

}  // namespace

double Aim::loss(double value) const {
  if (kind != Kind::target || std::isnan(value)) return kind == Kind::maximize ? -value : value;
  return std::max({low - value, value - high, 0.0});
}

std::string Aim::describe() const {
  if (kind != Kind::target) return kind == Kind::maximize ? "maximize" : "minimize";
  return low == high ? fmt::format("target {}", low) : fmt::format("target {} to {}", low, high);
}

std::optional<std::string> Aim::fault() const {
  if (!std::isfinite(low) || !std::isfinite(high) || !std::isfinite(worst.value_or(0)))
    return "its target and its worst must be finite";
  if (low > high) return "its target's range must run from low to high";
  if (kind == Kind::target && worst && loss(*worst) == 0)
    return "its worst is a value of the output, and must lie outside its target";
  if (weight && !(*weight > 0 && std::isfinite(*weight))) return "its weight must be above 0";
  return std::nullopt;
}

struct Aims::Rules {
  /// The outputs, as the parser takes them.
  std::vector<Variable> variables;
  std::vector<NamedRule> all;
};

Aims::Aims(std::vector<Aim> objectives, const std::vector<std::string>& further_outputs,
           const std::vector<std::string>& constraints)
    : objectives_(std::move(objectives)) {
  if (objectives_.empty() || objective_count() > kMostObjectives)
    throw InputError(fmt::format("there must be from 1 to {} objectives", kMostObjectives));
  if (std::ssize(further_outputs) > kMostFurtherOutputs)
    throw InputError(fmt::format("there may be at most {} further outputs", kMostFurtherOutputs));
  if (std::ssize(constraints) > kMostOutcomeConstraints)
    throw InputError(fmt::format("there may be at most {} outcome constraints", kMostOutcomeConstraints));
  for (const Aim& aim : objectives_) {
    if (const auto fault = aim.fault()) throw InputError("the objective '" + aim.name + "': " + *fault);
    names_.push_back(aim.name);
  }
  names_.insert(names_.end(), further_outputs.begin(), further_outputs.end());

  Rules rules;
  for (const std::string& name : names_) {
    if (name.empty()) throw InputError("an output has no name");
    if (std::ranges::count(names_, name) > 1) throw InputError("two outputs have the name '" + name + "'");
    rules.variables.push_back(Variable::continuous(name, 0, 1));
  }
  const Indices first = first_indices(objective_count());
  std::set<Index> needed(first.begin(), first.end());
  for (const std::string& text : constraints) {
    rules.all.push_back({text, parse_outcome_rule(text, rules.variables)});
    needed.insert(rules.all.back().rule.variables.begin(), rules.all.back().rule.variables.end());
  }
  needed_.assign(needed.begin(), needed.end());
  rules_ = std::make_shared<const Rules>(std::move(rules));
}

const std::vector<NamedRule>& Aims::constraints() const {
  return rules_->all;
}

std::vector<std::string> Aims::constraint_texts() const {
  std::vector<std::string> texts;
  texts.reserve(constraints().size());
  for (const NamedRule& constraint : constraints()) texts.push_back(constraint.text);
  return texts;
}

Goal Aims::goal() const {
  return objectives_[0].kind == Aim::Kind::maximize ? Goal::maximize : Goal::minimize;
}

bool Aims::is_plain() const {
  return objective_count() == 1 && objectives_[0].kind != Aim::Kind::target && constraints().empty();
}

bool Aims::seeks_compromise() const {
  return objective_count() > 1 &&
         std::ranges::all_of(objectives_, [](const Aim& aim) { return aim.weight.has_value(); });
}

Matrix Aims::losses(const MatrixView& outputs) const {
  Matrix found(objective_count(), outputs.cols());
  for (Index j = 0; j < found.cols(); ++j) {
    for (Index k = 0; k < found.rows(); ++k) found(k, j) = objectives_[k].loss(outputs(k, j));
  }
  return found;
}

Vector Aims::worst_losses() const {
  Vector found(objective_count());
  for (Index k = 0; k < found.size(); ++k) {
    const Aim& aim = objectives_[k];
    found[k] = aim.worst ? aim.loss(*aim.worst) : kInfinity;
  }
  return found;
}

bool Aims::counts(const VectorView& outputs) const {
  const Vector values = outputs;
  return values.head(objective_count()).allFinite() &&
         std::ranges::all_of(constraints(), [&](const NamedRule& constraint) {
           return is_known_to_hold(constraint.rule, rules_->variables, values);
         });
}

Indices Aims::counting(const MatrixView& outputs) const {
  Indices found = first_indices(outputs.cols());
  std::erase_if(found, [&](Index j) { return !counts(outputs.col(j)); });
  return found;
}

}  // namespace sober
