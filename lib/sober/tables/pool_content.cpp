#include "sober/tables/pool_content.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <limits>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "sober/chem/fingerprint.hpp"
#include "sober/chem/same_structure.hpp"
#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/tables/pool_table.hpp"
#include "sober/tables/printable.hpp"
#include "sober/tables/structure_columns.hpp"

namespace sober {
namespace {

// A spreadsheet saves numbers as it shows them. This share of a feature's range is taken for rounding.
constexpr double kRoundedFeatureShare = 1e-2;
// A feature that differs by less than this share of itself has lost only a double's last digits.
constexpr double kLastDigitsShare = 1e-12;

/// The rows of a table that have each content.
using RowsByContent = std::unordered_map<std::string_view, std::vector<std::size_t>>;

/// The first row of each content, in the table's order.
std::vector<std::size_t> first_rows_of(const RowsByContent& wanted) {
  std::vector<std::size_t> firsts;
  for (const auto& entry : wanted) firsts.push_back(entry.second.front());
  std::ranges::sort(firsts);
  return firsts;
}

class MoleculeContent final : public PoolContent {
 public:
  MoleculeContent(const Table& table, const Pool& pool, std::optional<std::size_t> column)
      : PoolContent(table.rows()), table_(table), pool_(pool), column_(column) {
    RowsByContent wanted;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (!smiles(row).empty()) wanted[smiles(row)].push_back(row);
    }
    for (Index i = 0; i < pool.size() && !wanted.empty(); ++i) {
      const auto found = wanted.extract(pool.molecules()->smiles[i]);
      if (!found) continue;
      for (const std::size_t row : found.mapped()) place(row, i, false);
    }
    if (!wanted.empty()) place_by_structure(wanted);
  }

  [[nodiscard]] std::optional<std::size_t> differing_column(std::size_t row, Index candidate) const override {
    return smiles(row).empty() || position(row) == candidate ? std::nullopt : column_;
  }

  [[nodiscard]] Pool wider_pool() const override {
    return outside_.smiles.empty() ? pool_ : pool_.with_outside_molecules(outside_);
  }

 private:
  [[nodiscard]] std::string_view smiles(std::size_t row) const {
    return column_ ? table_.text(row, *column_) : "";
  }

  void refuse(const std::vector<std::size_t>& rows, const std::string& cause) {
    for (const std::size_t row : rows)
      add_fault(row, table_.place(row, column_.value_or(0)) + ": " + quoted_excerpt(smiles(row)) + cause);
  }

  void place_by_structure(const RowsByContent& wanted) {
    const Molecules& library = *pool_.molecules();
    if (library.bits == 0) {
      for (const auto& entry : wanted) refuse(entry.second, " is not in the pool. Write it as the pool does");
      return;
    }
    std::vector<std::string> texts;
    for (const std::size_t row : first_rows_of(wanted)) texts.emplace_back(smiles(row));
    outside_.fingerprints = fingerprints_of(texts, library.options());
    Indices found = find_structures(texts, outside_.fingerprints, library.smiles, library.fingerprints);
    const Indices firsts = first_with_same_structure(texts, outside_.fingerprints, {});
    Indices kept;
    for (Index k = 0; k < std::ssize(texts); ++k) {
      const std::vector<std::size_t>& rows = wanted.at(texts[k]);
      if (outside_.fingerprints.is_blank(k)) {
        refuse(rows, " is not the SMILES of a valid molecule");
        continue;
      }
      if (found[k] < 0 && firsts[k] != k) found[k] = found[firsts[k]];
      if (found[k] < 0) {
        found[k] = pool_.known() + std::ssize(kept);
        kept.push_back(k);
        outside_.smiles.push_back(texts[k]);
      }
      for (const std::size_t row : rows) place(row, found[k], found[k] < pool_.size());
    }
    outside_.fingerprints.keep(kept);
  }

