#pragma once

// The points that a forecast is wanted for, and the same table with it.

#include <optional>
#include <string>
#include <vector>

#include "sober/tables/added_columns.hpp"

namespace sober {

struct ForecastPoints {
  Matrix points;
  /// The table's row of each point.
  Indices rows = {};
  /// The space with what only the points have, such as a molecule outside the library; none if they need
  /// nothing more. Points of the space keep their coordinates in it.
  std::optional<Space> wider_space = {};
  std::vector<std::string> warnings = {};
};

/// A point for every row, legal or not. Throws InputError, naming the place, for a row that gives none.
ForecastPoints read_forecast_points(const Table& table, const Space& space);

/// For the table of a pool's own file: a point for every row that the pool did not leave out.
ForecastPoints candidates_to_forecast(const Table& table, const Pool& pool);

/// The table with each output's two columns at its end. A column that has such a name already gets another,
/// with a sentence in `notices`.
WrittenTable with_forecast(const Table& table, const Problem& problem, const ForecastPoints& read,
                           const std::vector<Forecast>& forecasts, std::vector<std::string>& notices);

}  // namespace sober
