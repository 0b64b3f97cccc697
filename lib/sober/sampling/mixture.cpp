#include "sober/sampling/mixture.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/core/special.hpp"

namespace sober {
namespace {

constexpr int kMostRejectionRounds = 12;
// Jitter on an integer is never below this share of a step, or a draw would hardly ever move.
constexpr double kLeastIntegerJitter = 0.3;

// ordered variables × components
Matrix jitter_deviations(const Mixture& mixture) {
  Matrix deviations(mixture.frame.size(), mixture.scales.size());
  for (Index c = 0; c < deviations.cols(); ++c) {
    for (Index i = 0; i < deviations.rows(); ++i) {
      const Index position = mixture.space.ordered()[i];
      const double step = cell_width(mixture.space.variable(position), mixture.centres(position, c));
      deviations(i, c) = mixture.scales[c];
      if (step > 0)
        deviations(i, c) =
            std::max(deviations(i, c), kLeastIntegerJitter * step / mixture.frame.axes()(i, i));
    }
  }
  return deviations;
}

// Applies the edge rule to the unit coordinates; returns the draws that stand.
Indices keep_inside(const Mixture& mixture, const Matrix& centres, Matrix& units) {
  std::vector<bool> rejected(units.cols(), false);
  for (Index i = 0; i < units.rows(); ++i) {
    const Index position = mixture.space.ordered()[i];
    const Variable& variable = mixture.space.variable(position);
    const auto [low, high] = unit_bounds(variable);
    for (Index j = 0; j < units.cols(); ++j) {
      double& unit = units(i, j);
      if (unit >= low && unit <= high) continue;
      rejected[j] = mixture.edges == Mixture::Edges::reject;
      if (centres(position, j) == (unit < low ? variable.low : variable.high)) continue;
      unit = 2 * (unit < low ? low : high) - unit;
    }
  }
  Indices kept;
  for (Index j = 0; j < units.cols(); ++j) {
    if (!rejected[j]) kept.push_back(j);
  }
  return kept;
}

Matrix draw_from_components(const Mixture& mixture, Index count, Rng& rng, Indices& sources) {
  const Space& space = mixture.space;
  Indices chosen(count);
  const Index offset = rng.below(mixture.centres.cols());
  for (Index j = 0; j < count; ++j) chosen[j] = (offset + j) % mixture.centres.cols();
  Matrix points = columns(mixture.centres, chosen);
  for (Index j = 0; j < count; ++j) {
    for (std::size_t v = 0; v < space.unordered().size(); ++v) {
      if (rng.uniform() < mixture.redraw_rates[chosen[j]]) {
        points(space.unordered()[v], j) = static_cast<double>(rng.pick(mixture.level_laws[v]));
      }
    }
  }
  const Matrix jitter =
      rng.normal(mixture.frame.size(), count).cwiseProduct(columns(jitter_deviations(mixture), chosen));
  Matrix units = mixture.frame.moved_to(Vector::Zero(mixture.frame.size())).to_units(jitter);
  units += columns(ordered_units(space, mixture.centres), chosen);
  const Indices kept = keep_inside(mixture, points, units);
  for (const Index j : kept) sources.push_back(chosen[j]);
  if (mixture.edges == Mixture::Edges::reject && space.is_constrained() && !space.has_equalities()) {
    // Draws that break a constraint get no weight, where moving them would spoil the density.
    for (Index i = 0; i < units.rows(); ++i) points.row(space.ordered()[i]) = units.row(i);
    return space.clamped_from_unit(columns(points, kept));
  }
  return with_ordered_units(space, columns(points, kept), columns(units, kept));
}

// A component's log density is linear in these: 1, z, z², and an indicator of each level but the first.
Matrix sufficient_statistics(const Mixture& mixture, const MatrixView& points) {
  const Index ordered = mixture.frame.size();
  Index size = 1 + 2 * ordered;
  for (const Vector& law : mixture.level_laws) size += law.size() - 1;
  Matrix statistics = Matrix::Zero(size, points.cols());
  const Matrix local = mixture.frame.to_local(ordered_units(mixture.space, points));
  for (Index j = 0; j < points.cols(); ++j) {
    statistics(0, j) = 1;
    for (Index i = 0; i < ordered; ++i) {
      statistics(1 + 2 * i, j) = local(i, j);
      statistics(2 + 2 * i, j) = local(i, j) * local(i, j);
    }
    Index before = 2 * ordered;
    for (std::size_t v = 0; v < mixture.level_laws.size(); ++v) {
      const auto level = static_cast<Index>(points(mixture.space.unordered()[v], j));
      if (level > 0) statistics(before + level, j) = 1;
      before += mixture.level_laws[v].size() - 1;
    }
  }
  return statistics;
}

// Equalities flatten the jitter: its density on their plane is higher by its extent across that plane.
Vector log_flattened_extents(const Mixture& mixture) {
  Vector logs = Vector::Zero(mixture.scales.size());
  const Matrix pinned = mixture.space.pinned_directions();
  if (pinned.cols() == 0) return logs;
  const Matrix across = inner_products(mixture.frame.axes(), pinned);
  const Matrix lower = cholesky(inner_products(across, across));
  for (Index c = 0; c < logs.size(); ++c) {
    for (Index k = 0; k < lower.rows(); ++k)
      logs[c] += std::log(mixture.scales[c] * lower(k, k)) - log_normal_pdf(0);
  }
  return logs;
}

Matrix natural_parameters(const Mixture& mixture) {
  const Index components = mixture.centres.cols();
  const Matrix statistics = sufficient_statistics(mixture, mixture.centres);
  const Matrix deviations = jitter_deviations(mixture);
  Matrix parameters = Matrix::Zero(statistics.rows(), components);
  for (Index c = 0; c < components; ++c) {
    double constant =
        std::log((1 - mixture.prior_share) / static_cast<double>(components)) - mixture.frame.log_volume();
    Index row = 1;
    for (Index i = 0; i < deviations.rows(); ++i, row += 2) {
      const double deviation = deviations(i, c);
      parameters(row, c) = statistics(row, c) / (deviation * deviation);
      parameters(row + 1, c) = -0.5 / (deviation * deviation);
      constant += log_normal_pdf(statistics(row, c) / deviation) - std::log(deviation);
    }
    const double rate = std::max(mixture.redraw_rates[c], 1e-30);
    for (std::size_t v = 0; v < mixture.level_laws.size(); ++v) {
      const Vector& law = mixture.level_laws[v];
      const auto own = static_cast<Index>(mixture.centres(mixture.space.unordered()[v], c));
      const auto log_chance = [&](Index level) {
        return std::log(rate * law[level] + (level == own ? 1 - rate : 0));
      };
      const double first = log_chance(0);
      constant += first;
      for (Index level = 1; level < law.size(); ++level) parameters(row++, c) = log_chance(level) - first;
    }
    parameters(0, c) = constant;
  }
  if (mixture.space.has_equalities()) parameters.row(0) += log_flattened_extents(mixture).transpose();
  return parameters;
}

}  // namespace

std::vector<Vector> Mixture::fitted_level_laws(const Space& space, const Matrix& points,
                                               const Vector& weights, double prior_share) {
  std::vector<Vector> laws = prior_level_laws(space);
  for (std::size_t v = 0; v < laws.size(); ++v) {
    laws[v] *= prior_share;
    for (Index j = 0; j < points.cols(); ++j)
      laws[v][static_cast<Index>(points(space.unordered()[v], j))] += (1 - prior_share) * weights[j];
  }
  return laws;
}

std::vector<Vector> Mixture::prior_level_laws(const Space& space) {
  std::vector<Vector> laws;
  for (const Index position : space.unordered()) {
    const Variable& variable = space.variable(position);
    const Vector weights = variable.weights.empty() ? Vector::Ones(static_cast<Index>(variable.level_count()))
                                                    : from_list(variable.weights);
    laws.emplace_back(weights / weights.sum());
  }
  return laws;
}

Draws Mixture::draw(Index count, Rng& rng, Indices& sources) const {
  const auto from_prior = static_cast<Index>(std::round(prior_share * static_cast<double>(count)));
  Matrix points(space.dimension(), 0);
  sources.clear();
  double tried = 0;
  for (int round = 0; round < kMostRejectionRounds && 10 * points.cols() < 9 * count; ++round) {
    const double missing = 1 - static_cast<double>(points.cols()) / static_cast<double>(count);
    const auto part = [&](Index whole) {
      return static_cast<Index>(std::ceil(missing * static_cast<double>(whole)));
    };
    points = side_by_side(points, draw_from_components(*this, part(count - from_prior), rng, sources));
    points = side_by_side(points, space.sample_prior(part(from_prior), rng));
    sources.resize(points.cols(), -1);
    tried += missing * static_cast<double>(count);
  }
  Vector logs = log_density(points);
  logs.array() += std::log(tried / static_cast<double>(std::max<Index>(points.cols(), 1)));
  return {std::move(points), std::move(logs)};
}

Vector Mixture::log_density(const MatrixView& points) const {
  const Matrix parameters = natural_parameters(*this);
  Vector logs(points.cols());
  parallel_blocks(points.cols(), 256, [&](Index first, Index count) {
    const auto block = points.middleCols(first, count);
    const Vector sums =
        simd::column_log_sum_exp(inner_products(parameters, sufficient_statistics(*this, block)));
    const Vector priors = prior_share > 0 ? space.log_prior(block) : Vector();
    for (Index j = 0; j < count; ++j) {
      double value = sums[j];
      for (const Index position : space.ordered()) {  // an integer's mass is its cell's
        const Variable& variable = space.variable(position);
        if (variable.is_discrete()) value += std::log(cell_width(variable, block(position, j)));
      }
      logs[first + j] = prior_share > 0 ? log_add_exp(value, std::log(prior_share) + priors[j]) : value;
    }
  });
  return logs;
}

}  // namespace sober
