#include "sober/space/constraints/feasible_walk.hpp"

#include <algorithm>
#include <cmath>

namespace sober {
namespace {

constexpr Index kMostTradingPartners = 6;
// Each move holds its effect on every row. Where many long rows would give more trades than this, a random
// part is kept.
constexpr double kMostTradingMoves = 10'000;
constexpr int kLargestWholeMultiple = 1000;
constexpr int kMostSliceShrinks = 60;
// An endless chord is cut to this many widths of its leader's prior.
constexpr double kSliceWindow = 4;
constexpr double kRoundingShare = 1e-12;

/// Scales a direction to the shortest that changes every discrete variable by a whole number, if one does.
bool scale_to_whole_steps(const Polytope& polytope, Vector& direction, const Indices& discrete) {
  double least = kInfinity;
  for (const Index i : discrete) least = std::min(least, std::abs(direction[i]));
  for (int multiple = 1; multiple <= kLargestWholeMultiple; ++multiple) {
    const double factor = multiple / least;
    const auto is_whole = [&](Index i) { return std::abs(std::remainder(factor * direction[i], 1)) < 1e-9; };
    if (!std::ranges::all_of(discrete, is_whole)) continue;
    direction *= factor;
    for (const Index i : discrete) direction[i] = std::round(direction[i]);
    return std::ranges::all_of(
        discrete, [&](Index i) { return std::abs(direction[i]) <= polytope.high[i] - polytope.low[i]; });
  }
  return false;
}

/// normal · direction, or 0 if the terms cancel but for rounding.
double effect_on_row(const VectorView& normal, const VectorView& direction) {
  const double effect = normal.dot(direction);
  return std::abs(effect) <= kRoundingShare * normal.cwiseProduct(direction).lpNorm<1>() ? 0 : effect;
}

}  // namespace

double log_prior_by_value(const Polytope& polytope, Index i, double value) {
  const double log_prior = polytope.variables[i].log_prior(value);
  if (polytope.is_discrete(i) || !std::isfinite(log_prior))
    return std::isnan(log_prior) ? -kInfinity : log_prior;
  return log_prior - std::log(polytope.slope(i, value));
}

FeasibleWalk::FeasibleWalk(const Polytope& polytope, const Elimination& elimination, Rng& rng, Indices held)
    : polytope_(polytope), held_(std::move(held)) {
  const Indices& free = elimination.free;
  Matrix directions = Matrix::Zero(polytope.size(), std::ssize(free));
  for (Index f = 0; f < directions.cols(); ++f) {
    directions(free[f], f) = 1;
    for (Index k = 0; k < elimination.rows.rows(); ++k)
      directions(elimination.pivots[k], f) = -elimination.rows(k, free[f]);
    add_move(directions.col(f), free[f]);
  }
  const std::vector<Move> singles = moves_;
  const auto terms = static_cast<double>((polytope.normals.array() != 0).count());
  const double share = kMostTradingMoves / (kMostTradingPartners * terms);
  for (Index row = 0; row < polytope.row_count(); ++row) {
    if (!polytope.is_equality[row]) add_trades(directions, free, polytope.normals.col(row), share, rng);
  }
  for (const Index pivot : elimination.pivots)
    add_trades(directions, free, Vector::Unit(polytope.size(), pivot), 1, rng);
  // Only single moves change an inequality's sum, so they must not be crowded out.
  const std::size_t trades = moves_.size() - singles.size();
  for (std::size_t copies = singles.size(); !singles.empty() && 2 * copies < trades; copies += singles.size())
    moves_.insert(moves_.end(), singles.begin(), singles.end());
}

void FeasibleWalk::add_trades(const Matrix& directions, const Indices& free, const Vector& normal,
                              double share, Rng& rng) {
  Changes effects;
  for (Index f = 0; f < directions.cols(); ++f) {
    const double effect = effect_on_row(normal, directions.col(f));
    if (effect != 0) effects.emplace_back(f, effect);
  }
  const Index count = std::ssize(effects);
  for (const auto& [f, effect] : effects) {
    for (const Index partner : rng.subset(count, std::min(count, kMostTradingPartners))) {
      const auto [g, other_effect] = effects[partner];
      if (g == f || (share < 1 && rng.uniform() > share)) continue;
      Vector direction = directions.col(f) - (effect / other_effect) * directions.col(g);
      for (Index i = 0; i < direction.size(); ++i) {
        if (std::abs(direction[i]) <= kRoundingShare * std::abs(directions(i, f))) direction[i] = 0;
      }
      add_move(std::move(direction), free[f]);
    }
  }
}

void FeasibleWalk::add_move(Vector direction, Index leader) {
  if (std::ranges::any_of(held_, [&](Index i) { return direction[i] != 0; })) return;
  Indices discrete;
  for (Index i = 0; i < direction.size(); ++i) {
    if (direction[i] != 0 && polytope_.is_discrete(i)) discrete.push_back(i);
  }
  Move move;
  move.whole_steps = !discrete.empty();
  if (move.whole_steps && !scale_to_whole_steps(polytope_, direction, discrete)) return;
  for (Index i = 0; i < direction.size(); ++i) {
    if (direction[i] == 0) continue;
    move.variables.insert(i == leader ? move.variables.begin() : move.variables.end(), {i, direction[i]});
    const Variable& variable = polytope_.variables[i];
    if (variable.log_scale || variable.normal || !variable.weights.empty()) move.flat_prior = false;
  }
  for (Index row = 0; row < polytope_.row_count(); ++row) {
    const double effect = effect_on_row(polytope_.normals.col(row), direction);
    if (effect != 0 && !polytope_.is_equality[row]) move.inequalities.emplace_back(row, effect);
  }
  moves_.push_back(std::move(move));
}

std::pair<double, double> FeasibleWalk::chord(const Move& move, const Vector& x, const Vector& slack) const {
  double least = -kInfinity;
  double most = kInfinity;
  const auto limit = [&](double rate, double room) {
    const double step = std::max(room, 0.0) / rate;
    if (rate > 0) most = std::min(most, step);
    if (rate < 0) least = std::max(least, step);
  };
  for (const auto& [i, rate] : move.variables) {
    limit(rate, polytope_.high[i] - x[i]);
    limit(-rate, x[i] - polytope_.low[i]);
  }
  for (const auto& [row, rate] : move.inequalities) limit(rate, slack[row]);
  if (!move.whole_steps) return {least, most};
  return {std::ceil(least - 1e-11) - 0.5, std::floor(most + 1e-11) + 0.5};
}

double FeasibleWalk::draw_step(const Move& move, const Vector& x, const Vector& slack, Rng& rng) const {
  auto [left, right] = chord(move, x, slack);
  const auto legal = [&](double step) { return move.whole_steps ? std::round(step) : step; };
  if (move.flat_prior) return legal(left + rng.uniform() * (right - left));

  // The slice's coordinate is the step, or the log of the factor on a log-scale leader.
  const Index leader = move.variables.front().first;
  const double rate = move.variables.front().second;
  const bool in_logs = polytope_.variables[leader].log_scale && !move.whole_steps;
  const auto step_at = [&](double at) { return in_logs ? x[leader] * std::expm1(at) / rate : legal(at); };
  const auto log_density = [&](double at) {
    double sum = in_logs ? at : 0;
    const double step = step_at(at);
    for (const auto& [i, change] : move.variables)
      sum += log_prior_by_value(polytope_, i,
                                std::clamp(x[i] + step * change, polytope_.low[i], polytope_.high[i]));
    return sum;
  };
  if (in_logs) {
    left = std::log1p(std::max(-1.0, left * rate / x[leader]));
    right = std::log1p(right * rate / x[leader]);
  }
  if (!std::isfinite(right - left)) {
    const double window = kSliceWindow * polytope_.slope(leader, x[leader]) / (in_logs ? x[leader] : rate);
    const double start = -window * rng.uniform();
    left = std::max(left, start);
    right = std::min(right, start + window);
  }
  const double level = log_density(0) + std::log(rng.uniform());
  for (int shrink = 0; shrink < kMostSliceShrinks; ++shrink) {
    const double at = left + rng.uniform() * (right - left);
    if (log_density(at) >= level) return step_at(at);
    (at < 0 ? left : right) = at;
  }
  return 0;
}

void FeasibleWalk::advance(Vector& x, Index sweeps, Rng& rng) const {
  if (moves_.empty()) return;
  const Vector start = x;
  Vector slack(polytope_.row_count());
  for (Index row = 0; row < slack.size(); ++row) slack[row] = -polytope_.excess(row, x);
  for (Index count = 0; count < sweeps * x.size(); ++count) {
    const Move& move = moves_[rng.below(std::ssize(moves_))];
    const double step = draw_step(move, x, slack, rng);
    for (const auto& [i, rate] : move.variables)
      x[i] = std::clamp(x[i] + step * rate, polytope_.low[i], polytope_.high[i]) + 0.0;
    for (const auto& [row, rate] : move.inequalities) slack[row] -= step * rate;
  }
  if (polytope_.broken_row(x)) x = start;  // by rounding, where the terms differ vastly in size
}

}  // namespace sober
