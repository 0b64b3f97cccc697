#include "sober/tables/pool_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/chem/same_structure.hpp"
#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/molecule_text.hpp"
#include "sober/tables/pool_ids.hpp"
#include "sober/tables/structure_columns.hpp"

namespace sober {
namespace {

// Up to this many rows that are left out get a notice each. More get one in all, which lists their numbers.
constexpr std::size_t kMostExplainedRows = 3;
// A reagent's name may have two words.
constexpr std::ptrdiff_t kFewestSpacesOfNote = 2;
// A longer run of such rows is data.
constexpr std::size_t kMostFooterRows = 10;
constexpr std::size_t kMostListedRows = 100;
constexpr std::array<std::string_view, 7> kPendingWords = {"pending", "planned", "todo", "to do",
                                                           "tbd",     "not run", "?"};
constexpr std::array<std::string_view, 6> kSummaryWords = {"total", "totals", "grand total",
                                                           "sum",   "mean",   "average"};

/// The table's rows that have no fault, from 0. The others are reported.
Indices usable_pool_rows(const Table& table, const RowFaults& faults, const LoadReporter& reporter) {
  if (table.rows() == 0) throw InputError(table.source() + ": it has no rows of data");
  const auto describe = [&](Index row) {
    return fmt::format("{}, row {} (line {}): {}", table.source(), row + 1, table.line(row), faults.at(row));
  };
  if (faults.size() == table.rows()) throw InputError(describe(0) + ", and no other row can be used either");
  Indices usable = first_indices(static_cast<Index>(table.rows()));
  std::erase_if(usable, [&](Index row) { return faults.contains(row); });
  if (faults.size() <= kMostExplainedRows) {
    for (const auto& fault : faults) reporter.notice(describe(fault.first) + ". It is left out.");
    return usable;
  }
  Indices listed;
  for (auto fault = std::next(faults.begin()); fault != faults.end() && listed.size() < kMostListedRows;
       ++fault)
    listed.push_back(fault->first + 1);
  reporter.notice(fmt::format("{}. It is one of {} rows that are left out; the others are {}{}.",
                              describe(faults.begin()->first), faults.size(), fmt::join(listed, ", "),
                              listed.size() + 1 < faults.size() ? " and more" : ""));
  return usable;
}

struct Candidates {
  /// Positions among the usable rows.
  Indices kept;
  /// As Pool takes them.
  Indices rows;
  PoolNames names;
};

/// `firsts` has, for each usable row, the position among them of the first that has the same `content`.
Candidates merge_repeated_rows(const Table& table, const Indices& usable, const Indices& firsts,
                               const std::vector<std::size_t>& content_columns, const PoolColumns& others,
                               const LoadReporter& reporter, std::string_view content) {
  Candidates found;
  PoolNames& names = found.names;
  std::vector<std::size_t> unused;
  const std::vector<std::size_t> outputs = columns_named(table, others.outputs);
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::count(outputs, column) > 0 || std::ranges::count(content_columns, column) > 0) continue;
    unused.push_back(column);
    names.unused_columns.push_back(table.names()[column]);
  }
  const std::optional<std::size_t> id_column = pool_id_column(table, others.id, unused);
  names.shows_ids = !others.id.empty();
  if (id_column)
    names.id_column = names.shows_ids ? others.id : table.has_header() ? table.names()[*id_column] : "id";

  Indices positions(usable.size());
  for (Index i = 0; i < std::ssize(usable); ++i) {
    const std::string_view id = id_column ? table.shown_text(usable[i], *id_column) : "";
    positions[i] = firsts[i] == i ? std::ssize(found.kept) : positions[firsts[i]];
    if (firsts[i] != i) {
      names.merged.push_back({usable[i] + 1, positions[i], std::string(id)});
      continue;
    }
    found.kept.push_back(i);
    found.rows.push_back(usable[i] + 1);
    if (id_column) names.ids.emplace_back(id);
  }
  if (!names.merged.empty()) {
    const MergedRow& first = names.merged.front();
    reporter.notice(fmt::format(
        "{}: rows with the same {}, such as rows {} and {}, are one candidate. So {} rows give {} "
        "candidates.",
        table.source(), content, found.rows[first.position], first.row, usable.size(), found.kept.size()));
  }
  return found;
}

Indices first_with_same_features(const Matrix& points) {
  std::unordered_map<std::string_view, Index> seen(points.cols());
  Indices firsts(points.cols());
  for (Index j = 0; j < points.cols(); ++j) {
    const std::string_view bytes(reinterpret_cast<const char*>(points.col(j).data()),
                                 sizeof(double) * points.rows());
    firsts[j] = seen.try_emplace(bytes, j).first->second;
  }
  return firsts;
}

