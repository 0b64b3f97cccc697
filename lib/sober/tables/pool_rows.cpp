#include "sober/tables/pool_rows.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"

namespace sober {
namespace {

// A spreadsheet saves numbers as it shows them. This share of a feature's range is taken for rounding.
constexpr double kRoundedFeatureShare = 1e-2;

std::string feature_bytes(const VectorView& point) {
  return {reinterpret_cast<const char*>(point.data()), sizeof(double) * point.size()};
}

class PoolRowMatcher {
 public:
  PoolRowMatcher(const Table& table, const Pool& pool) : table_(table), pool_(pool) {
    const std::vector<std::string> names = pool.column_names();
    const bool by_place =
        !table.has_header() && table.columns() >= names.size() && table.columns() <= names.size() + 1;
    row_column_ = by_place ? 0 : table.find_column(names[0]);
    for (std::size_t i = 1; i < names.size(); ++i) {
      // Without `row`, the content is needed: Table::column refuses its absence.
      const auto column = by_place ? i : row_column_ ? table.find_column(names[i]) : table.column(names[i]);
      if (column) content_columns_.push_back(*column);
    }
    if (content_columns_.size() + 1 < names.size()) content_columns_.clear();
  }

  Indices match() const {
    Indices positions(table_.rows());
    std::unordered_map<std::string, std::vector<std::size_t>> unnumbered;
    std::set<Index> numbered;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (row_column_ && (content_columns_.empty() || !table_.text(row, *row_column_).empty())) {
        positions[row] = by_number(row);
        numbered.insert(positions[row]);
      } else {
        unnumbered[content_of_row(row)].push_back(row);
        positions[row] = -1;
      }
    }
    if (!unnumbered.empty()) match_by_content(unnumbered, numbered, positions);
    const auto unknown = std::ranges::find(positions, -1);
    if (unknown == positions.end()) return positions;
    const auto row = static_cast<std::size_t>(unknown - positions.begin());
    throw InputError(table_.place(row) + ": no candidate of the pool has " +
                     (pool_.molecules() != nullptr ? "the SMILES " + quoted_excerpt(content_of_row(row))
                                                   : std::string("these features")) +
                     ". Write it as the pool does, or give its number in a column 'row'");
  }

 private:
  using RowsByContent = std::unordered_map<std::string, std::vector<std::size_t>>;

  void match_by_content(const RowsByContent& wanted, const std::set<Index>& numbered,
                        Indices& positions) const {
    std::unordered_map<std::string, Indices> found;
    for (Index i = 0; i < pool_.size(); ++i) {
      const std::string content = pool_.molecules() != nullptr
                                      ? pool_.molecules()->smiles[i]
                                      : feature_bytes(pool_.features()->points.col(i));
      if (wanted.contains(content)) found[content].push_back(i);
    }
    for (auto& [content, twins] : found) {
      std::stable_partition(twins.begin(), twins.end(), [&](Index twin) { return !numbered.contains(twin); });
      const std::vector<std::size_t>& rows = wanted.at(content);
      for (std::size_t k = 0; k < rows.size(); ++k) positions[rows[k]] = twins[k % twins.size()];
    }
  }

  [[nodiscard]] Vector features_of_row(std::size_t row) const {
    const Space& space = pool_.features()->space;
    Vector point(space.dimension());
    for (Index i = 0; i < point.size(); ++i)
      point[i] = read_coordinate(table_, row, content_columns_[i], space.variable(i));
    return point;
  }

  [[nodiscard]] std::string content_of_row(std::size_t row) const {
    return pool_.molecules() != nullptr ? std::string(table_.text(row, content_columns_[0]))
                                        : feature_bytes(features_of_row(row));
  }

  /// The column that shows this not to be that candidate, if any.
  [[nodiscard]] std::optional<std::size_t> differing_column(std::size_t row, Index position) const {
    for (Index i = 0; i < std::ssize(content_columns_); ++i) {
      const std::size_t column = content_columns_[i];
      if (table_.text(row, column).empty()) continue;
      if (pool_.molecules() != nullptr) {
        if (table_.text(row, column) != pool_.molecules()->smiles[position]) return column;
        continue;
      }
      const Variable& feature = pool_.features()->space.variable(i);
      const double range = feature.is_fixed() ? std::abs(feature.low) : feature.high - feature.low;
      const double gap =
          read_coordinate(table_, row, column, feature) - pool_.features()->points(i, position);
      if (std::abs(gap) > (feature.is_ordered() ? kRoundedFeatureShare * range : 0)) return column;
    }
    return std::nullopt;
  }

  [[nodiscard]] Index by_number(std::size_t row) const {
    const double number = table_.number(row, *row_column_);
    const std::optional<Index> position = pool_.position_of_row(number);
    if (!position) table_.refuse(row, *row_column_, "the pool has no usable row " + format_number(number));
    if (const auto column = differing_column(row, *position)) {
      table_.refuse(row, *column,
                    quoted_excerpt(table_.text(row, *column)) + " is not what the pool has in its row " +
                        format_number(number) +
                        ". If the pool's rows have been moved, remove the column 'row' to match by content");
    }
    return *position;
  }

  const Table& table_;
  const Pool& pool_;
  std::optional<std::size_t> row_column_;
  /// Those of the SMILES or of all the features; empty if the table lacks any.
  std::vector<std::size_t> content_columns_;
};

}  // namespace

Indices match_pool_rows(const Table& table, const Pool& pool) {
  return PoolRowMatcher(table, pool).match();
}

}  // namespace sober
