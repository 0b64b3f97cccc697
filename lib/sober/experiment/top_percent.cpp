#include "sober/experiment/top_percent.hpp"

#include <algorithm>
#include <set>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/space/pool.hpp"

namespace sober {

void note_top_percent(const Problem& problem, const History& history, Batch& batch) {
  if (!problem.optimum || problem.optimum->in_top_percent.empty()) return;
  const std::vector<bool>& in_top = problem.optimum->in_top_percent;
  std::set<Index> found;
  for (const Index position : pool_positions(side_by_side(history.points, batch.points))) {
    if (position < std::ssize(in_top) && in_top[position]) found.insert(position);
  }
  batch.diagnostics["top_1_percent_found"] =
      static_cast<double>(found.size()) / static_cast<double>(std::count(in_top.begin(), in_top.end(), true));
}

}  // namespace sober
