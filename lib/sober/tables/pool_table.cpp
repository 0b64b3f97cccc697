#include "sober/tables/pool_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <string_view>
#include <utility>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

constexpr std::size_t kMostExplainedRows = 20;

/// How spreadsheets, R and pandas write a number that is not there.
bool is_missing_number(std::string_view cell) {
  if (cell.size() > 4) return false;
  const std::string word = folded_name(cell);
  return word.empty() || word == "na" || word == "n/a" || word == "#n/a" || word == "nan" || word == "null" ||
         word == "-";
}

/// The table's rows that have no fault, from 0. The others are reported.
Indices usable_pool_rows(const Table& table, const std::map<Index, std::string>& faults,
                         const LoadReporter& reporter) {
  if (table.rows() == 0) throw InputError(table.source() + ": it has no rows of data");
  const auto describe = [&](Index row) {
    return fmt::format("{}, row {} (line {}): {}", table.source(), row + 1, table.line(row), faults.at(row));
  };
  if (faults.size() == table.rows()) throw InputError(describe(0) + ", and no other row can be used either");
  Indices usable;
  std::size_t explained = 0;
  std::string others;
  for (Index row = 0; row < static_cast<Index>(table.rows()); ++row) {
    if (!faults.contains(row)) {
      usable.push_back(row);
    } else if (explained++ < kMostExplainedRows) {
      reporter.notice(describe(row) + ". It is left out.");
    } else {
      others.append(others.empty() ? "" : ", ").append(std::to_string(row + 1));
    }
  }
  if (!others.empty()) {
    reporter.notice(fmt::format("{}: {} rows are left out in all. The others are {}.", table.source(),
                                faults.size(), others));
  }
  return usable;
}

Indices counted_from_one(Indices rows) {
  for (Index& row : rows) ++row;
  return rows;
}

std::string smiles_fault(const std::string& smiles) {
  if (smiles.empty()) return "the SMILES is blank";
  if (smiles.size() > kLongestSmiles)
    return "the SMILES is longer than the limit of " + std::to_string(kLongestSmiles) + " characters";
  return quoted_excerpt(smiles) + " is not the SMILES of a valid molecule";
}

bool holds_mostly_numbers(const Table& table, std::size_t column) {
  Index lead = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.text(row, column);
    if (!is_missing_number(cell)) lead += looks_like_number(cell) ? 1 : -1;
  }
  return lead > 0;
}

/// Both of these fill in one feature of every point.
Variable read_number_feature(const Table& table, const std::string& name, const Indices& rows,
                             Vector& values) {
  const std::size_t column = table.column(name);
  for (Index j = 0; j < values.size(); ++j) {
    if (!table.try_number(rows[j], column)) {
      table.refuse(rows[j], column,
                   quoted_excerpt(table.text(rows[j], column)) +
                       " is not a number, as most of its column is. If these are categories, list the column "
                       "under problem.categorical");
    }
    values[j] = table.number(rows[j], column) + 0.0;
  }
  return Variable::continuous(name, values.minCoeff(), values.maxCoeff());
}

Variable read_category_feature(const Table& table, const std::string& name, const Indices& rows,
                               Vector& values) {
  const std::size_t column = table.column(name);
  std::map<std::string_view, double> positions;
  std::vector<std::string> labels;
  for (Index j = 0; j < values.size(); ++j) {
    const auto [place, is_new] =
        positions.emplace(table.text(rows[j], column), static_cast<double>(labels.size()));
    if (is_new) labels.emplace_back(place->first);
    if (labels.size() > kMostPoolCategories) {
      table.refuse(rows[j], column,
                   "a feature may have at most " + std::to_string(kMostPoolCategories) +
                       " categories. A column of names or SMILES is not a feature");
    }
    values[j] = place->second;
  }
  return Variable::categorical(name, labels);
}

}  // namespace

Pool read_molecule_pool(const Table& table, const std::string& smiles_column, const MorganOptions& options,
                        const std::filesystem::path& cache_folder, const LoadReporter& reporter) {
  const std::size_t column = !table.has_header() && table.columns() <= 1 ? 0 : table.column(smiles_column);
  std::vector<std::string> smiles(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) smiles[row] = table.text(row, column);
  Molecules molecules{smiles_column, {}, cached_fingerprints(smiles, options, cache_folder, reporter)};
  std::map<Index, std::string> faults;
  for (Index row = 0; row < std::ssize(smiles); ++row) {
    if (molecules.fingerprints.is_blank(row)) faults[row] = smiles_fault(smiles[row]);
  }
  const Indices usable = usable_pool_rows(table, faults, reporter);
  molecules.fingerprints.keep(usable);
  molecules.smiles.reserve(usable.size());
  for (const Index row : usable) molecules.smiles.push_back(std::move(smiles[row]));
  return Pool(std::move(molecules), counted_from_one(usable));
}

Pool read_feature_pool(const Table& table, const std::vector<std::string>& features,
                       const std::vector<std::string>& categorical, const LoadReporter& reporter) {
  std::vector<bool> numeric;
  std::map<Index, std::string> faults;
  for (const std::string& name : features) {
    const std::size_t column = table.column(name);
    numeric.push_back(std::ranges::find(categorical, name) == categorical.end() &&
                      holds_mostly_numbers(table, column));
    for (Index row = 0; row < static_cast<Index>(table.rows()); ++row) {
      const std::string_view cell = table.text(row, column);
      if (numeric.back() ? is_missing_number(cell) : cell.empty())
        faults.emplace(row, "it has no value of " + quoted_excerpt(name));
    }
  }
  const Indices usable = usable_pool_rows(table, faults, reporter);
  std::vector<Variable> variables;
  Matrix points(std::ssize(features), std::ssize(usable));
  Vector values(points.cols());
  for (Index i = 0; i < points.rows(); ++i) {
    variables.push_back(
        (numeric[i] ? read_number_feature : read_category_feature)(table, features[i], usable, values));
    points.row(i) = values.transpose();
  }
  if (points.cols() > 1 && std::ranges::all_of(variables, &Variable::is_fixed))
    throw InputError(table.source() + ": every row has the same features");
  return Pool(FeatureTable{Space(std::move(variables)), std::move(points)}, counted_from_one(usable));
}

Vector read_pool_values(const Table& table, std::size_t column, const Pool& pool) {
  Vector values(pool.size());
  for (Index i = 0; i < values.size(); ++i) {
    const auto row = static_cast<std::size_t>(pool.row(i) - 1);
    const std::string_view cell = table.text(row, column);
    const std::optional<double> number = table.try_number(row, column);
    if (!number && !is_missing_number(cell) && folded_name(cell) != "failed")
      table.refuse(row, column, quoted_excerpt(cell) + " is not a number, nor 'failed' or empty");
    values[i] = number.value_or(std::numeric_limits<double>::quiet_NaN());
  }
  return values;
}

}  // namespace sober