/// NaN unless the row has been run, and has not failed.
double pool_cell_value(const Table& table, std::size_t row, std::size_t column) {
  if (const std::optional<double> number = table.try_number(row, column)) return *number;
  if (const auto fault = fault_of_pool_value(table.text(row, column))) table.refuse(row, column, *fault);
  return std::numeric_limits<double>::quiet_NaN();
}

/// A total or a footnote below a table has empty cells too, which must not pass for categories.
void add_footer_faults(const Table& table, const std::vector<std::size_t>& features, RowFaults& faults) {
  for (std::size_t row = table.rows(); row-- > 1 && row + kMostFooterRows >= table.rows();) {
    std::vector<std::string_view> cells;
    for (std::size_t column = 0; column < table.columns(); ++column) {
      if (!table.shown_text(row, column).empty()) cells.push_back(table.shown_text(row, column));
    }
    const auto is_empty = [&](std::size_t column) { return table.shown_text(row, column).empty(); };
    if (cells.empty() || std::ranges::none_of(features, is_empty)) return;
    const auto repeats_text = [&] {
      for (std::size_t above = 0; above < row; ++above) {
        if (table.shown_text(above, 0) == cells[0]) return true;
      }
      return false;
    };
    const bool is_note =
        cells.size() == 1 && std::ranges::count(table.shown_text(row, 0), ' ') >= kFewestSpacesOfNote;
    if ((!is_note && std::ranges::count(kSummaryWords, folded_name(cells[0])) == 0) || repeats_text()) return;
    faults.emplace(row, quoted_excerpt(cells[0]) + " is taken for a total or a note");
  }
}

bool holds_mostly_numbers(const Table& table, std::size_t column) {
  Index lead = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.shown_text(row, column);
    if (!is_missing_number(cell)) lead += looks_like_amount(cell) ? 1 : -1;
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

/// Which of the features are numbers. A row that lacks one has a fault.
std::vector<bool> find_number_features(const Table& table, const PoolContents& contents, RowFaults& faults) {
  std::vector<bool> numeric;
  for (const std::string& name : contents.features) {
    const std::size_t column = table.column(name);
    numeric.push_back(std::ranges::count(contents.categorical, name) == 0 &&
                      holds_mostly_numbers(table, column));
    for (Index row = 0; numeric.back() && row < static_cast<Index>(table.rows()); ++row) {
      if (is_missing_number(table.text(row, column)))
        faults.emplace(row, "it has no value of " + quoted_excerpt(name));
    }
  }
  return numeric;
}

void notice_empty_cells(const Table& table, const FeatureTable& features, const LoadReporter& reporter) {
  std::vector<std::string> names;
  for (Index i = 0; i < features.space.dimension(); ++i) {
    const Variable& variable = features.space.variable(i);
    if (features.is_molecule(i) ? std::ranges::count(features.molecules[i]->molecules()->smiles, "") > 0
                                : std::ranges::count(variable.categories, "", &Category::label) > 0)
      names.push_back(quoted_excerpt(variable.name));
  }
  if (names.empty()) return;
  reporter.notice(fmt::format("{}: an empty cell of {} is a category of its own.", table.source(),
                              fmt::join(names, " or ")));
}

}  // namespace

std::vector<std::string> PoolContents::columns() const {
  std::vector<std::string> names = smiles;
  if (!sequence.empty()) names.push_back(sequence);
  names.insert(names.end(), features.begin(), features.end());
  return names;
}

Pool read_molecule_pool(const Table& table, const std::string& smiles_column, const MorganOptions& options,
                        const std::filesystem::path& cache_folder, const LoadReporter& reporter,
                        const PoolColumns& others) {
  return read_library_pool(table, smiles_column, options.as_fingerprint(), cache_folder, reporter, others);
}

Pool read_library_pool(const Table& table, const std::string& smiles_column,
                       const FingerprintOptions& options, const std::filesystem::path& cache_folder,
                       const LoadReporter& reporter, const PoolColumns& others) {
  const std::size_t column = column_of_smiles(table, smiles_column);
  std::vector<std::string> smiles(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) smiles[row] = table.text(row, column);
  BitRows fingerprints = cached_fingerprints_of(smiles, options, cache_folder, reporter);
  RowFaults faults;
  for (Index row = 0; row < std::ssize(smiles); ++row) {
    if (fingerprints.is_blank(row)) faults[row] = smiles_fault(table.source(), smiles[row]);
  }
  Molecules molecules{smiles_column,  std::move(smiles), std::move(fingerprints),
                      options.radius, options.bits,      options.kind};
  const Indices usable = usable_pool_rows(table, faults, reporter);
  molecules.keep(usable);
  Candidates candidates = merge_repeated_rows(
      table, usable, first_with_same_structure(molecules.smiles, molecules.fingerprints, cache_folder),
      {column}, others, reporter, "structure");
  molecules.keep(candidates.kept);
  return Pool(std::move(molecules), std::move(candidates.rows), std::move(candidates.names));
}

