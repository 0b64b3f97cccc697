#include "sober/algorithms/sober/fronts/front_selection.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/outputs/gaps.hpp"
#include "sober/sampling/thompson_target.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// Joint draws of the objectives, which π and the expected gaps are means over.
constexpr Index kWorlds = 48;
// Of the shortlist's two halves: those that promise most together, and a sample of the rough π.
constexpr Index kHalfShortlistAPoint = 2;
constexpr Index kShortestHalfShortlist = 50;
// Among results that crowd about an optimum, the covariance is hardly more than its rounding errors.
constexpr double kNuggetOfWorlds = 1000;
// Under `mixed`, the most that gaps may take of the batch.
constexpr double kShareOfGaps = 0.8;
// Below this, a point is left to the quadrature, which spreads such gambles out.
constexpr double kLeastFeasibleOfGap = 0.05;

/// The outputs as one model, whose covariance is the sum of theirs, each over its signal's variance.
class SummedOutputs final : public Surrogate {
 public:
  explicit SummedOutputs(const OutputModels& models) {
    for (const Index k : models.aims().needed()) {
      if (const auto& model = models.of(k)) parts_.push_back(&model->posterior());
    }
  }

  [[nodiscard]] Prediction predict(const MatrixView& points) const override {
    return {Vector::Zero(points.cols()),
            sum([&](const Posterior& part) { return part.predict(points).variance; })};
  }
  [[nodiscard]] Matrix covariance(const MatrixView& a, const MatrixView& b) const override {
    return sum([&](const Posterior& part) { return part.covariance(a, b); });
  }
  [[nodiscard]] Matrix project(const MatrixView& landmarks, const MatrixView& basis,
                               const MatrixView& points) const override {
    return sum([&](const Posterior& part) { return part.project(landmarks, basis, points); });
  }
  [[nodiscard]] double resolution() const override {
    return sum([](const Posterior& part) { return Vector::Constant(1, part.resolution()); })(0, 0);
  }

 private:
  [[nodiscard]] Matrix sum(const std::function<Matrix(const Posterior&)>& of) const {
    std::vector<Matrix> terms(parts_.size());
    parallel_for(std::ssize(parts_),
                 [&](Index k) { terms[k] = of(*parts_[k]) / parts_[k]->level().variance; });
    for (std::size_t k = 1; k < terms.size(); ++k) terms[0] += terms[k];
    return terms.at(0);
  }

  std::vector<const Posterior*> parts_;
};

Indices without(Index total, const Indices& taken) {
  Indices others = first_indices(total);
  for (const Index j : taken) others[j] = -1;
  std::erase(others, -1);
  return others;
}

Indices shortlist_of(const Quest& quest, const Prospects& prospects, Index count, Rng& rng) {
  const Index half = std::max(kHalfShortlistAPoint * count, kShortestHalfShortlist);
  Indices listed = quest.most_promising(prospects, half);
  const Indices others = without(prospects.size(), listed);
  if (others.empty()) return listed;
  const Vector chances = temper(entries(prospects.log_target(), others), static_cast<double>(half));
  for (const Index j : draw_distinct(chances, std::min(half, std::ssize(others)), rng))
    listed.push_back(others[j]);
  return listed;
}

std::vector<Gaps> gaps_by_world(const Quest& quest, const Matrix& points, Rng& rng) {
  const Index objectives = quest.models.aims().objective_count();
  const Rng streams = rng.split();
  // For each objective, points × worlds.
  std::vector<Matrix> values(objectives, Matrix::Zero(points.cols(), kWorlds));
  parallel_for(objectives, [&](Index k) {
    const auto& model = quest.models.of(k);
    if (!model) return;
    Rng stream = streams.derive("objective", k);
    Matrix draws = joint_draws(model->posterior(), points, kNuggetOfWorlds)(kWorlds, stream);
    values[k] = draws.unaryExpr([&](double drawn) { return model->value(drawn); });
  });
  std::vector<Gaps> worlds(kWorlds, Gaps(Matrix(), Matrix()));
  parallel_for(kWorlds, [&](Index world) {
    Matrix outputs(objectives, points.cols());
    for (Index k = 0; k < objectives; ++k) outputs.row(k) = values[k].col(world);
    worlds[world] = Gaps(quest.bar.standings.of(outputs), quest.bar.front);
  });
  return worlds;
}

