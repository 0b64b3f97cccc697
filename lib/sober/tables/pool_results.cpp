#include "sober/tables/pool_results.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <memory>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_rows.hpp"

namespace sober {
namespace {

constexpr std::size_t kMostNamedOutsiders = 10;

/// They are named, as a misspelt category would look just the same.
std::string new_categories_text(const FeatureTable& own, const FeatureTable& wider) {
  std::vector<std::string> values;
  for (Index i = 0; i < own.space.dimension(); ++i) {
    const Variable& variable = wider.space.variable(i);
    for (std::size_t k = own.space.variable(i).categories.size();
         k < variable.categories.size() && values.size() < kMostNamedOutsiders; ++k)
      values.push_back(variable.name + " = " + quoted_excerpt(variable.categories[k].label));
  }
  return values.empty() ? "" : fmt::format(" No candidate has {}.", fmt::join(values, " or "));
}

std::string outside_rows_notice(const Table& table, const Indices& positions, const Pool& pool,
                                const Pool& wider) {
  std::vector<std::size_t> lines;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (positions[row] >= pool.size()) lines.push_back(table.line(row));
  }
  const std::size_t count = lines.size();
  lines.resize(std::min(count, kMostNamedOutsiders));
  const std::string notice =
      count == 1
          ? fmt::format("{}, row {}: it is outside the pool. It informs the model, and is never suggested.",
                        table.source(), lines[0])
          : fmt::format(
                "{}: {} rows are outside the pool ({}{}). They inform the model, and are never suggested.",
                table.source(), count, fmt::join(lines, ", "), count > lines.size() ? ", ..." : "");
  return pool.features() != nullptr ? notice + new_categories_text(*pool.features(), *wider.features())
                                    : notice;
}

}  // namespace

Results read_pool_results(const Table& table, const Space& space) {
  PoolMatch match = match_pool_table(table, *space.pool());
  if (!match.fault.empty()) throw InputError(match.fault);
  Results results{pool_points(match.positions)};
  results.warnings = std::move(match.notices);
  if (match.wider_pool) {
    results.warnings.push_back(outside_rows_notice(table, match.positions, *space.pool(), *match.wider_pool));
    results.wider_space = Space::of_pool(std::make_shared<const Pool>(std::move(*match.wider_pool)));
  }
  return results;
}

}  // namespace sober
