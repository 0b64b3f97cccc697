#include "sober/space/constraints/switches.hpp"

#include <algorithm>
#include <cmath>

namespace sober {
namespace {

// Of a variable's width: less than this is what rounding has left of 0.
constexpr double kResidueShare = 1e-13;
constexpr double kWholeLimitTolerance = 1e-9;

std::vector<bool> find_switches(const Polytope& polytope) {
  std::vector<bool> found(polytope.size());
  for (Index i = 0; i < polytope.size(); ++i)
    found[i] = polytope.is_discrete(i) && polytope.variables[i].level_count() <= 2;
  for (Index row = 0; row < polytope.row_count(); ++row) {
    const Indices& members = polytope.members_of[row];
    if (members.size() != 2 || !polytope.is_smooth[row] || polytope.is_equality[row]) continue;
    for (const Index i : members) found[i] = polytope.is_discrete(i);
  }
  return found;
}

}  // namespace

void Switches::Room::limit(double coefficient, double bound) {
  if (coefficient > 0) high = std::min(high, bound / coefficient + 0.0);
  if (coefficient < 0) low = std::max(low, bound / coefficient + 0.0);
}

void Switches::Room::round_inward() {
  low = std::ceil(low - kWholeLimitTolerance) + 0.0;
  high = std::floor(high + kWholeLimitTolerance);
}

Switches::Switches(const Polytope& polytope)
    : polytope_(polytope),
      is_switch_(find_switches(polytope)),
      links_(polytope.size()),
      amounts_under_(polytope.size()) {
  for (Index row = 0; row < polytope.row_count(); ++row) add_links(row);
  for (Index i = 0; i < polytope.size(); ++i) {
    const bool has_switch =
        std::ranges::any_of(links_[i], [](const Link& link) { return !link.switches.empty(); });
    const Room least = least_room(i);
    if (!has_switch || least.high - least.low > kResidueShare * polytope.widths[i]) {
      links_[i].clear();
      continue;
    }
    switched_.push_back(i);
    for (const Link& link : links_[i]) {
      for (const auto& term : link.switches) {
        Indices& under = amounts_under_[term.variable];
        if (under.empty() || under.back() != i) under.push_back(i);
      }
    }
  }
  for (Index i = 0; i < polytope.size(); ++i) {
    if (!amounts_under_[i].empty()) governing_.push_back(i);
  }
}

void Switches::add_links(Index row) {
  Indices switches;
  Indices others;
  for (const Index i : polytope_.members_of[row]) (is_switch_[i] ? switches : others).push_back(i);
  Indices amounts = others;
  std::erase_if(amounts, [&](Index i) { return polytope_.variables[i].is_fixed(); });
  // A budget over many of both ties no amount to a switch, and elimination solves an equality for one amount.
  const bool is_equality = polytope_.is_equality[row];
  if (amounts.size() == 1 ? is_equality : switches.size() != 1) return;
  for (const double sign : {1.0, -1.0}) {
    if (sign < 0 && !is_equality) break;
    const auto coefficient = [&](Index i) { return sign * polytope_.normals(i, row); };
    for (const Index amount : amounts) {
      Link link{coefficient(amount), {}, sign * polytope_.bounds[row]};
      for (const Index i : switches) link.switches.push_back({i, coefficient(i)});
      for (const Index i : others) {
        if (i != amount) link.bound -= least_product(coefficient(i), polytope_.low[i], polytope_.high[i]);
      }
      if (std::isfinite(link.bound)) links_[amount].push_back(std::move(link));
    }
  }
}

/// With each link at its tightest.
Switches::Room Switches::least_room(Index amount) const {
  Room least{polytope_.low[amount], polytope_.high[amount]};
  for (const Link& link : links_[amount]) {
    double bound = link.bound;
    for (const auto& [i, weight] : link.switches)
      bound += least_product(-weight, polytope_.low[i], polytope_.high[i]);
    least.limit(link.coefficient, bound);
  }
  if (polytope_.is_discrete(amount)) least.round_inward();
  return least;
}

Switches::Room Switches::room(Index amount, const Vector& x) const {
  if (!amounts_under_[amount].empty()) return {x[amount], x[amount]};
  Room left{polytope_.low[amount], polytope_.high[amount]};
  for (const Link& link : links_[amount]) {
    double bound = link.bound;
    for (const auto& [i, weight] : link.switches) bound -= weight * x[i];
    left.limit(link.coefficient, bound);
  }
  if (polytope_.is_discrete(amount)) left.round_inward();
  if (left.high - left.low <= kResidueShare * polytope_.widths[amount])
    left.high = left.low = std::min(left.low, polytope_.high[amount]);
  return left;
}

bool Switches::are_all_open(const Vector& x) const {
  return std::ranges::all_of(switched_,
                             [&](Index i) { return polytope_.is_discrete(i) || room(i, x).is_open(); });
}

void Switches::settle(Vector& x) const {
  for (const Index i : switched_) {
    const Room left = room(i, x);
    const bool is_residue =
        !polytope_.variables[i].log_scale && !polytope_.is_discrete(i) &&
        std::abs(x[i]) <= kResidueShare * std::min(polytope_.widths[i], left.high - left.low);
    x[i] = std::clamp(is_residue ? 0 : x[i], left.low, left.high);
  }
}

}  // namespace sober