  const Table& table_;
  const Pool& pool_;
  std::optional<std::size_t> column_;
  Molecules outside_;
};

std::string_view feature_bytes(const Matrix& points, Index position) {
  return {reinterpret_cast<const char*>(points.col(position).data()), sizeof(double) * points.rows()};
}

double rounding_tolerance(const Variable& feature) {
  if (!feature.is_ordered()) return 0;
  return kRoundedFeatureShare * (feature.is_fixed() ? std::abs(feature.low) : feature.high - feature.low);
}

/// How far a number may have been from this one before it was rounded to these decimals.
double half_of_last_decimal(double value) {
  const auto has_more_decimals = [&](double unit) {
    return std::abs(std::remainder(value, unit)) > kLastDigitsShare * std::abs(value);
  };
  double unit = 1;
  while (unit > std::numeric_limits<double>::min() && has_more_decimals(unit)) unit /= 10;
  return unit / 2 + kLastDigitsShare * std::abs(value);
}

class FeatureContent final : public PoolContent {
 public:
  FeatureContent(const Table& table, const Pool& pool, const Columns& columns)
      : PoolContent(table.rows()),
        table_(table),
        pool_(pool),
        features_(*pool.features()),
        variables_(pool.features()->space.variables()),
        levels_(variables_.size()),
        points_(std::ssize(variables_), static_cast<Index>(table.rows())) {
    for (Index i = 0; i < points_.rows(); ++i) columns_.push_back(columns[features_.column_of(i)]);
    for (Index i = 0; features_.is_molecule(i); ++i) {
      const Pool& own = *features_.molecules[i];
      molecules_.push_back(PoolContent::of(table, own, {columns_[i]}));
      const std::vector<std::string>& smiles = own.molecules()->smiles;
      const auto absent = std::ranges::find_if(smiles, is_absent_molecule);
      absent_.push_back(absent == smiles.end() ? kNotGiven : static_cast<double>(absent - smiles.begin()));
    }
    RowsByContent wanted;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const auto j = static_cast<Index>(row);
      for (Index i = 0; i < points_.rows(); ++i) points_(i, j) = coordinate(row, i);
      if (!points_.col(j).hasNaN()) wanted[feature_bytes(points_, j)].push_back(row);
    }
    for (Index i = 0; i < pool.size() && !wanted.empty(); ++i) {
      const auto found = wanted.extract(feature_bytes(pool.features()->points, i));
      if (!found) continue;
      for (const std::size_t row : found.mapped()) place(row, i, false);
    }
    for (const std::size_t first : first_rows_of(wanted)) {
      const auto j = static_cast<Index>(first);
      const std::optional<Index> rounded = sole_candidate_rounding_to(points_.col(j));
      const Index position = rounded.value_or(pool.known() + std::ssize(outside_));
      if (!rounded) outside_.push_back(j);
      for (const std::size_t row : wanted.at(feature_bytes(points_, j)))
        place(row, position, rounded.has_value());
    }
  }

  [[nodiscard]] std::optional<std::size_t> differing_column(std::size_t row, Index candidate) const override {
    // A row may give its number or id alone, and leave every feature empty.
    const auto is_empty = [&](const auto& column) { return !column || table_.text(row, *column).empty(); };
    if (std::ranges::all_of(columns_, is_empty)) return std::nullopt;
    for (Index i = 0; i < points_.rows(); ++i) {
      const double given = points_(i, static_cast<Index>(row));
      const double own = pool_.features()->points(i, candidate);
      if (std::isnan(given) ? is_empty(columns_[i]) : std::abs(given - own) <= tolerance(i)) continue;
      if (std::isnan(given) || !variables_[i].is_labelled() ||
          printable(variables_[i].shown(given).label) != printable(variables_[i].shown(own).label))
        return columns_[i];
    }
    return std::nullopt;
  }

  [[nodiscard]] Pool wider_pool() const override {
    const Matrix outside = columns(points_, outside_);
    std::vector<Variable> variables = variables_;
    for (Index i = 0; i < outside.rows() && outside.cols() > 0; ++i) {
      // A model ignores a feature that has no range. Any other keeps the candidates' scale.
      if (!variables[i].is_ordered() || !variables[i].is_fixed()) continue;
      variables[i].low = std::min(variables[i].low, outside.row(i).minCoeff());
      variables[i].high = std::max(variables[i].high, outside.row(i).maxCoeff());
    }
    std::vector<std::shared_ptr<const Pool>> molecules = features_.molecules;
    for (std::size_t i = 0; i < molecules.size(); ++i) {
      molecules[i] = std::make_shared<const Pool>(molecules_[i]->wider_pool());
      variables[i].high = static_cast<double>(molecules[i]->known() - 1);
    }
    return pool_.with_outside_features({Space(std::move(variables)), outside, std::move(molecules)});
  }

 private:
  static constexpr double kNotGiven = std::numeric_limits<double>::quiet_NaN();

  [[nodiscard]] double tolerance(Index feature) const {
    return features_.is_molecule(feature) ? 0 : rounding_tolerance(variables_[feature]);
  }

