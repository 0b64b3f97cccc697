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
double margin_of(const Rule& rule, Vector& values, const VectorView& deviations) {
  if (std::ranges::any_of(rule.variables, [&](Index k) { return std::isnan(values[k]); }))
    return kWidestMargin;
  const double difference = rule.difference.evaluate(values).value;
  double variance = 0;
  for (const Index k : rule.variables) {
    const double centre = values[k];
    values[k] += deviations[k];
    const double change = rule.linear ? rule.linear->coefficients.at(k) * deviations[k]
                                      : rule.difference.evaluate(values).value - difference;
    values[k] = centre;
    if (std::isfinite(change)) variance += change * change;
  }
  if (std::isnan(difference)) return -kWidestMargin;
  const bool is_upper = rule.relation == Rule::Relation::at_most || rule.relation == Rule::Relation::below;
  const double margin = (is_upper ? -difference : difference) / std::max(std::sqrt(variance), 1e-300);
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

template <class OfMargin>
double over_constraints(const Aims& aims, Vector values, const VectorView& deviations, const OfMargin& term) {
  const auto atom = [&](const Rule& rule) { return term(margin_of(rule, values, deviations)); };
  double sum = 0;
  for (const NamedRule& constraint : aims.constraints()) sum += over_needed_parts(constraint.rule, atom);
  return sum;
}

}  // namespace

Vector log_feasibility(const Aims& aims, const MatrixView& centres, const MatrixView& deviations) {
  Vector logs = Vector::Zero(centres.cols());
  for (Index j = 0; j < logs.size() && !aims.constraints().empty(); ++j)
    logs[j] = over_constraints(aims, centres.col(j), deviations.col(j), log_normal_cdf);
  return logs;
}

Vector violations(const Aims& aims, const MatrixView& outputs, const VectorView& units) {
  Vector found = Vector::Zero(outputs.cols());
  for (Index j = 0; j < found.size() && !aims.constraints().empty(); ++j)
    found[j] -= over_constraints(aims, outputs.col(j), units, [](double z) { return std::min(z, 0.0); });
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