// A tie counts, so that once a target's range is met, π is that of meeting it again. Where no world has an
// improvement, the rough probability still gives an order.
Vector log_improving(const std::vector<Gaps>& worlds, const Vector& rough) {
  Vector counts = Vector::Zero(rough.size());
  for (const Gaps& world : worlds) counts.array() += (world.widths().array() >= 0).cast<double>();
  return (counts.array() > 0).select((counts.array() + rough.array().exp()).log(), rough).array() -
         std::log(static_cast<double>(worlds.size() + 1));
}

// Each pick has the widest expected gap, given the earlier ones in the worlds where they are feasible.
Indices close_gaps(std::vector<Gaps> worlds, const Quest& quest, const Prospects& listed, Index count,
                   Rng& rng) {
  for (Gaps& world : worlds) {
    for (Index j = 0; j < quest.awaited.cols(); ++j) world.close(quest.awaited.col(j));
  }
  const Vector feasible = listed.log_feasible.array().exp();
  Vector factors =
      (feasible.array() >= kLeastFeasibleOfGap)
          .select(feasible.array() * (listed.log_factors.array() - listed.log_factors.maxCoeff()).exp(), 0);
  Indices picks;
  while (std::ssize(picks) < count) {
    Vector gains = Vector::Zero(listed.size());
    for (const Gaps& world : worlds) gains += world.widths().cwiseMax(0);
    Index pick = 0;
    if (!(gains.cwiseProduct(factors).maxCoeff(&pick) > 0)) break;
    picks.push_back(pick);
    factors[pick] = 0;
    for (Gaps& world : worlds) {
      if (rng.uniform() < feasible[pick]) world.close_at(pick);
    }
  }
  return picks;
}

}  // namespace

Selection select_for_front(const Quest& quest, const Prospects& prospects, Index count, QuadratureStep step,
                           Rng& rng) {
  if (prospects.size() == 0) return {prospects.points, {}};
  Stopwatch stopwatch;
  Prospects listed = prospects.subset(shortlist_of(quest, prospects, count, rng));
  std::vector<Gaps> worlds = gaps_by_world(quest, listed.points, rng);
  if (!quest.bar.leaders.empty()) listed.log_improving = log_improving(worlds, listed.log_improving);
  const double sampling_seconds = stopwatch.lap();

  const double share = step.kind == QuadratureKind::greedy  ? 1
                       : step.kind == QuadratureKind::mixed ? kShareOfGaps
                                                            : 0;
  const auto most = static_cast<Index>(std::ceil(share * static_cast<double>(count)));
  const Indices picks = close_gaps(std::move(worlds), quest, listed, most, rng);
  const double greedy_seconds = stopwatch.lap();

  const Prospects rest = listed.subset(without(listed.size(), picks));
  const SummedOutputs summed(quest.models);
  if (share > 0) step.kind = QuadratureKind::recombination;
  Selection selection =
      select_by_quadrature(summed, {rest.points, rest.log_target(), summed.predict(rest.points)},
                           count - std::ssize(picks), step, rng);
  const Index own = std::min(count - std::ssize(picks), selection.points.cols());
  selection.points = side_by_side(columns(listed.points, picks), selection.points.leftCols(own));
  selection.weights = end_to_end(Vector::Zero(std::ssize(picks)), selection.weights.head(own));
  selection.sampling_seconds = sampling_seconds;
  selection.greedy_seconds = greedy_seconds;
  selection.diagnostics["gap_points"] = static_cast<double>(picks.size());
  return selection;
}

}  // namespace sober
