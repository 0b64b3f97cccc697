#include "sober/tables/point_table.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_rows.hpp"

namespace sober {
namespace {

std::optional<bool> truth_of_word(std::string_view text) {
  const std::string word = folded_name(text);
  if (word == "true" || word == "yes" || word == "y" || word == "on") return true;
  if (word == "false" || word == "no" || word == "n" || word == "off") return false;
  return std::nullopt;
}

double read_binary_cell(const Table& table, std::size_t row, std::size_t column) {
  if (const auto number = table.try_number(row, column)) {
    if (*number == 0 || *number == 1) return *number == 1 ? 1 : 0;
  } else if (const auto truth = truth_of_word(table.text(row, column))) {
    return *truth ? 1 : 0;
  }
  table.refuse(row, column,
               quoted_excerpt(table.text(row, column)) + " is not one of 0, 1, false, true, no, yes");
}

/// The position of the only category that matches.
template <class Predicate>
std::optional<double> sole_category(const Variable& variable, Predicate matches) {
  const auto& categories = variable.categories;
  const auto first = std::find_if(categories.begin(), categories.end(), matches);
  if (first == categories.end() || std::any_of(first + 1, categories.end(), matches)) return std::nullopt;
  return static_cast<double>(first - categories.begin());
}

std::string listed_categories(const Variable& variable) {
  constexpr std::size_t kMostShown = 20;
  std::string list;
  for (std::size_t i = 0; i < std::min(variable.categories.size(), kMostShown); ++i) {
    if (i > 0) list += ", ";
    list += quoted_excerpt(variable.categories[i].label);
  }
  return variable.categories.size() > kMostShown ? list + ", ..." : list;
}

double read_category_cell(const Table& table, std::size_t row, std::size_t column, const Variable& variable) {
  const std::string_view cell = table.text(row, column);
  if (const auto exact = sole_category(variable, [&](const Category& c) { return c.label == cell; }))
    return *exact;
  const std::string folded = folded_name(cell);
  if (const auto alike =
          sole_category(variable, [&](const Category& c) { return folded_name(c.label) == folded; })) {
    return *alike;
  }
  // A spreadsheet saves 0.50 as 0,5, and the label 007 as 7.
  if (const auto number = table.try_number(row, column)) {
    const auto same = [&](const Category& c) {
      return (c.number ? c.number : parse_number(c.label)) == number;
    };
    if (const auto equal = sole_category(variable, same)) return *equal;
  }
  table.refuse(row, column, quoted_excerpt(cell) + " is not one of " + listed_categories(variable));
}

}  // namespace

std::vector<std::size_t> variable_columns(const Table& table, const Space& space) {
  const std::size_t count = space.variables().size();
  std::vector<std::size_t> columns(count);
  if (!table.has_header() && (table.columns() == count || table.columns() == count + 1)) {
    std::iota(columns.begin(), columns.end(), 0);
    return columns;
  }
  for (std::size_t i = 0; i < count; ++i) {
    columns[i] = table.column(space.variables()[i].name);
    for (std::size_t earlier = 0; earlier < i; ++earlier) {
      if (columns[earlier] != columns[i]) continue;
      throw InputError(table.source() + ": the variables " + quoted_excerpt(space.variables()[earlier].name) +
                       " and " + quoted_excerpt(space.variables()[i].name) +
                       " each need a column of exactly that name");
    }
  }
  return columns;
}

double read_coordinate(const Table& table, std::size_t row, std::size_t column, const Variable& variable) {
  if (variable.is_labelled()) return read_category_cell(table, row, column, variable);
  if (!variable.is_ordered()) return read_binary_cell(table, row, column);
  return table.number(row, column) + 0.0;  // −0 becomes 0, so that equal points have equal bits
}

Matrix read_points(const Table& table, const Space& space) {
  if (space.pool()) return pool_points(match_pool_rows(table, *space.pool()));
  const std::vector<std::size_t> columns = variable_columns(table, space);
  Matrix points(space.dimension(), static_cast<Index>(table.rows()));
  for (Index row = 0; row < points.cols(); ++row) {
    for (Index i = 0; i < points.rows(); ++i)
      points(i, row) = read_coordinate(table, row, columns[i], space.variable(i));
  }
  return points;
}

void write_point(CsvWriter& writer, const Space& space, const VectorView& point) {
  for (const ShownValue& value : space.shown(point)) {
    if (value.number) {
      writer.number(*value.number);
    } else {
      writer.text(value.label);
    }
  }
}

}  // namespace sober
