#include "sober/inference/mirror_images.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/space/point_set.hpp"

namespace sober {
namespace {

// Each costs one evaluation.
constexpr std::size_t kMostExchanges = 120;
// Models with more parameters a component, or more components, than this are rare.
constexpr Index kLongestRun = 8;
// Beside those of the components, such as a noise and an offset.
constexpr Index kMostOtherParameters = 2;
// Of the core depth: the members whose images are tried.
constexpr double kDepthOfMirroredMembers = 0.7;

class ExchangeList {
 public:
  explicit ExchangeList(const Space& space) : space_(space) {}

  [[nodiscard]] bool are_alike(Index a, Index b) const {
    const Variable& first = space_.variable(a);
    const Variable& second = space_.variable(b);
    return !first.is_fixed() && first.is_ordered() && first.type == second.type && first.low == second.low &&
           first.high == second.high && first.log_scale == second.log_scale;
  }

  [[nodiscard]] Exchange identity() const {
    return {first_indices(space_.dimension()), Vector::Ones(space_.dimension())};
  }

  void add(Exchange exchange) {
    const auto is_same = [&](const Exchange& other) {
      return other.sources == exchange.sources && other.signs == exchange.signs;
    };
    if (found_.size() < kMostExchanges && !is_same(identity()) && std::ranges::none_of(found_, is_same))
      found_.push_back(std::move(exchange));
  }

  // Swaps a with b, and then again at each of `count` strides further on.
  void add_run(Index a, Index b, Index stride, Index count) {
    if (found_.size() == kMostExchanges || b + stride * (count - 1) >= space_.dimension()) return;
    Exchange exchange = identity();
    for (Index shift = 0; shift < stride * count; shift += stride) {
      if (!are_alike(a + shift, b + shift)) return;
      std::swap(exchange.sources[a + shift], exchange.sources[b + shift]);
    }
    add(std::move(exchange));
  }

  [[nodiscard]] const std::vector<Exchange>& found() const { return found_; }

 private:
  const Space& space_;
  std::vector<Exchange> found_;
};

// In any order of the variables, where each kind of parameter has its own bounds: the same two of every kind
// that has as many.
void add_swaps_of_kinds(const Space& space, ExchangeList& list) {
  std::vector<Indices> kinds;
  for (const Index position : space.ordered()) {
    const auto kind =
        std::ranges::find_if(kinds, [&](const Indices& k) { return list.are_alike(k[0], position); });
    (kind == kinds.end() ? kinds.emplace_back() : *kind).push_back(position);
  }
  for (Index size = 2; size <= kLongestRun; ++size) {
    for (Index b = 1; b < size; ++b) {
      for (Index a = 0; a < b; ++a) {
        Exchange exchange = list.identity();
        for (const Indices& kind : kinds) {
          if (std::ssize(kind) == size) std::swap(exchange.sources[kind[a]], exchange.sources[kind[b]]);
        }
        list.add(std::move(exchange));
      }
    }
  }
}

void add_changes_of_sign(const Space& space, ExchangeList& list) {
  Exchange all = list.identity();
  for (const Index position : space.ordered()) {
    if (space.variable(position).low != -space.variable(position).high) continue;
    Exchange one = list.identity();
    one.signs[position] = all.signs[position] = -1;
    list.add(std::move(one));
  }
  list.add(std::move(all));
}

// Sets of tried points that hold the same numbers but for their order and signs. Only these can be images.
std::vector<Indices> possible_images(const Matrix& tried) {
  PointSet signatures(tried.rows());
  std::vector<Indices> sets;
  for (Index j = 0; j < tried.cols(); ++j) {
    Vector signature = tried.col(j).cwiseAbs();
    std::sort(signature.begin(), signature.end());
    const auto [number, is_new] = signatures.insert(signature);
    if (is_new) sets.emplace_back();
    sets[number].push_back(j);
  }
  std::erase_if(sets, [](const Indices& set) { return set.size() < 2; });
  return sets;
}

enum class Symmetry { untested, absent, present };

class ImageFinder {
 public:
  ImageFinder(const Survey& survey, const std::vector<Peak>& peaks, const Matrix& tried, double radii)
      : survey_(survey),
        peaks_(peaks),
        radii_(radii),
        tried_(tried.rows()),
        surveyed_(tried.rows()),
        images_(tried.rows(), 0) {
    tried_.insert_all(tried);
    for (Index j = 0; j < survey.points.cols(); ++j) {
      if (surveyed_.insert(survey.points.col(j)).second) heights_.push_back(survey.heights[j]);
    }
    for (const Indices& set : possible_images(tried)) {
      for (const Index j : set) {
        if (height_at(tried.col(j)) >= top() - survey.core_depth()) tested_.emplace_back(tried.col(j));
      }
    }
  }

