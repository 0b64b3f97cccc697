#include "sober/space/constraints/projection.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace sober {
namespace {

// These three are relative to a row's magnitude. A point is put just inside an inequality, so that it holds
// in whatever order the user adds up its terms.
constexpr double kInsideMargin = 4e-15;
constexpr double kUnseenExcess = 1e-15;
constexpr double kForgivenExcess = 1e-12;
// Of a unit normal, the squared length outside the active normals' span below which it lies in that span.
constexpr double kDependentNormal = 1e-20;
constexpr double kWholeNumberTolerance = 1e-7;
constexpr Index kGreedyStepsAVariable = 8;

struct BranchBox {
  Vector low;
  Vector high;
};

/// Faces are numbered: the polytope's rows, then each variable's range. An equality or a range is a pair of
/// opposite inequalities, of which the broken one is taken.
class ActiveSetProjection {
 public:
  ActiveSetProjection(const Polytope& polytope, const BranchBox& box, Vector target, const Vector& scales)
      : polytope_(polytope),
        box_(box),
        scales_(scales),
        x_(std::move(target)),
        is_active_(polytope.row_count() + polytope.size(), false),
        is_forgiven_(is_active_),
        basis_(x_.size(), x_.size()),
        triangle_(x_.size(), x_.size()) {}

  std::optional<Vector> solve() {
    for (std::size_t step = 0; step < 20 * is_active_.size(); ++step) {
      std::optional<Face> face = worst_face();
      if (!face) return snapped_to_ranges();
      if (!enforce(std::move(*face))) break;
    }
    return std::nullopt;
  }

 private:
  /// In scaled coordinates, with an outward normal of length 1.
  struct Face {
    Index number = 0;
    Vector normal = {};
    double distance = 0;
    bool negligible = false;
    double multiplier = 0;
  };

  [[nodiscard]] std::optional<Face> worst_face() const {
    std::optional<Face> worst;
    const auto is_worst = [&](Index number, double excess, double magnitude, double length) {
      if (excess <= (is_forgiven_[number] ? kForgivenExcess : kUnseenExcess) * magnitude) return false;
      if (worst && excess <= worst->distance * length) return false;
      worst = Face{number, {}, excess / length, excess <= kForgivenExcess * magnitude};
      return true;
    };
    for (Index row = 0; row < polytope_.row_count(); ++row) {
      if (is_active_[row]) continue;
      const double magnitude = polytope_.magnitude(row, x_);
      const bool has_margin = polytope_.is_smooth[row] && !polytope_.is_equality[row];
      const double excess = polytope_.excess(row, x_) + (has_margin ? kInsideMargin * magnitude : 0);
      if (excess <= 0) continue;
      const Vector normal = polytope_.normals.col(row).cwiseProduct(scales_);
      const double length = std::max(normal.norm(), 1e-300);
      const bool below =
          polytope_.is_equality[row] && polytope_.normals.col(row).dot(x_) < polytope_.bounds[row];
      // Whole numbers near 0 have no magnitude, yet carry the rounding errors of the steps that led there.
      const double size = polytope_.is_smooth[row] ? magnitude : magnitude + length;
      if (is_worst(row, excess, size, length)) worst->normal = normal / (below ? -length : length);
    }
    for (Index i = 0; i < x_.size(); ++i) {
      const Index number = polytope_.row_count() + i;
      const double excess = std::max(box_.low[i] - x_[i], x_[i] - box_.high[i]);
      if (!is_active_[number] && is_worst(number, excess, std::abs(x_[i]) + scales_[i], scales_[i])) {
        worst->normal = Vector::Zero(x_.size());
        worst->normal[i] = x_[i] < box_.low[i] ? -1 : 1;
      }
    }
    return worst;
  }

  /// Takes the part in the span of the first `count` basis vectors out of `vector`; returns its coordinates.
  Vector orthogonalise(Vector& vector, Index count) const {
    Vector along = Vector::Zero(count);
    for (int pass = 0; pass < 2; ++pass) {  // twice, as one pass loses orthogonality
      for (Index k = 0; k < count; ++k) {
        const double part = basis_.col(k).dot(vector);
        vector -= part * basis_.col(k);
        along[k] += part;
      }
    }
    return along;
  }

  void factorise_from(Index first) {
    for (Index k = first; k < std::ssize(active_); ++k) {
      Vector rest = active_[k].normal;
      triangle_.col(k).head(k) = orthogonalise(rest, k);
      triangle_(k, k) = rest.norm();
      basis_.col(k) = rest / triangle_(k, k);
    }
  }

  /// Moves onto the face along the active ones, releasing those that stop pushing. False if it cannot.
  bool enforce(Face face) {
    while (true) {
      const Index count = std::ssize(active_);
      Vector direction = face.normal;
      Vector shares = orthogonalise(direction, count);
      for (Index k = count - 1; k >= 0; --k) {
        shares[k] /= triangle_(k, k);
        shares.head(k) -= shares[k] * triangle_.col(k).head(k);
      }
      const double freedom = direction.squaredNorm();
      const bool dependent = freedom < kDependentNormal || count == x_.size();
      if (dependent && face.negligible) return is_forgiven_[face.number] = true;

      double step = dependent ? kInfinity : face.distance / freedom;
      Index released = -1;
      for (Index k = 0; k < count; ++k) {
        if (shares[k] <= 1e-13 || active_[k].multiplier >= step * shares[k]) continue;
        step = active_[k].multiplier / shares[k];
        released = k;
      }
      if (step == kInfinity) return false;
      if (!dependent) {
        x_ -= step * direction.cwiseProduct(scales_);
        face.distance -= step * freedom;
      }
      face.multiplier += step;
      for (Index k = 0; k < count; ++k) active_[k].multiplier -= step * shares[k];
      if (released < 0) break;
      is_active_[active_[released].number] = false;
      active_.erase(active_.begin() + released);
      factorise_from(released);
    }
    is_active_[face.number] = true;
    active_.push_back(std::move(face));
    factorise_from(std::ssize(active_) - 1);
    return true;
  }

