#include "sober/space/constraints/switch_walk.hpp"

#include <algorithm>
#include <cmath>

#include "sober/space/constraints/amount_block.hpp"
#include "sober/space/constraints/feasible_walk.hpp"

namespace sober {
namespace {

// An unused amount weighs as much as this share of the range that it can use. Most draws then use as many
// amounts as they may, and some use fewer.
constexpr double kUnusedWeight = 0.25;
// As good as none, but finite, so that it cancels between two points with equally many unused amounts.
constexpr double kLogOfNoWeight = -1000;
constexpr Index kSweepsToOpenAll = 200;
constexpr Index kLeastJumpsASweep = 8;
constexpr Index kMostCompanions = 6;
// Relative to the size of a row's terms.
constexpr double kJumpTolerance = 1e-14;

void add_new_indices(Indices& to, const Indices& from) {
  for (const Index i : from) {
    if (std::ranges::find(to, i) == to.end()) to.push_back(i);
  }
}

/// The other of two values. Among more it is a neighbour or any, and may be out of range.
double thrown_value(double value, double low, double high, Rng& rng) {
  if (high - low == 1) return value == low ? high : low;
  if (std::isfinite(high - low) && rng.below(2) == 0)
    return low + std::floor((high - low + 1) * rng.uniform());
  return rng.below(2) == 0 ? value + 1 : value - 1;
}

}  // namespace

/// Kept from one jump to the next, which saves its allocations.
struct SwitchWalk::Jump {
  Vector trial;
  /// The amounts that have room before the jump.
  Indices open;
  Indices thrown;
  Indices amounts;
  Indices rows;
  Indices others;
};

SwitchWalk::SwitchWalk(const Polytope& polytope, const Switches& switches, Vector start, Rng& rng)
    : polytope_(polytope),
      switches_(switches),
      has_amounts_(polytope.row_count(), false),
      log_unused_(Vector::Constant(polytope.size(), kLogOfNoWeight)) {
  for (Index i = 0; i < polytope.size(); ++i) {
    const bool is_fixed = polytope.variables[i].is_fixed();
    if (!is_fixed) (switches.is_switch(i) ? movable_switches_ : amounts_).push_back(i);
    for (const Index row : polytope.rows_of[i]) {
      if (!is_fixed && !switches.is_switch(i)) has_amounts_[row] = true;
    }
  }
  Index equalities = 0;
  for (Index row = 0; row < polytope.row_count(); ++row)
    equalities += polytope.is_equality[row] && has_amounts_[row] ? 1 : 0;
  most_companions_ = std::clamp<Index>(equalities, 1, kMostCompanions);

  // While unused amounts have no weight, the walk opens as many as it can.
  for (Index sweep = 0; sweep < kSweepsToOpenAll && !switches.are_all_open(start); ++sweep)
    advance(start, 1, rng);
  has_lumps_ = !switches.are_all_open(start);
  if (!has_lumps_) return;
  for (const Index i : switches.switched()) log_unused_[i] = std::log(kUnusedWeight * usable_share(i));
}

/// Of its range, what no single row rules out. A range that is far too wide then changes nothing.
double SwitchWalk::usable_share(Index amount) const {
  Switches::Room usable{polytope_.low[amount], polytope_.high[amount]};
  for (const Index row : polytope_.rows_of[amount]) {
    for (const double sign : {1.0, -1.0}) {
      if (sign < 0 && !polytope_.is_equality[row]) break;
      double bound = sign * polytope_.bounds[row];
      for (const Index i : polytope_.members_of[row]) {
        if (i != amount)
          bound -= least_product(sign * polytope_.normals(i, row), polytope_.low[i], polytope_.high[i]);
      }
      usable.limit(sign * polytope_.normals(amount, row), bound);
    }
  }
  return usable.is_open() ? std::min((usable.high - usable.low) / polytope_.widths[amount], 1.0) : 1;
}

bool SwitchWalk::holds(Index row, const Vector& x) const {
  double excess = -polytope_.bounds[row];
  double size = std::abs(excess);
  for (const Index i : polytope_.members_of[row]) {
    const double term = polytope_.normals(i, row) * x[i];
    excess += term;
    size += std::abs(term);
  }
  return (polytope_.is_equality[row] ? std::abs(excess) : excess) <= kJumpTolerance * size;
}

/// Those that still have a continuous amount to fix.
Index SwitchWalk::count_live_equalities(const Indices& rows, const Vector& x) const {
  const auto has_room = [&](Index i) { return !polytope_.is_discrete(i) && switches_.room(i, x).is_open(); };
  return std::ranges::count_if(rows, [&](Index row) {
    return polytope_.is_equality[row] && std::ranges::any_of(polytope_.members_of[row], has_room);
  });
}

/// None, one, or most often two: where their number is capped, one can only go on as another goes off.
bool SwitchWalk::throw_switches(Jump& jump, Rng& rng) const {
  jump.thrown.clear();
  const Index count = std::min({(rng.below(8) + 1) / 2, Index{2}, Index{std::ssize(movable_switches_)}});
  for (Index k = 0; k < count; ++k) {
    const Index i = movable_switches_[rng.below(std::ssize(movable_switches_))];
    if (k > 0 && i == jump.thrown[0]) return false;
    jump.thrown.push_back(i);
    jump.trial[i] = thrown_value(jump.trial[i], polytope_.low[i], polytope_.high[i], rng);
    if (jump.trial[i] < polytope_.low[i] || jump.trial[i] > polytope_.high[i]) return false;
  }
  return std::ranges::all_of(jump.thrown, [&](Index i) {
    return std::ranges::all_of(polytope_.rows_of[i],
                               [&](Index row) { return has_amounts_[row] || holds(row, jump.trial); });
  });
}

/// The thrown switches' amounts, and companions that make up for them. The way back has the same choice.
void SwitchWalk::choose_amounts(Jump& jump, Rng& rng) const {
  jump.amounts.clear();
  for (const Index i : jump.thrown) add_new_indices(jump.amounts, switches_.amounts_under(i));
  jump.others = jump.open;
  for (const Index i : jump.amounts) std::erase(jump.others, i);
  const Index companions =
      jump.thrown.empty() ? 2 + rng.below(most_companions_) : rng.below(most_companions_ + 1);
  for (Index k = 0; k < companions && !jump.others.empty(); ++k) {
    const auto chosen = jump.others.begin() + rng.below(std::ssize(jump.others));
    jump.amounts.push_back(*chosen);
    jump.others.erase(chosen);
  }
  jump.rows.clear();
  for (const Index i : jump.thrown) add_new_indices(jump.rows, polytope_.rows_of[i]);
  for (const Index i : jump.amounts) add_new_indices(jump.rows, polytope_.rows_of[i]);
}

/// Returns whether the jump is accepted.
bool SwitchWalk::redraw_amounts(Jump& jump, const Vector& x, Rng& rng) const {
  Vector& trial = jump.trial;
  const AmountBlock there(polytope_, switches_, jump.amounts, jump.rows, trial);
  if (!there.draw(trial, rng) ||
      !std::ranges::all_of(jump.rows, [&](Index row) { return holds(row, trial); }))
    return false;
  const AmountBlock back(polytope_, switches_, jump.amounts, jump.rows, x);
  // Otherwise one end meets an equality by mere coincidence, as when an amount goes on and stays at 0.
  if (there.solved_count() - back.solved_count() !=
      count_live_equalities(jump.rows, trial) - count_live_equalities(jump.rows, x))
    return false;
  double log_ratio = there.log_weight(trial, log_unused_) - back.log_weight(x, log_unused_);
  for (const Index i : jump.thrown)
    log_ratio += log_prior_by_value(polytope_, i, trial[i]) - log_prior_by_value(polytope_, i, x[i]);
  return std::log(rng.uniform()) < log_ratio;
}

void SwitchWalk::advance(Vector& x, Index sweeps, Rng& rng) const {
  const Vector start = x;
  switches_.settle(x);
  Jump jump;
  jump.trial = x;
  for (const Index i : amounts_) {
    if (switches_.room(i, x).is_open()) jump.open.push_back(i);
  }
  const Index jumps = sweeps * std::max<Index>(std::ssize(movable_switches_), kLeastJumpsASweep);
  for (Index count = 0; count < jumps; ++count) {
    if (!throw_switches(jump, rng)) {
      for (const Index i : jump.thrown) jump.trial[i] = x[i];
      continue;
    }
    choose_amounts(jump, rng);
    if (!redraw_amounts(jump, x, rng)) {
      jump.trial = x;
      continue;
    }
    x = jump.trial;
    for (const Index i : jump.amounts) {
      std::erase(jump.open, i);
      if (switches_.room(i, x).is_open()) jump.open.push_back(i);
    }
  }
  switches_.settle(x);
  if (polytope_.broken_row(x)) x = start;  // by rounding, where the terms differ vastly in size
}

}  // namespace sober
