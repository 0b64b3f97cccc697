#include "sober/outputs/feasibility.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/space/rules/rule.hpp"

namespace sober {
namespace {

// In deviations. It keeps every sum finite, and is far beyond any margin that a model could mean.
constexpr double kWidestMargin = 1e9;

// How many deviations a comparison is from failing; below 0 if it does. `values` is left as it was.
double margin_of(const Rule& rule, Vector& values, const VectorView& below, const VectorView& above) {
  if (std::ranges::any_of(rule.variables, [&](Index k) { return std::isnan(values[k]); }))
    return kWidestMargin;
  const bool is_upper = rule.relation == Rule::Relation::at_most || rule.relation == Rule::Relation::below;
  const auto slack = [&] { return (is_upper ? -1 : 1) * rule.difference.evaluate(values).value; };
  const double own = slack();
  if (std::isnan(own)) return -kWidestMargin;
  double variance = 0;
  for (const Index k : rule.variables) {
    const double centre = values[k];
    double toward_bound = 0;
    for (const double step : {-below[k], above[k]}) {
      values[k] = centre + step;
      const double change =
          rule.linear ? (is_upper ? -step : step) * rule.linear->coefficients.at(k) : slack() - own;
      if (std::isfinite(change)) toward_bound = std::max(toward_bound, own < 0 ? change : -change);
    }
    values[k] = centre;
    variance += toward_bound * toward_bound;
  }
  const double margin = own / std::max(std::sqrt(variance), 1e-300);
  return std::isnan(margin) ? 0 : std::clamp(margin, -kWidestMargin, kWidestMargin);
}

// The sum of `atom` over the parts that a group needs, taking those nearest to holding. For an `or` that is
// the likeliest part alone, which errs on the safe side.
template <class Atom>
double over_needed_parts(const Rule& rule, const Atom& atom) {  // NOLINT(misc-no-recursion): bounded depth.
  if (rule.kind != Rule::Kind::group) return atom(rule);
  Vector parts(std::ssize(rule.parts));
  for (Index i = 0; i < parts.size(); ++i) parts[i] = over_needed_parts(rule.parts[i], atom);
  return entries(parts, largest(parts, std::max<Index>(rule.needed, 0))).sum();
}

// NOLINTNEXTLINE(misc-no-recursion): bounded depth.
double deciding_margin(const Rule& rule, Vector& values, const VectorView& units) {
  if (rule.kind != Rule::Kind::group) return margin_of(rule, values, units, units);
  if (rule.needed <= 0 || rule.needed > std::ssize(rule.parts))
    return rule.needed <= 0 ? kWidestMargin : -kWidestMargin;
  Vector parts(std::ssize(rule.parts));
  for (Index i = 0; i < parts.size(); ++i) parts[i] = deciding_margin(rule.parts[i], values, units);
  return parts[largest(parts, rule.needed).back()];
}

template <class OfMargin>
double over_constraints(const Aims& aims, Vector values, const VectorView& below, const VectorView& above,
                        const OfMargin& term) {
  const auto atom = [&](const Rule& rule) { return term(margin_of(rule, values, below, above)); };
  double sum = 0;
  for (const NamedRule& constraint : aims.constraints()) sum += over_needed_parts(constraint.rule, atom);
  return sum;
}

}  // namespace

Vector log_feasibility(const Aims& aims, const Beliefs& beliefs) {
  Vector logs = Vector::Zero(beliefs.centres.cols());
  for (Index j = 0; j < logs.size() && !aims.constraints().empty(); ++j)
    logs[j] = over_constraints(aims, beliefs.centres.col(j), beliefs.below.col(j), beliefs.above.col(j),
                               log_normal_cdf);
  return logs;
}

Matrix margins(const Aims& aims, const MatrixView& outputs, const VectorView& units) {
  Matrix found(std::ssize(aims.constraints()), outputs.cols());
  for (Index j = 0; j < found.cols(); ++j) {
    Vector values = outputs.col(j);
    for (Index i = 0; i < found.rows(); ++i)
      found(i, j) = deciding_margin(aims.constraints()[i].rule, values, units);
  }
  return found;
}

Vector violations(const Aims& aims, const MatrixView& outputs, const VectorView& units) {
  Vector found = Vector::Zero(outputs.cols());
  for (Index j = 0; j < found.size() && !aims.constraints().empty(); ++j)
    found[j] -=
        over_constraints(aims, outputs.col(j), units, units, [](double z) { return std::min(z, 0.0); });
  return found;
}

Vector typical_spreads(const MatrixView& outputs) {
  Vector spreads = Vector::Ones(outputs.rows());
  for (Index k = 0; k < outputs.rows(); ++k) {
    std::vector<double> values = to_list(outputs.row(k).transpose());
    std::erase_if(values, [](double value) { return std::isnan(value); });
    const Vector known = from_list(values);
    for (const double tail : {0.0, 0.25}) {
      const double spread = values.empty() ? 0 : quantile(known, 1 - tail) - quantile(known, tail);
      if (spread > 0 && std::isfinite(spread)) spreads[k] = spread;
    }
  }
  return spreads;
}

}  // namespace sober