  void follow(const Exchange& exchange) {
    const Symmetry symmetry = symmetry_under(exchange);
    for (const Peak& peak : peaks_) {
      if (symmetry == Symmetry::absent || !peak.resolved) continue;
      const Vector leader = exchange(survey_.points.col(peak.leader));
      if (!is_worth_a_visit(leader, peak)) continue;
      if (symmetry == Symmetry::untested) return add(leader);
      visits_.emplace_back(&exchange, &peak);
      for (const Index member : mirrored_members(peak)) add(exchange(survey_.points.col(member)));
    }
  }

  [[nodiscard]] const Matrix& images() const { return images_; }

 private:
  [[nodiscard]] double top() const { return survey_.heights[peaks_[0].leader]; }

  double height_at(const VectorView& point) {
    return surveyed_.contains(point) ? heights_[surveyed_.insert(point).first] : -kInfinity;
  }

  Symmetry symmetry_under(const Exchange& exchange) {
    Symmetry symmetry = Symmetry::untested;
    for (const Vector& point : tested_) {
      const Vector image = exchange(point);
      if (image == point || !tried_.contains(image)) continue;
      if (height_at(image) >= top() - survey_.core_depth()) return Symmetry::present;
      symmetry = Symmetry::absent;
    }
    return symmetry;
  }

  [[nodiscard]] bool holds(const Peak& peak, const Vector& point) const {
    return peak.resolved && peak.distances(ordered_units(survey_.space, point))[0] <= radii_ * peak.radius;
  }

  [[nodiscard]] bool is_worth_a_visit(const Vector& image, const Peak& source) const {
    return !survey_.space.violation(image) &&
           survey_.log_likelihoods[source.leader] + survey_.space.log_prior(image)[0] >=
               top() - survey_.core_depth() &&
           std::ranges::none_of(peaks_, [&](const Peak& peak) { return holds(peak, image); }) &&
           std::ranges::none_of(
               visits_, [&](const auto& visit) { return holds(*visit.second, (*visit.first)(image)); });
  }

  // The oldest, so that every round names the same ones.
  [[nodiscard]] Indices mirrored_members(const Peak& peak) const {
    Indices members = peak.members;
    const double floor = survey_.heights[peak.leader] - kDepthOfMirroredMembers * survey_.core_depth();
    std::erase_if(members, [&](Index j) { return survey_.heights[j] < floor; });
    members.resize(std::min(std::ssize(members), survey_.quorum() + survey_.quorum() / 2));
    return members;
  }

  void add(const Vector& image) {
    if (!survey_.space.violation(image) && !tried_.contains(image)) images_ = side_by_side(images_, image);
  }

  const Survey& survey_;
  const std::vector<Peak>& peaks_;
  double radii_;
  PointSet tried_;
  PointSet surveyed_;
  std::vector<double> heights_;
  /// High results whose image under some exchange may have been tried.
  std::vector<Vector> tested_;
  std::vector<std::pair<const Exchange*, const Peak*>> visits_;
  Matrix images_;
};

}  // namespace

Vector Exchange::operator()(const VectorView& point) const {
  // Adding 0 turns −0 into 0.
  return entries(point, sources).cwiseProduct(signs).array() + 0.0;
}

std::vector<Exchange> plausible_exchanges(const Space& space) {
  ExchangeList list(space);
  add_swaps_of_kinds(space, list);
  const Index size = space.dimension();
  // Components are swapped with their neighbours alone, as all other orders follow from those swaps. Either
  // each one's parameters stand together, or each kind of parameter does, with few others before or after.
  for (Index count = std::min(kLongestRun, size / 2); count >= 1; --count) {
    for (Index a = 0; a < size; ++a) {
      list.add_run(a, a + count, 1, count);
      for (Index stride = 2; stride <= kLongestRun; ++stride) {
        if (stride * count <= size && size - stride * count <= kMostOtherParameters)
          list.add_run(a, a + 1, stride, count);
      }
    }
  }
  add_changes_of_sign(space, list);
  return list.found();
}

Matrix untried_images(const Survey& survey, const std::vector<Peak>& peaks, const Matrix& tried,
                      double radii) {
  ImageFinder finder(survey, peaks, tried, radii);
  const std::vector<Exchange> exchanges = plausible_exchanges(survey.space);
  for (const Exchange& exchange : exchanges) finder.follow(exchange);
  return finder.images();
}

}  // namespace sober
