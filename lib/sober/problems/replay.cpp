#include "sober/problems/replay.hpp"

#include <cmath>
#include <memory>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/outputs/pareto.hpp"
#include "sober/space/pool.hpp"

namespace sober {

void replay_values(Problem& problem, Vector values) {
  if (!problem.space.pool() || problem.space.pool()->size() != values.size())
    throw InputError("replaying needs a pool, and one value for each of its candidates");
  Vector scores(values.size());
  Index known = 0;
  for (Index i = 0; i < values.size(); ++i) {
    scores[i] = std::isfinite(values[i]) ? to_score(problem.goal, values[i]) : -kInfinity;
    known += std::isfinite(values[i]) ? 1 : 0;
  }
  if (known > 0) {
    const Indices top = largest(scores, (known + 99) / 100);
    problem.optimum = Optimum{values[top.front()], pool_points({top.front()})};
    for (const double score : scores) problem.optimum->in_top_percent.push_back(score >= scores[top.back()]);
  }
  problem.objective = [table = std::make_shared<const Vector>(std::move(values))](const VectorView& point) {
    return (*table)[static_cast<Index>(point[0])];
  };
}

void replay_outputs(Problem& problem, Matrix outputs) {
  const auto& pool = problem.space.pool();
  if (!pool || !problem.aims || pool->size() != outputs.cols() ||
      problem.aims->output_count() != outputs.rows())
    throw InputError("replaying needs a pool, aims, and a column of outputs for each candidate");
  const Aims& aims = *problem.aims;
  if (aims.worst_losses().allFinite())
    problem.best_hypervolume =
        hypervolume(aims.losses(columns(outputs, aims.counting(outputs))), aims.worst_losses());
  problem.set_measurement(
      [table = std::make_shared<const Matrix>(std::move(outputs))](const VectorView& point) {
        return Vector(table->col(static_cast<Index>(point[0])));
      });
}

}  // namespace sober
