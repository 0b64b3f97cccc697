#pragma once

// Columns that are written beside points, and never read back.

#include <optional>
#include <string>
#include <vector>

#include "sober/model/forecast.hpp"
#include "sober/problems/problem.hpp"
#include "sober/tables/wells.hpp"
#include "sober/tables/written_table.hpp"

namespace sober {

struct AddedColumns {
  /// Ahead of the points' columns.
  std::vector<WrittenColumn> wells = {};
  /// After them.
  std::vector<WrittenColumn> forecast = {};

  [[nodiscard]] std::vector<std::string> names() const;
};

/// `well`, and also `plate_in_batch` if one plate is not enough.
std::vector<WrittenColumn> well_columns(const Plate& plate, Index count);

/// NAME_mean and NAME_sd for each output, with a forecast for each, or for none to have only the names. Both
/// are rounded to the deviation's fourth digit. What is NaN is left empty.
std::vector<WrittenColumn> forecast_columns(const Problem& problem, const std::vector<Forecast>& forecasts);

/// The first of `names` that a results file could not tell from a column of the problem's own, if any.
std::optional<std::string> clashing_column(const std::vector<std::string>& names, const Problem& problem);

}  // namespace sober
