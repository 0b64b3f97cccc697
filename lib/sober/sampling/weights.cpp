#include "sober/sampling/weights.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

Vector powered(const VectorView& log_weights, double power) {
  const double top = log_weights.maxCoeff();
  Vector weights(log_weights.size());
  for (Index i = 0; i < weights.size(); ++i) {
    const double exponent = log_weights[i] == -kInfinity ? -kInfinity : power * (log_weights[i] - top);
    weights[i] = exponent < -300 ? 0 : std::exp(exponent);  // smaller ones would square to subnormal numbers
  }
  return weights / weights.sum();
}

}  // namespace

Vector normalise(const VectorView& log_weights) {
  return powered(log_weights, 1);
}

double effective_size(const VectorView& weights) {
  return weights.sum() * weights.sum() / weights.squaredNorm();
}

WeightedMoments weighted_moments(Matrix points, const VectorView& weights) {
  const Vector mean = times(points, weights);
  for (Index j = 0; j < points.cols(); ++j) points.col(j) = (points.col(j) - mean) * std::sqrt(weights[j]);
  return {mean, outer_products(points, points)};
}

Vector temper(const VectorView& log_weights, double target) {
  const auto finite = std::count_if(log_weights.data(), log_weights.data() + log_weights.size(),
                                    [](double value) { return value > -kInfinity; });
  target = std::min(target, 0.5 * static_cast<double>(finite));
  Vector weights = normalise(log_weights);
  if (effective_size(weights) >= target) return weights;
  // Bisection on the power's logarithm, as ln Φ can span twenty decades.
  double low = -50;
  double high = 0;
  for (int step = 0; step < 10; ++step) {
    const double middle = step == 0 ? -3 : (low + high) / 2;
    (effective_size(powered(log_weights, std::exp(middle))) >= target ? low : high) = middle;
  }
  return powered(log_weights, std::exp(low));
}

Indices resample(const VectorView& weights, Index count, Rng& rng) {
  const double step = weights.sum() / static_cast<double>(count);
  double ahead = rng.uniform() * step;
  Indices positions;
  for (Index i = 0; i < weights.size(); ++i) {
    for (ahead -= weights[i]; ahead < 0 && std::ssize(positions) < count; ahead += step)
      positions.push_back(i);
  }
  while (!positions.empty() && std::ssize(positions) < count) positions.push_back(positions.back());
  return positions;
}

Indices draw_distinct(const VectorView& weights, Index count, Rng& rng) {
  // The first arrivals of independent exponential clocks (Efraimidis and Spirakis, 2006).
  Vector speeds(weights.size());
  for (Index i = 0; i < speeds.size(); ++i)
    speeds[i] = std::max(weights[i], 1e-250) / -std::log(rng.uniform());
  return largest(speeds, count);
}

QuadratureRule compress(const VectorView& weights, Index count, Rng& rng) {
  const Indices order = largest(weights, std::min<Index>(count, (weights.array() > 0).count()));
  Vector light = weights;
  for (const Index position : order) light[position] = 0;
  double light_mass = light.sum();
  if (light_mass == 0) return {order, entries(weights, order)};
  // From the light end, so that the small sums stay exact.
  Index heavy = std::ssize(order);
  while (heavy > 0 && weights[order[heavy - 1]] * static_cast<double>(count - heavy) <= light_mass) {
    --heavy;
    light[order[heavy]] = weights[order[heavy]];
    light_mass += weights[order[heavy]];
  }
  QuadratureRule rule{Indices(order.begin(), order.begin() + heavy), {}};
  Indices drawn = resample(light, count - heavy, rng);
  drawn.erase(std::unique(drawn.begin(), drawn.end()), drawn.end());
  rule.weights =
      end_to_end(entries(weights, rule.points),
                 Vector::Constant(std::ssize(drawn), light_mass / static_cast<double>(drawn.size())));
  rule.points.insert(rule.points.end(), drawn.begin(), drawn.end());
  return rule;
}

}  // namespace sober
