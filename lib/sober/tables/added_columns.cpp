#include "sober/tables/added_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {
namespace {

// More than a deviation is good for, so that sorting by the mean leaves few ties.
constexpr int kDigitsOfDeviation = 4;
constexpr int kMostForecastDigits = 15;

WrittenCell forecast_cell(double value, double sd) {
  if (std::isnan(value)) return {};
  const double further = std::floor(std::log10(std::abs(value))) - std::floor(std::log10(sd));
  const double digits =
      sd > 0 ? std::clamp<double>(kDigitsOfDeviation + further, 1, kMostForecastDigits) : kMostForecastDigits;
  return {.number = parse_number(fmt::format("{:.{}g}", value + 0.0, static_cast<int>(digits)))};
}

}  // namespace

std::vector<std::string> AddedColumns::names() const {
  std::vector<std::string> all;
  for (const auto* part : {&wells, &forecast}) {
    for (const WrittenColumn& column : *part) all.push_back(column.name);
  }
  return all;
}

std::vector<WrittenColumn> well_columns(const Plate& plate, Index count) {
  std::vector<WrittenColumn> added = {{"well"}, {"plate_in_batch"}};
  for (Index j = 0; j < count; ++j) {
    const Index number = j / plate.wells() + 1;
    added[0].cells.push_back({plate.well_name(j)});
    added[1].cells.push_back({.number = static_cast<double>(number)});
  }
  if (count <= plate.wells()) added.pop_back();
  return added;
}

std::vector<WrittenColumn> forecast_columns(const Problem& problem, const std::vector<Forecast>& forecasts) {
  const std::vector<std::string> names = problem.output_names();
  std::vector<WrittenColumn> added;
  for (std::size_t k = 0; k < names.size(); ++k) {
    WrittenColumn means{names[k] + "_mean"};
    WrittenColumn sds{names[k] + "_sd"};
    for (Index j = 0; k < forecasts.size() && j < forecasts[k].mean.size(); ++j) {
      means.cells.push_back(forecast_cell(forecasts[k].mean[j], forecasts[k].sd[j]));
      sds.cells.push_back(forecast_cell(forecasts[k].sd[j], forecasts[k].sd[j]));
    }
    added.push_back(std::move(means));
    added.push_back(std::move(sds));
  }
  return added;
}

std::optional<std::string> clashing_column(const std::vector<std::string>& names, const Problem& problem) {
  std::vector<std::string> own = result_columns(problem);
  own.push_back(problem.error_name);
  own.insert(own.end(), problem.error_names.begin(), problem.error_names.end());
  for (const std::string& name : names) {
    if (std::ranges::count(own, column_key(name), column_key) > 0) return name;
  }
  return std::nullopt;
}

}  // namespace sober
