#include "sober/report/front_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "sober/core/selection.hpp"
#include "sober/outputs/feasibility.hpp"
#include "sober/outputs/gaps.hpp"
#include "sober/outputs/standings.hpp"
#include "sober/report/text_layout.hpp"

namespace sober {
namespace {

constexpr Index kMostShownOfFront = 20;

/// A further first column.
struct Lead {
  std::string name;
  std::function<std::string(const FrontPoint&)> cell;
};

// The best in each objective, then those that fill the widest gaps; in the front's order.
Indices spread_members(const Aims& aims, const Matrix& outputs, Index most) {
  if (outputs.cols() <= most) return first_indices(outputs.cols());
  const Matrix standings = Standings(aims, outputs, {}, false).of(outputs);
  const Matrix losses = aims.losses(outputs);
  Indices shown;
  const auto show = [&](Index j) {
    if (std::ssize(shown) < most && std::ranges::count(shown, j) == 0) shown.push_back(j);
  };
  for (Index k = 0; k < losses.rows(); ++k) show(smallest(losses.row(k).transpose(), 1)[0]);
  for (const Index j : widest_first(Gaps(standings, columns(standings, shown)), most)) show(j);
  std::ranges::sort(shown);
  return shown;
}

std::string members_table(const Problem& problem, const std::vector<FrontPoint>& members,
                          const Indices& shown, const Lead& lead, int digits) {
  std::vector<std::vector<std::string>> rows = {problem.output_names()};
  for (const std::string& name : problem.space.column_names()) rows[0].push_back(name);
  rows[0].insert(rows[0].begin(), lead.name);
  for (const Index j : shown) {
    std::vector<std::string>& row = rows.emplace_back(1, lead.cell ? lead.cell(members[j]) : "");
    for (const double value : members[j].outputs)
      row.push_back(std::isnan(value) ? "-" : rounded_text(value, digits));
    for (const ShownValue& value : problem.space.shown(members[j].point)) row.push_back(shown_text(value));
  }
  return aligned_columns(rows);
}

/// `whose` follows the title's noun, and `rest` says where the members are that are not shown.
std::string members_text(const Problem& problem, const std::vector<FrontPoint>& members, bool is_judged,
                         const std::string& whose, const Lead& lead, Index most, const std::string& rest) {
  const Aims& aims = *problem.aims;
  const Matrix outputs = outputs_of(members, aims);
  const char* judged = is_judged ? ", by the model's means, as the results are noisy" : "";
  const int digits = is_judged ? 4 : 6;
  std::string text;
  if (aims.seeks_compromise()) {
    text = fmt::format("The best compromise{}{}:\n", whose, judged) +
           members_table(problem, members, {best_result(aims, outputs)}, lead, digits);
  }
  const Indices shown = spread_members(aims, outputs, most);
  const std::string title = aims.objective_count() > 1 ? "The front"
                            : members.size() > 1       ? "The best results"
                                                       : "The best result";
  text += title + whose + judged;
  if (members.size() > 1) text += fmt::format(": {} points", members.size());
  if (shown.size() < members.size()) text += fmt::format(", of which {} are shown ({})", shown.size(), rest);
  return text + (members.size() > 1 ? "\n" : ":\n") + members_table(problem, members, shown, lead, digits);
}

// Of the rows with an output. A late assay may have a row of its own, and a model judges replicates together.
std::string lines_of_member(const Table& table, const Results& results, const FrontPoint& member,
                            bool is_judged) {
  std::vector<std::size_t> lines;
  for (const Index row : results.rows_with(Results::Status::done)) {
    const auto own = results.outputs.col(row).array();
    if (results.points.col(row) == member.point &&
        (is_judged || (own == member.outputs.array() || !own.isFinite()).all()))
      lines.push_back(table.line(row));
  }
  return fmt::format("{}", fmt::join(lines, ","));
}

std::string no_front_text(const Table& table, const Results& results, const Aims& aims, bool has_feasible) {
  if (has_feasible)
    return "Every result that counts is beyond an objective's `worst`, so there is no front yet.";
  Indices rows = results.rows_with(Results::Status::done);
  std::erase_if(rows, [&](Index row) {
    return !results.is_legal[row] || !entries(results.outputs.col(row), aims.needed()).allFinite();
  });
  if (rows.empty())
    return "No row within the bounds and constraints has every output that is needed, so there is no front "
           "yet.";
  Matrix outputs = columns(results.outputs, rows);
  outputs = outputs.array().isFinite().select(outputs, std::nan("")).eval();
  const Index nearest = smallest(violations(aims, outputs, typical_spreads(outputs)), 1)[0];
  return fmt::format("No result meets every outcome constraint. Row {} comes nearest.",
                     table.line(rows[nearest]));
}

}  // namespace

std::string aims_text(const Aims& aims) {
  std::vector<std::string> parts;
  for (const Aim& aim : aims.objectives())
    parts.push_back(aim.kind == Aim::Kind::target ? aim.name + " at its " + aim.describe()
                                                  : aim.describe() + " " + aim.name);
  const std::vector<std::string> rules = aims.constraint_texts();
  constexpr std::size_t kMostSpeltRules = 3;
  const std::string limits = rules.size() > kMostSpeltRules
                                 ? fmt::format("{} outcome constraints", rules.size())
                                 : fmt::format("{}", fmt::join(rules, ", "));
  return fmt::format("{}{}{}", fmt::join(parts, ", "), rules.empty() ? "" : "; subject to ", limits);
}

std::string run_front_text(const Problem& problem, const RunSummary& run) {
  const RunResult& result = run.result;
  if (!result.front || !result.has_success()) return "";
  const bool is_judged = !result.recommended_front.empty();
  const std::vector<FrontPoint> members = is_judged ? result.recommended_front : result.front->members();
  if (members.empty())
    return result.best_value ? "Every result that counts is beyond an objective's `worst`.\n"
                             : "No result has every objective and meets every outcome constraint.\n";
  return members_text(problem, members, is_judged, fmt::format(" ({}, seed {})", run.label, run.seed), {},
                      kMostShownOfFront, "the trace has all");
}

std::string describe_front(const Table& table, const Results& results, const Problem& problem,
                           const Front& measured, const std::vector<FrontPoint>& judged, bool whole) {
  if (results.rows_with(Results::Status::done).empty()) return "";
  const std::vector<FrontPoint> plain = measured.members();
  const auto listed = [&](const std::vector<FrontPoint>& members, bool is_judged) {
    const Lead lead{"in row", [&](const FrontPoint& member) {
                      return lines_of_member(table, results, member, is_judged);
                    }};
    return members_text(problem, members, is_judged, is_judged ? "" : " as measured", lead,
                        whole ? std::ssize(members) : kMostShownOfFront, "--verbose shows all");
  };
  std::string text = plain.empty()
                         ? no_front_text(table, results, *problem.aims, measured.best().has_value()) + "\n"
                         : listed(plain, false);
  if (!judged.empty()) text += listed(judged, true);
  text.pop_back();
  return text;
}

}  // namespace sober