Pool read_feature_pool(const Table& table, const std::vector<std::string>& features,
                       const std::vector<std::string>& categorical, const LoadReporter& reporter,
                       const PoolColumns& others) {
  return read_mixed_pool(table, {.features = features, .categorical = categorical}, {}, reporter, others);
}

Pool read_mixed_pool(const Table& table, const PoolContents& contents,
                     const std::filesystem::path& cache_folder, const LoadReporter& reporter,
                     const PoolColumns& others) {
  std::vector<std::size_t> content_columns;
  for (const std::string& name : contents.columns()) content_columns.push_back(table.column(name));
  RowFaults faults;
  const std::vector<bool> numeric = find_number_features(table, contents, faults);
  add_footer_faults(table, content_columns, faults);
  std::vector<MoleculeColumn> molecule_columns;
  for (const std::string& name : contents.smiles)
    molecule_columns.emplace_back(table, name, contents.fingerprint, cache_folder, reporter, faults);
  const Index length = contents.sequence.empty() ? 0 : sequence_length(table, contents.sequence, faults);
  const Indices usable = usable_pool_rows(table, faults, reporter);

  std::vector<Variable> variables;
  std::vector<std::shared_ptr<const Pool>> molecules;
  Matrix points(std::ssize(contents.smiles) + length + std::ssize(contents.features), std::ssize(usable));
  Vector values(points.cols());
  const auto add = [&](Variable variable) {
    points.row(std::ssize(variables)) = values.transpose();
    variables.push_back(std::move(variable));
  };
  for (MoleculeColumn& column : molecule_columns) {
    const Pool& own = *molecules.emplace_back(column.take(usable, values));
    add(Variable::integer(own.molecules()->column, 0, static_cast<double>(own.size() - 1)));
  }
  for (Index i = 0; i < length; ++i) add(read_sequence_position(table, contents.sequence, i, usable, values));
  for (std::size_t i = 0; i < numeric.size(); ++i)
    add((numeric[i] ? read_number_feature : read_category_feature)(table, contents.features[i], usable,
                                                                   values));
  if (points.cols() > 1 && std::ranges::all_of(variables, &Variable::is_fixed))
    throw InputError(table.source() + ": every row has the same features");

  FeatureTable features{Space(std::move(variables)), std::move(points), std::move(molecules),
                        contents.sequence, length};
  notice_empty_cells(table, features, reporter);
  Candidates candidates = merge_repeated_rows(table, usable, first_with_same_features(features.points),
                                              content_columns, others, reporter, "features");
  if (!candidates.names.merged.empty()) features.points = columns(features.points, candidates.kept);
  return Pool(std::move(features), std::move(candidates.rows), std::move(candidates.names));
}

std::optional<std::string> fault_of_pool_value(std::string_view cell) {
  if (is_untried_cell(cell) || is_missing_number(cell) || folded_name(cell) == "failed") return std::nullopt;
  return quoted_excerpt(cell) + " is not a number, nor 'failed', 'pending' or empty";
}

bool is_pending_word(std::string_view cell) {
  return std::ranges::count(kPendingWords, folded_name(cell)) > 0;
}

bool is_untried_cell(std::string_view cell) {
  // As in results, nan is what a run gave.
  return is_missing_number(cell) ? folded_name(cell) != "nan" : is_pending_word(cell);
}

std::vector<std::size_t> columns_named(const Table& table, const std::vector<std::string>& names) {
  std::vector<std::size_t> found;
  for (const std::string& name : names) {
    if (const auto column = table.find_column(name)) found.push_back(*column);
  }
  return found;
}

Vector read_pool_values(const Table& table, std::size_t column, const Pool& pool) {
  Vector means(pool.size());
  for (Index i = 0; i < means.size(); ++i) means[i] = pool_cell_value(table, pool.row(i) - 1, column);
  Vector counts = means.array().isFinite().cast<double>();
  for (const MergedRow& merged : pool.names().merged) {
    const double value = pool_cell_value(table, merged.row - 1, column);
    if (!std::isfinite(value)) continue;
    double& mean = means[merged.position];
    const double count = ++counts[merged.position];
    mean = count == 1 ? value : mean + (value - mean) / count;
  }
  return means;
}

}  // namespace sober
