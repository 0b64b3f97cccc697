#include "sober/algorithms/baselines/nsga2.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "sober/algorithms/next_batch.hpp"
#include "sober/model/outputs/ranked_results.hpp"
#include "sober/outputs/feasibility.hpp"
#include "sober/outputs/pareto.hpp"
#include "sober/sampling/breed.hpp"
#include "sober/space/frame.hpp"
#include "sober/space/outside_points.hpp"

namespace sober::baselines {
namespace {

constexpr double kChanceOfCrossover = 0.9;
constexpr double kChanceOfMutation = 0.9;
constexpr Index kLeastPopulation = 4;
// Children that are not new are made again.
constexpr int kMostMatings = 100;

/// Of every result.
struct Fitness {
  Matrix losses;
  Vector violations;
  /// Of the survivors alone.
  Vector crowding;
};

Fitness fitness_of(const Request& request) {
  const History& history = request.history;
  const Index total = history.points.cols();
  Fitness fitness{-history.scores.transpose(), Vector::Zero(total), Vector::Zero(total)};
  if (history.aims) {
    const Matrix outputs = outputs_with_medians(history);
    fitness.losses = history.aims->losses(outputs);
    fitness.violations = violations(*history.aims, outputs, typical_spreads(outputs));
  }
  for (const Index j : sides_of(request.space, history.points).outside) fitness.violations[j] = kInfinity;
  return fitness;
}

Vector crowding_distances(const Matrix& front) {
  Vector distances = Vector::Zero(front.cols());
  for (Index k = 0; k < front.rows(); ++k) {
    const Indices order = smallest(front.row(k).transpose(), front.cols());
    const double range = front(k, order.back()) - front(k, order.front());
    if (!(range > 0)) continue;
    distances[order.front()] = distances[order.back()] = kInfinity;
    for (std::size_t i = 1; i + 1 < order.size(); ++i)
      distances[order[i]] += (front(k, order[i + 1]) - front(k, order[i - 1])) / range;
  }
  return distances;
}

// Front after front of the feasible ones, the last by crowding; then those that break the least.
Indices survivors_of(const Indices& rivals, Index count, Fitness& fitness) {
  Indices feasible;
  Indices infeasible;
  for (const Index j : rivals) (fitness.violations[j] > 0 ? infeasible : feasible).push_back(j);
  Indices kept;
  while (!feasible.empty() && std::ssize(kept) < count) {
    const Indices places = nondominated(columns(fitness.losses, feasible));
    const Indices front = indices_at(feasible, places);
    const Vector distances = crowding_distances(columns(fitness.losses, front));
    for (const Index i : largest(distances, count - std::ssize(kept))) {
      kept.push_back(front[i]);
      fitness.crowding[front[i]] = distances[i];
    }
    for (const Index place : places) feasible[place] = -1;
    std::erase(feasible, -1);
  }
  for (const Index i : smallest(entries(fitness.violations, infeasible), count - std::ssize(kept)))
    kept.push_back(infeasible[i]);
  return kept;
}

// The last population and the results since; all results if the state does not fit them.
Indices rivals_of(const Request& request) {
  const Index total = request.history.points.cols();
  const Vector population = stored_numbers(request.state, "population");
  const Vector seen = stored_numbers(request.state, "results_seen");
  if (seen.size() != 1 || population.size() == 0 || seen[0] > static_cast<double>(total) ||
      population.minCoeff() < 0 || population.maxCoeff() >= seen[0])
    return first_indices(total);
  Indices rivals;
  for (const double j : population) rivals.push_back(static_cast<Index>(j));
  for (auto j = static_cast<Index>(seen[0]); j < total; ++j) rivals.push_back(j);
  return rivals;
}

class Mating {
 public:
  Mating(const Request& request, const Nsga2Options& options, const Fitness& fitness,
         const Indices& population, Rng& rng)
      : space_(request.space),
        points_(request.history.points),
        options_(options),
        fitness_(fitness),
        population_(population),
        rng_(rng) {}

  /// In unit coordinates.
  Matrix children(Index pairs) {
    Matrix units(space_.dimension(), 2 * pairs);
    for (Index j = 0; j < units.cols(); ++j) units.col(j) = space_.to_unit(points_.col(tournament()));
    for (Index j = 0; j < units.cols(); j += 2) {
      if (rng_.uniform() < kChanceOfCrossover) cross(units, j);
    }
    for (Index j = 0; j < units.cols(); ++j) {
      if (rng_.uniform() < kChanceOfMutation) mutate(units.col(j));
    }
    return units;
  }

 private:
  // Each member enters as often as any other.
  Index entrant() {
    if (waiting_.empty()) waiting_ = rng_.subset(std::ssize(population_), std::ssize(population_));
    const Index member = population_[waiting_.back()];
    waiting_.pop_back();
    return member;
  }

