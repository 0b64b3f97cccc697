#include "sober/model/outputs/outlook.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/parallel.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "sober/outputs/feasibility.hpp"
#include "sober/outputs/gaps.hpp"
#include "sober/outputs/pareto.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

// The first of the ranked results. They hold all of a front of up to a third as many points.
constexpr Index kMostContenders = 6000;
// A larger front is thinned evenly, as every candidate is compared with all of it.
constexpr Index kMostBarResults = 1500;
constexpr Index kMostPendingOfOutputs = 300;
// In standings. If no result is within the `worst`, that is moved out until one is, by so much.
constexpr double kRoomWithinWorst = 0.1;
constexpr Index kLeastJudgedResults = 10;
constexpr Index kJudgedModelPoints = 800;

ModelPlace whole_place(const Space& space, const History& history) {
  return {space, space.pool() ? feature_encoding(space) : encode_spanning(space, history.points),
          history.latest_pending(kMostPendingOfOutputs)};
}

Matrix ceiling_columns(const Vector& ceilings) {
  Matrix found(ceilings.size(), 0);
  for (Index k = 0; k < ceilings.size(); ++k) {
    Vector column = Vector::Constant(ceilings.size(), -kInfinity);
    column[k] = ceilings[k];
    if (std::isfinite(ceilings[k])) found = side_by_side(found, column);
  }
  return found;
}

}  // namespace

Outlook::Outlook(const Space& space, const History& history, const OutputModelOptions& options, State& state,
                 Rng& rng)
    : history_(history),
      ranked_(ranked_results(space, history, std::max(options.gp.model_points, kMostContenders), rng)),
      models_(whole_place(space, history), history,
              uncrowded_first(space, history.points, ranked_.all,
                              std::max(options.gp.model_points, options.gp.fit_points)),
              options, "output_", state, rng),
      contenders_(ranked_.all.begin(),
                  ranked_.all.begin() + std::min(std::ssize(ranked_.all), kMostContenders)),
      believed_(models_.denoised(contenders_)),
      legal_(sides_of(space, columns(history.points, contenders_)).inside) {}

Indices Outlook::elite(Index count) const {
  return {ranked_.best.begin(), ranked_.best.begin() + std::min(std::ssize(ranked_.best), count)};
}

std::pair<Index, double> Outlook::least_explained() const {
  Vector shares = Vector::Zero(history_.aims->output_count());
  for (Index k = 0; k < shares.size(); ++k) {
    if (const auto& model = models_.of(k)) shares[k] = model->unexplained_share();
  }
  const Index output = largest(shares, 1)[0];
  return {output, shares[output]};
}

Bar Outlook::bar(bool as_compromise) const {
  const Aims& aims = *history_.aims;
  const Vector broken = violations(aims, believed_, Vector::Ones(aims.output_count()));
  Indices feasible = legal_;
  std::erase_if(feasible, [&](Index j) { return broken[j] > 0; });
  Bar bar{Standings(aims, believed_, feasible, as_compromise), {}, {}};
  const Matrix all = bar.standings.of(believed_);
  Vector ceilings = bar.standings.ceilings();
  if (feasible.empty()) {
    bar.front = ceiling_columns(all.rowwise().maxCoeff().array() + 1);
    return bar;
  }
  feasible = indices_at(feasible, nondominated(columns(all, feasible)));
  const Matrix front = columns(all, feasible);
  if (const double room = Gaps(front, ceiling_columns(ceilings)).widths().maxCoeff(); room < 0)
    ceilings.array() += kRoomWithinWorst - room;
  const Indices spread = widest_first(Gaps(front, ceiling_columns(ceilings)), kMostBarResults);
  bar.front = side_by_side(columns(front, spread), ceiling_columns(ceilings));
  bar.leaders = indices_at(contenders_, indices_at(feasible, spread));
  return bar;
}

std::vector<FrontPoint> Outlook::front() const {
  const Indices& needed = history_.aims->needed();
  Indices complete = legal_;
  std::erase_if(complete,
                [&](Index j) { return !entries(history_.outputs.col(contenders_[j]), needed).allFinite(); });
  const Indices results = indices_at(contenders_, complete);
  Matrix outputs = columns(history_.outputs, results);
  for (const Index k : needed) outputs.row(k) = columns(believed_.row(k), complete);
  Front front(history_.aims);
  front.add(columns(history_.points, results), outputs);
  return front.members();
}

std::vector<FrontPoint> judged_front(const Space& space, const History& history) {
  if (history.points.cols() < kLeastJudgedResults) return {};
  if (is_stored(space)) {
    const auto excerpt = PoolExcerpt::for_model(*space.pool(), history.tried_points());
    std::vector<FrontPoint> front = judged_front(excerpt.space(), excerpt.local(history));
    for (FrontPoint& member : front) member.point = excerpt.whole(member.point);
    return front;
  }
  const SerialBlas serial;
  History results = history;
  results.pending = results.failed = Matrix(space.dimension(), 0);
  OutputModelOptions options;
  options.gp.model_points = kJudgedModelPoints;
  State state;
  Rng rng(history.points.cols());
  const Outlook outlook(space, results, options, state, rng);
  const bool is_noisy = std::ranges::any_of(history.aims->needed(), [&](Index k) {
    const auto& model = outlook.models().of(k);
    return model && model->is_noisy();
  });
  return is_noisy ? outlook.front() : std::vector<FrontPoint>();
}

}  // namespace sober
