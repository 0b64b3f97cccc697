#include "sober/space/constraints/amount_block.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "sober/space/constraints/feasible_walk.hpp"

namespace sober {
namespace {

constexpr double kCancelledInBlock = 1e-11;

}  // namespace

AmountBlock::AmountBlock(const Polytope& polytope, const Switches& switches, const Indices& amounts,
                         const Indices& rows, const Vector& x)
    : polytope_(polytope) {
  Vector held = x;
  open_.reserve(amounts.size());
  for (const Index i : amounts) {
    const Switches::Room room = switches.room(i, x);
    (room.is_open() ? open_ : closed_).push_back({i, room, room});
    held[i] = room.is_open() ? 0 : room.low;
  }
  const auto rest_of = [&](Index row) { return polytope.bounds[row] - polytope.normals.col(row).dot(held); };
  for (const Index row : rows) {
    const double rest = rest_of(row);
    narrow(row, 1, rest);
    if (polytope.is_equality[row]) narrow(row, -1, rest);
  }
  // The first are solved for. A continuous amount with much room is the likeliest to come out within it.
  std::ranges::sort(open_, {}, [&](const Member& member) {
    return std::tuple(polytope.is_discrete(member.variable), member.room.low - member.room.high,
                      member.variable);
  });
  const Index count = std::ssize(open_);
  system_.resize(std::ranges::count_if(rows, [&](Index row) { return polytope.is_equality[row]; }),
                 count + 1);
  Index equation = 0;
  for (const Index row : rows) {
    if (!polytope.is_equality[row]) continue;
    for (Index k = 0; k < count; ++k) system_(equation, k) = polytope.normals(open_[k].variable, row);
    system_(equation++, count) = rest_of(row);
  }
  eliminate();
}

void AmountBlock::narrow(Index row, double sign, double rest) {
  const auto coefficient = [&](const Member& member) {
    return sign * polytope_.normals(member.variable, row);
  };
  for (Member& member : open_) {
    if (coefficient(member) == 0) continue;
    double bound = sign * rest;
    for (const Member& other : open_) {
      if (&other != &member) bound -= least_product(coefficient(other), other.room.low, other.room.high);
    }
    member.allowed.limit(coefficient(member), bound);
    if (polytope_.is_discrete(member.variable)) member.allowed.round_inward();
  }
}

void AmountBlock::eliminate() {
  Index used = 0;
  for (Index k = 0; k < std::ssize(open_) && used < system_.rows(); ++k) {
    Index best = 0;
    const double size = system_.col(k).tail(system_.rows() - used).cwiseAbs().maxCoeff(&best);
    if (size == 0) continue;
    if (best > 0) system_.row(used).swap(system_.row(used + best));
    system_.row(used) /= double{system_(used, k)};
    for (Index row = 0; row < system_.rows(); ++row) {
      const double factor = system_(row, k);
      for (Index i = 0; row != used && i < system_.cols(); ++i) {
        const double left = system_(row, i) - factor * system_(used, i);
        system_(row, i) = std::abs(left) < kCancelledInBlock * std::abs(system_(row, i)) ? 0 : left;
      }
    }
    open_[k].equation = used++;
    if (polytope_.is_discrete(open_[k].variable)) continue;
    log_determinant_ += std::log(size);
    ++solved_count_;
  }
}

bool AmountBlock::draw(Vector& x, Rng& rng) const {
  for (const Member& member : closed_) x[member.variable] = member.room.low;
  for (const auto& [i, room, allowed, equation] : open_) {
    if (equation >= 0) continue;
    const double span = allowed.high - allowed.low + (polytope_.is_discrete(i) ? 1 : 0);
    if (!(span > 0) || !std::isfinite(span)) return false;
    const double step = span * rng.uniform();
    x[i] = std::min(allowed.low + (polytope_.is_discrete(i) ? std::floor(step) : step), allowed.high);
  }
  const Index count = std::ssize(open_);
  for (const auto& [i, room, allowed, equation] : open_) {
    if (equation < 0) continue;
    double value = system_(equation, count);
    for (Index k = 0; k < count; ++k) {
      if (open_[k].equation < 0) value -= system_(equation, k) * x[open_[k].variable];
    }
    x[i] = std::clamp(polytope_.is_discrete(i) ? std::round(value) : value, room.low, room.high) + 0.0;
  }
  return true;
}

double AmountBlock::log_weight(const Vector& x, const Vector& log_unused) const {
  double sum = -log_determinant_;
  for (const Member& member : closed_) {
    const Index i = member.variable;
    sum += polytope_.is_discrete(i) ? log_prior_by_value(polytope_, i, x[i]) : log_unused[i];
  }
  for (const auto& [i, room, allowed, equation] : open_) {
    sum += log_prior_by_value(polytope_, i, x[i]);
    if (equation < 0)
      sum += std::log(std::max(allowed.high - allowed.low + (polytope_.is_discrete(i) ? 1 : 0), 0.0));
  }
  return sum;
}

}  // namespace sober
