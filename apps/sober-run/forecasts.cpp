#include "forecasts.hpp"

#include <cmath>
#include <optional>
#include <string>

#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober::app {

std::vector<Forecast> available_forecasts(const Campaign& campaign, const Problem& problem,
                                          const Matrix& points) {
  const std::vector<std::string> names = problem.output_names();
  const Vector unknown = Vector::Constant(points.cols(), std::nan(""));
  std::vector<Forecast> forecasts(names.size(), {unknown, unknown});
  for (Index k = 0; k < std::ssize(names); ++k) {
    std::optional<std::string> obstacle = campaign.prediction_obstacle(k);
    try {
      if (!obstacle) forecasts[k] = campaign.predict_output(k, points);
    } catch (const NumericalError& error) {
      obstacle = error.what();
    }
    if (obstacle)
      log_notice("The predictions" + (names.size() > 1 ? " of " + quoted_excerpt(names[k]) : "") +
                 " are left empty, as " + *obstacle + ".");
  }
  return forecasts;
}

}  // namespace sober::app