  Index tournament() {
    const Index a = entrant();
    const Index b = entrant();
    const Vector& broken = fitness_.violations;
    if (broken[a] > 0 || broken[b] > 0) return broken[a] <= broken[b] ? a : b;
    if (dominates(fitness_.losses.col(a), fitness_.losses.col(b))) return a;
    if (dominates(fitness_.losses.col(b), fitness_.losses.col(a))) return b;
    return fitness_.crowding[a] >= fitness_.crowding[b] ? a : b;
  }

  // Simulated binary crossover within bounds (Deb and Agrawal, 1995), of each variable with probability ½.
  void cross(Matrix& units, Index first) {
    const double power = options_.crossover_index + 1;
    for (Index i = 0; i < units.rows(); ++i) {
      double& a = units(i, first);
      double& b = units(i, first + 1);
      if (rng_.uniform() < 0.5) continue;
      if (!space_.variable(i).is_ordered() || std::abs(a - b) < 1e-14) {
        std::swap(a, b);
        continue;
      }
      const auto [low, high] = unit_bounds(space_.variable(i));
      const double middle = (a + b) / 2;
      const double half = std::abs(a - b) / 2;
      const double draw = rng_.uniform();
      const auto spread = [&](double room) {
        const double scaled = draw * (2 - std::pow(std::max(room / half, 1.0), -power));
        return half * std::pow(scaled <= 1 ? scaled : 1 / (2 - scaled), 1 / power);
      };
      a = middle - spread(middle - low);
      b = middle + spread(high - middle);
      if (rng_.uniform() < 0.5) std::swap(a, b);
    }
  }

  // Polynomial mutation within bounds, of one variable on average.
  void mutate(Eigen::Ref<Vector> unit) {
    const double power = options_.mutation_index + 1;
    const auto free = static_cast<double>(space_.ordered().size() + space_.unordered().size());
    for (Index i = 0; i < unit.size(); ++i) {
      const Variable& variable = space_.variable(i);
      if (variable.is_fixed() || rng_.uniform() >= std::min(0.5, 1 / free)) continue;
      if (!variable.is_ordered()) {
        unit[i] = variable.quantile(rng_.uniform());
        continue;
      }
      const auto [low, high] = unit_bounds(variable);
      const double sign = rng_.uniform() < 0.5 ? -1 : 1;
      const double room = std::clamp(sign < 0 ? unit[i] - low : high - unit[i], 0.0, 1.0);
      const double draw = rng_.uniform();
      const double step = 1 - std::pow(draw + (1 - draw) * std::pow(1 - room, power), 1 / power);
      // A smaller step would be rounded away.
      unit[i] += sign * std::max(step, cell_width(variable, variable.from_unit(unit[i])));
    }
  }

  const Space& space_;
  const Matrix& points_;
  const Nsga2Options& options_;
  const Fitness& fitness_;
  const Indices& population_;
  Rng& rng_;
  Indices waiting_;
};

}  // namespace

void Nsga2Options::read(OptionReader& reader, const Space& /*space*/) {
  reader.integer("population", population, 0, 100'000);
  if (population > 0 && population < kLeastPopulation)
    reader.refuse("population", "it must be 0, for the size of the batch, or at least 4");
  reader.real("crossover_index", crossover_index, 0, 1000);
  reader.real("mutation_index", mutation_index, 0, 1000);
}

std::optional<std::string> Nsga2::obstacle(const Space& space, Goal goal) const {
  if (space.pool()) return "it breeds new points, and a pool has only its own";
  if (goal == Goal::evidence) return "it does not estimate the evidence";
  return std::nullopt;
}

Batch Nsga2::propose(const Request& request, Rng& rng) const {
  Fitness fitness = fitness_of(request);
  const Index size =
      options_.population > 0 ? options_.population : std::max(request.batch_size, kLeastPopulation);
  const Indices population = survivors_of(rivals_of(request), size, fitness);
  Batch batch;
  batch.state["population"].assign(population.begin(), population.end());
  batch.state["results_seen"] = {static_cast<double>(request.history.points.cols())};

  Mating mating(request, options_, fitness, population, rng);
  const PointSet excluded = excluded_points(request);
  PointSet children(request.space.dimension());
  for (int attempt = 0; attempt < kMostMatings && children.size() < request.batch_size; ++attempt) {
    const Matrix points =
        legal_from_unit(request.space, mating.children((request.batch_size - children.size() + 1) / 2));
    for (Index j = 0; j < points.cols(); ++j) {
      if (!excluded.contains(points.col(j))) children.insert(points.col(j));
    }
  }
  batch.points = children.points();
  return batch;
}

}  // namespace sober::baselines