  /// NaN where the row does not give it.
  double coordinate(std::size_t row, Index feature) {
    const std::optional<std::size_t> column = columns_[feature];
    if (!column) return kNotGiven;
    const Variable& variable = variables_[feature];
    const std::string_view cell = table_.text(row, *column);
    if (features_.is_molecule(feature)) return molecule_position(row, cell, feature);
    if (cell.empty() && std::ranges::count(variable.categories, "", &Category::label) == 0) return kNotGiven;
    try {
      if (const auto position = features_.sequence_position(feature))
        return letter_level(row, *column, *position, variables_[feature]);
      if (!variable.is_labelled()) return read_coordinate(table_, row, *column, variable);
      auto& levels = levels_[feature];
      if (!levels.contains(cell)) levels.emplace(cell, level(row, *column, variables_[feature]));
      return levels.at(cell);
    } catch (const InputError& error) {
      add_fault(row, error.what());
      return kNotGiven;
    }
  }

  double molecule_position(std::size_t row, std::string_view cell, Index feature) {
    if (!std::isnan(absent_[feature]) && is_absent_molecule(cell)) return absent_[feature];
    const PoolContent& column = *molecules_[feature];
    if (const std::optional<Index> position = column.position(row)) return static_cast<double>(*position);
    if (!column.fault(row).empty()) add_fault(row, column.fault(row));
    return kNotGiven;
  }

  /// Letter case counts only where the pool has both. A letter that it lacks there is added to the variable.
  double letter_level(std::size_t row, std::size_t column, Index position, Variable& variable) const {
    const std::string_view cell = table_.text(row, column);
    if (position == 0 || std::ssize(cell) != features_.sequence_length) {
      const std::string fault = sequence_fault(cell, features_.sequence_length);
      if (!fault.empty()) table_.refuse(row, column, fault);
    }
    const int letter = static_cast<unsigned char>(cell[position]);
    for (const int wanted : {letter, std::toupper(letter), std::tolower(letter)}) {
      const auto found =
          std::ranges::find(variable.categories, std::string(1, static_cast<char>(wanted)), &Category::label);
      if (found != variable.categories.end()) return static_cast<double>(found - variable.categories.begin());
    }
    variable.categories.push_back({std::string(1, cell[position]), std::nullopt});
    return ++variable.high;
  }

  /// A category that the pool lacks is added to the variable.
  double level(std::size_t row, std::size_t column, Variable& variable) const {
    try {
      return read_coordinate(table_, row, column, variable);
    } catch (const InputError&) {
      const std::string_view cell = table_.text(row, column);
      const auto printed = std::ranges::find_if(
          variable.categories, [&](const Category& category) { return printable(category.label) == cell; });
      if (printed != variable.categories.end())
        return static_cast<double>(printed - variable.categories.begin());
      if (variable.categories.size() >= 2 * kMostPoolCategories) throw;
      variable.categories.push_back({std::string(cell), std::nullopt});
      return ++variable.high;
    }
  }

  [[nodiscard]] std::optional<Index> sole_candidate_rounding_to(const VectorView& point) const {
    Vector reach(point.size());
    for (Index i = 0; i < point.size(); ++i)
      reach[i] = std::min(tolerance(i), half_of_last_decimal(point[i]));
    const Matrix& candidates = pool_.features()->points;
    std::optional<Index> found;
    for (Index j = 0; j < pool_.size(); ++j) {
      Index i = 0;
      while (i < point.size() && std::abs(candidates(i, j) - point[i]) <= reach[i]) ++i;
      if (i < point.size()) continue;
      if (found) return std::nullopt;
      found = j;
    }
    return found;
  }

  const Table& table_;
  const Pool& pool_;
  const FeatureTable& features_;
  /// One for each variable.
  Columns columns_;
  /// For each column of molecules, their places in it, and that of "no molecule" or NaN.
  std::vector<std::unique_ptr<PoolContent>> molecules_;
  std::vector<double> absent_;
  std::vector<Variable> variables_;
  /// For each category's column, the level of each cell met so far.
  std::vector<std::unordered_map<std::string_view, double>> levels_;
  Matrix points_;
  /// The first row of each point that the pool lacks.
  Indices outside_;
};

}  // namespace

std::unique_ptr<PoolContent> PoolContent::of(const Table& table, const Pool& pool, const Columns& columns) {
  if (pool.molecules() != nullptr) return std::make_unique<MoleculeContent>(table, pool, columns[0]);
  return std::make_unique<FeatureContent>(table, pool, columns);
}

std::string PoolContent::fault(std::size_t row) const {
  const auto found = faults_.find(row);
  return found == faults_.end() ? "" : found->second;
}

void PoolContent::place(std::size_t row, Index position, bool is_inexact) {
  positions_[row] = position;
  is_inexact_[row] = is_inexact;
}

}  // namespace sober
