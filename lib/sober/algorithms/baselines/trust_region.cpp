#include "sober/algorithms/baselines/trust_region.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "sober/algorithms/baselines/search.hpp"
#include "sober/core/selection.hpp"
#include "sober/model/history.hpp"

namespace sober::baselines {
namespace {

// A success beats the region's best by this share of its size.
constexpr double kLeastRelativeGain = 1e-3;
// In more dimensions, a candidate moves only about this many of its ordered variables.
constexpr double kMostMovedVariables = 20;
// The bounds of the authors' length scales, and the least patience that they give a region.
constexpr double kShortestLengthScale = 0.005;
constexpr double kLongestLengthScale = 2;
constexpr Index kLeastFailuresToShrink = 4;
// A region that has run out of points widens by steps, until even its narrow sides span the space.
constexpr double kWidening = 1.5;
constexpr double kWholeSpace = 8;

std::string region_entry(Index region, const char* part) {
  return fmt::format("region {} {}", region, part);
}

// Tells the points of a batch apart, so that the state need not hold them whole.
double point_key(const VectorView& point) {
  double key = 0;
  for (Index i = 0; i < point.size(); ++i) key += point[i] / std::sqrt(static_cast<double>(i) + 1.2345678);
  return key;
}

// Results are stored as runs, first and end, since a batch lists its points region by region.
std::vector<double> as_runs(const Indices& results) {
  std::vector<double> runs;
  for (const Index result : results) {
    const auto position = static_cast<double>(result);
    if (runs.empty() || runs.back() != position) runs.insert(runs.end(), {position, position});
    ++runs.back();
  }
  return runs;
}

TrustRegion load_region(const State& state, Index region, Index seen, const TrustRules& rules) {
  const Vector numbers = stored_numbers(state, region_entry(region, "length and counts"));
  if (numbers.size() != 3) return {.length = rules.initial_length};
  TrustRegion loaded{.length = std::clamp(numbers[0], rules.shortest_length, rules.longest_length),
                     .successes = static_cast<Index>(numbers[1]),
                     .failures = static_cast<Index>(numbers[2]),
                     .hyperparameters = stored_numbers(state, region_entry(region, "hyperparameters"))};
  const Vector runs = stored_numbers(state, region_entry(region, "results"));
  for (Index k = 0; k + 1 < runs.size(); k += 2) {
    const Index end = std::min(seen, static_cast<Index>(runs[k + 1]));
    for (Index j = std::max<Index>(0, static_cast<Index>(runs[k])); j < end; ++j) loaded.results.push_back(j);
  }
  return loaded;
}

// Results that no region asked for in the last round, such as the initial ones, are dealt out evenly.
std::vector<Indices> arrivals_by_region(const Request& request, Index count, Index seen) {
  std::map<double, Index> owners;
  for (Index region = 0; region < count; ++region) {
    for (const double key : stored_numbers(request.state, region_entry(region, "batch")))
      owners[key] = region;
  }
  std::vector<Indices> arrivals(count);
  for (Index j = seen; j < request.history.scores.size(); ++j) {
    const auto owner = owners.find(point_key(request.history.points.col(j)));
    arrivals[owner != owners.end() ? owner->second : j % count].push_back(j);
  }
  return arrivals;
}

// Of geometric mean 1.
Vector relative_sides(const TrustRegion& region, Index ordered) {
  Vector sides = region.hyperparameters.head(ordered)
                     .cwiseMax(std::log(kShortestLengthScale))
                     .cwiseMin(std::log(kLongestLengthScale));
  const double mean = ordered > 0 ? sides.mean() : 0;
  for (double& side : sides) side = std::exp(side - mean);
  return sides;
}

void move_within_box(const Space& space, const Vector& sides, Matrix& units, Rng& rng) {
  const Matrix uniforms = sobol_points(sides.size(), units.cols(), rng);
  const double chance = kMostMovedVariables / static_cast<double>(sides.size());
  for (Index k = 0; k < sides.size(); ++k) {
    const Index i = space.ordered()[k];
    const Variable& variable = space.variable(i);
    const double centre = units(i, 0);
    // An integer can always reach its neighbours.
    const double half = std::max(sides[k] / 2, cell_width(variable, variable.from_unit(centre)));
    const double low = std::max(centre - half, variable.to_unit(variable.cell(variable.low).first));
    const double high = std::min(centre + half, variable.to_unit(variable.cell(variable.high).second));
    for (Index j = 0; j < units.cols(); ++j) {
      if (chance >= 1 || rng.uniform() < chance) units(i, j) = low + uniforms(k, j) * (high - low);
    }
  }
}

void change_levels(const Space& space, double length, Matrix& units, Rng& rng) {
  const Index size = std::ssize(space.unordered());
  const auto radius = std::min(size, static_cast<Index>(std::ceil(length / 2 * static_cast<double>(size))));
  for (Index j = 0; j < units.cols() && size > 0; ++j) {
    const Index changes = rng.below(radius + 1);
    for (const Index k : rng.subset(size, changes)) {
      const Index i = space.unordered()[k];
      const auto levels = static_cast<Index>(space.variable(i).level_count());
      units(i, j) =
          static_cast<double>((static_cast<Index>(units(i, j)) + 1 + rng.below(levels - 1)) % levels);
    }
  }
}

}  // namespace

void TrustRegion::update(const Indices& arrivals, const Vector& scores, const TrustRules& rules,
                         Index dimension) {
  if (arrivals.empty()) return;
  // Without a model, the points were a design and not the region's choice.
  if (hyperparameters.size() > 0 && !results.empty()) {
    const double best = entries(scores, results).maxCoeff();
    const bool success = entries(scores, arrivals).maxCoeff() > best + kLeastRelativeGain * std::abs(best);
    successes = success ? successes + 1 : 0;
    failures = success ? 0 : failures + std::ssize(arrivals);
  }
  results.insert(results.end(), arrivals.begin(), arrivals.end());
  if (successes >= rules.successes_to_grow) {
    length = std::min(2 * length, rules.longest_length);
    successes = 0;
  }
  if (failures >= (rules.failures_to_shrink > 0 ? rules.failures_to_shrink
                                                : std::max(kLeastFailuresToShrink, dimension))) {
    length /= 2;
    failures = 0;
  }
  if (length < rules.shortest_length) *this = {.length = rules.initial_length};
}

std::vector<TrustRegion> current_regions(const Request& request, Index count, const TrustRules& rules) {
  const Vector stored = stored_numbers(request.state, "results seen");
  const Index seen = stored.size() == 1
                         ? std::clamp<Index>(static_cast<Index>(stored[0]), 0, request.history.scores.size())
                         : 0;
  const std::vector<Indices> arrivals = arrivals_by_region(request, count, seen);
  const Index dimension = std::ssize(request.space.ordered()) + std::ssize(request.space.unordered());
  std::vector<TrustRegion> regions;
  for (Index region = 0; region < count; ++region) {
    regions.push_back(load_region(request.state, region, seen, rules));
    regions.back().update(arrivals[region], request.history.scores, rules, dimension);
  }
  return regions;
}

State save_regions(const Request& request, const std::vector<TrustRegion>& regions, const MatrixView& batch,
                   const Indices& owners) {
  State state = {{"results seen", {static_cast<double>(request.history.scores.size())}}};
  for (Index r = 0; r < std::ssize(regions); ++r) {
    const TrustRegion& region = regions[r];
    state[region_entry(r, "length and counts")] = {region.length, static_cast<double>(region.successes),
                                                   static_cast<double>(region.failures)};
    state[region_entry(r, "results")] = as_runs(region.results);
    state[region_entry(r, "hyperparameters")] = to_list(region.hyperparameters);
  }
  for (Index j = 0; j < batch.cols() && regions.size() > 1; ++j)
    state[region_entry(owners[j], "batch")].push_back(point_key(batch.col(j)));
  return state;
}

Matrix region_candidates(const Space& space, const TrustRegion& region, const Vector& centre, Index count,
                         Index needed, const PointSet& taken, PointSet& seen, Rng& rng) {
  const Vector sides = relative_sides(region, std::ssize(space.ordered()));
  Matrix found(space.dimension(), 0);
  double length = region.length;
  do {
    Matrix units = columns(space.to_unit(centre), Indices(count - found.cols(), 0));
    move_within_box(space, length * sides, units, rng);
    change_levels(space, length, units, rng);
    found = side_by_side(found, keep_fresh(space, space.from_unit(units), taken, seen));
    length *= kWidening;
  } while (found.cols() < std::min(needed, count) && length < kWholeSpace);
  return found;
}

}  // namespace sober::baselines
