#include "sober/algorithms/baselines/decoupled_thompson.hpp"

#include "sober/algorithms/baselines/conditioned.hpp"
#include "sober/algorithms/baselines/search.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/pathwise.hpp"

namespace sober::baselines {

void DecoupledThompsonOptions::read(OptionReader& reader, IfKnown<Space> space) {
  shared.read(reader, space);
  reader.integer("features", features, 16, 65'536);
  reader.integer("refinements", refinements, 0, 100);
}

void DecoupledThompson::choose(Round& round, Rng& rng) const {
  round.fill([&](Index count) {
    Matrix points = promising_candidates(round, count, rng);
    if (points.cols() == 0) return points;
    const PathwiseSamples paths(round.posterior().given_pending(round.chosen()), count, rng,
                                {.features = features_});
    Matrix values = paths.values(points);
    const auto winners = [&] { return columns(points, distinct_maximisers(Matrix(values.transpose()))); };
    PointSet seen(points.rows());
    seen.insert_all(points);
    // Every draw is valued at every neighbour: that is one product, and draws share their peaks.
    for (Index step = 0; step < refinements_; ++step) {
      const Matrix near = fresh_neighbours(round, winners(), round.candidates_for(count) / 2, 0, seen, rng);
      values = side_by_side(values, paths.values(near));
      points = side_by_side(points, near);
    }
    return winners();
  });
}

}  // namespace sober::baselines