  Vector snapped_to_ranges() {
    for (const Face& face : active_) {
      const Index i = face.number - polytope_.row_count();
      if (i >= 0) x_[i] = face.normal[i] < 0 ? box_.low[i] : box_.high[i];
    }
    for (Index i = 0; i < x_.size(); ++i) x_[i] = std::clamp(x_[i], box_.low[i], box_.high[i]) + 0.0;
    return x_;
  }

  const Polytope& polytope_;
  const BranchBox& box_;
  const Vector& scales_;
  Vector x_;
  std::vector<Face> active_;
  std::vector<bool> is_active_;
  std::vector<bool> is_forgiven_;
  // The active normals are basis_ · triangle_.
  Matrix basis_;
  Matrix triangle_;
};

/// The discrete variable that is furthest from a whole number, if any is not whole.
std::optional<Index> least_whole_variable(const Polytope& polytope, const Vector& x) {
  std::optional<Index> found;
  double furthest = kWholeNumberTolerance;
  for (Index i = 0; i < x.size(); ++i) {
    const double gap = std::abs(x[i] - std::round(x[i]));
    if (!polytope.is_discrete(i) || gap <= furthest) continue;
    furthest = gap;
    found = i;
  }
  return found;
}

/// Rounds the discrete variables of x. The others are projected, with those held.
std::optional<Vector> polished(const Polytope& polytope, BranchBox box, Vector x, const Vector& scales) {
  for (Index i = 0; i < x.size(); ++i) {
    if (polytope.is_discrete(i)) box.low[i] = box.high[i] = x[i] = std::round(x[i]) + 0.0;
  }
  const auto point = ActiveSetProjection(polytope, box, x, scales).solve();
  return !point || polytope.broken_row(*point) ? std::nullopt : point;
}

/// Rounds the discrete variables, then takes the cheapest steps of 1 that bring the rows without continuous
/// variables closer to holding. It mends a count or a budget far sooner than branching does.
Vector greedily_rounded(const Polytope& polytope, const Vector& target, const Vector& scales) {
  Vector x = target;
  for (Index i = 0; i < x.size(); ++i) {
    if (polytope.is_discrete(i)) x[i] = std::clamp(std::round(x[i]), polytope.low[i], polytope.high[i]);
  }
  Vector differences(polytope.row_count());
  const auto total_excess = [&](Index i, double step) {
    double sum = 0;
    for (Index row = 0; row < differences.size(); ++row) {
      const double difference = differences[row] + step * polytope.normals(i, row);
      if (!polytope.is_smooth[row])
        sum += polytope.is_equality[row] ? std::abs(difference) : std::max(difference, 0.0);
    }
    return sum;
  };
  for (Index count = 0; count < kGreedyStepsAVariable * x.size(); ++count) {
    for (Index row = 0; row < differences.size(); ++row)
      differences[row] = polytope.normals.col(row).dot(x) - polytope.bounds[row];
    const double excess = total_excess(0, 0);
    std::pair<Index, double> best = {0, 0};
    double least_price = kInfinity;
    for (Index i = 0; excess > 0 && i < x.size(); ++i) {
      for (const double step : {-1.0, 1.0}) {
        if (!polytope.is_discrete(i) || x[i] + step < polytope.low[i] || x[i] + step > polytope.high[i])
          continue;
        const double gain = excess - total_excess(i, step);
        const double cost = (1 + 2 * step * (x[i] - target[i])) / (scales[i] * scales[i]);
        if (gain <= kForgivenExcess * excess || cost >= least_price * gain) continue;
        least_price = cost / gain;
        best = {i, step};
      }
    }
    if (least_price == kInfinity) break;
    x[best.first] += best.second;
  }
  return x;
}

}  // namespace

Projection project(const Polytope& polytope, const Vector& target, const Vector& scales,
                   Index most_branches) {
  std::vector<BranchBox> boxes = {{polytope.low, polytope.high}};
  if (std::ranges::any_of(polytope.variables, [](const Variable& v) { return v.is_discrete(); })) {
    if (auto point = polished(polytope, boxes[0], greedily_rounded(polytope, target, scales), scales))
      return {std::move(point)};
  }
  for (Index branch = 0; branch < most_branches && !boxes.empty(); ++branch) {
    const BranchBox box = std::move(boxes.back());
    boxes.pop_back();
    const auto x = ActiveSetProjection(polytope, box, target, scales).solve();
    if (!x) continue;
    const auto i = least_whole_variable(polytope, *x);
    if (!i) {
      if (auto point = polished(polytope, box, *x, scales)) return {std::move(point)};
      continue;
    }
    BranchBox nearer = box;
    BranchBox further = box;
    nearer.high[*i] = std::floor((*x)[*i]);
    further.low[*i] = std::ceil((*x)[*i]);
    if (std::round((*x)[*i]) > (*x)[*i]) std::swap(nearer, further);
    boxes.push_back(std::move(further));
    boxes.push_back(std::move(nearer));
  }
  return {std::nullopt, !boxes.empty()};
}

}  // namespace sober
