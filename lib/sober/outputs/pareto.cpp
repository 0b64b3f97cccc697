#include "sober/outputs/pareto.hpp"

#include <algorithm>
#include <iterator>
#include <map>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

enum class Ties { kept, dropped };

bool is_nowhere_worse(const double* a, const double* b, Index size) {
  for (Index k = 0; k < size; ++k) {
    if (a[k] > b[k]) return false;
  }
  return true;
}

// In lexicographic order, only an earlier one can dominate.
Indices front_positions(const MatrixView& losses, Ties ties) {
  const Index size = losses.rows();
  const auto column = [&](Index j) { return losses.col(j).data(); };
  Indices order = first_indices(losses.cols());
  std::ranges::stable_sort(order, [&](Index a, Index b) {
    return std::lexicographical_compare(column(a), column(a) + size, column(b), column(b) + size);
  });
  Indices kept;
  for (const Index j : order) {
    const auto covers = [&](Index other) { return is_nowhere_worse(column(other), column(j), size); };
    const bool is_tie = !kept.empty() && losses.col(kept.back()) == losses.col(j);
    // With two losses, the last one kept has the least second loss.
    const auto end = size <= 2 && !kept.empty() ? kept.rbegin() + 1 : kept.rend();
    if (is_tie ? ties == Ties::kept : std::none_of(kept.rbegin(), end, covers)) kept.push_back(j);
  }
  return kept;
}

/// The area that some points dominate in a plane.
class Staircase {
 public:
  Staircase(double right, double top) : steps_{{-kInfinity, top}, {right, -kInfinity}} {}

  void add(double x, double y) {
    auto next = steps_.upper_bound(x);
    double height = std::prev(next)->second;
    if (height <= y) return;
    double left = x;
    for (; next->second >= y; next = steps_.erase(next)) {
      area_ += (next->first - left) * (height - y);
      left = next->first;
      height = next->second;
    }
    area_ += (next->first - left) * (height - y);
    steps_.insert_or_assign(next, x, y);
  }

  [[nodiscard]] double area() const { return area_; }

 private:
  std::map<double, double> steps_;
  double area_ = 0;
};

double swept_volume(const Matrix& losses, const VectorView& reference) {
  Staircase section(reference[0], reference[1]);
  const Indices order = smallest(losses.row(losses.rows() - 1).transpose(), losses.cols());
  double volume = 0;
  for (std::size_t i = 0; i < order.size(); ++i) {
    section.add(losses(0, order[i]), losses(1, order[i]));
    if (losses.rows() == 2) continue;
    const double next = i + 1 < order.size() ? losses(2, order[i + 1]) : reference[2];
    volume += section.area() * (next - losses(2, order[i]));
  }
  return losses.rows() == 2 ? section.area() : volume;
}

// NOLINTBEGIN(misc-no-recursion): each step takes a dimension away.
double volume_within(const Matrix& losses, const VectorView& reference);

double gain_within(const MatrixView& losses, const VectorView& added, const VectorView& reference) {
  const Matrix shared = losses.cwiseMax(added.replicate(1, losses.cols()));
  return (reference - added).prod() - volume_within(shared, reference);
}

// Every loss is below the reference.
double volume_within(const Matrix& losses, const VectorView& reference) {
  if (losses.cols() == 0) return 0;
  if (losses.rows() == 1) return reference[0] - losses.minCoeff();
  if (losses.rows() <= 3) return swept_volume(losses, reference);
  const Matrix front = columns(losses, front_positions(losses, Ties::dropped));
  // Each adds a slab to those before it, which are no worse in the first loss.
  const Index rest = losses.rows() - 1;
  double volume = 0;
  for (Index j = 0; j < front.cols(); ++j) {
    volume += (reference[0] - front(0, j)) *
              gain_within(front.bottomLeftCorner(rest, j), front.col(j).tail(rest), reference.tail(rest));
  }
  return volume;
}
// NOLINTEND(misc-no-recursion)

Matrix below_reference(const MatrixView& losses, const VectorView& reference) {
  Indices inside = first_indices(losses.cols());
  std::erase_if(inside, [&](Index j) { return (losses.col(j).array() >= reference.array()).any(); });
  return columns(losses, inside);
}

}  // namespace

bool dominates(const VectorView& a, const VectorView& b) {
  return is_nowhere_worse(a.data(), b.data(), a.size()) && a != b;
}

Indices nondominated(const MatrixView& losses) {
  return front_positions(losses, Ties::kept);
}

double hypervolume(const MatrixView& losses, const VectorView& reference) {
  return volume_within(below_reference(losses, reference), reference);
}

double hypervolume_gain(const MatrixView& losses, const VectorView& added, const VectorView& reference) {
  if ((added.array() >= reference.array()).any()) return 0;
  return std::max(0.0, gain_within(below_reference(losses, reference), added, reference));
}

}  // namespace sober
