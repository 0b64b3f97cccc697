#pragma once

#include <optional>

#include "command.hpp"
#include "sober/tables/batch_file.hpp"

namespace sober::app {

/// Where and how `suggest` writes its batch. The arguments and the config must outlive it.
class BatchOutput {
 public:
  /// Throws InputError, before any work, if writing would lose something, or two columns would share a name.
  BatchOutput(const Arguments& arguments, const ExperimentConfig& config, const Results& results);

  /// `results` is the table that the results were read from. `forecast` is used under --predictions.
  void write(const Table& results, const Matrix& points, const std::vector<Forecast>& forecasts) const;
  [[nodiscard]] bool is_file() const { return file_.has_value(); }
  /// Under --wells.
  [[nodiscard]] const std::optional<Plate>& plate() const { return plate_; }

 private:
  [[nodiscard]] AddedColumns added_columns(Index count, const std::vector<Forecast>& forecasts) const;

  const Arguments& arguments_;
  const Problem& problem_;
  std::optional<Plate> plate_;
  std::optional<BatchFile> file_;
};

}  // namespace sober::app
