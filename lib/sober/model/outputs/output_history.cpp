#include "sober/model/outputs/output_history.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "sober/core/parallel.hpp"
#include "sober/outputs/aims.hpp"
#include "sober/space/point_set.hpp"

namespace sober {

void add_results(History& history, const Matrix& points, const MatrixView& outputs, const Matrix& errors) {
  const Index before = history.points.cols();
  const auto or_unknown = [&](const Matrix& known, Index count) {
    return known.size() > 0 ? known : Matrix::Constant(outputs.rows(), count, std::nan(""));
  };
  const Matrix all_points = side_by_side(history.points, points);
  Matrix all = side_by_side(history.outputs, outputs.array().isFinite().select(outputs, std::nan("")));
  Matrix all_errors =
      side_by_side(or_unknown(history.output_errors, before), or_unknown(errors, points.cols()));
  PointSet places(points.rows());
  // For each place, its results that lack an output.
  std::multimap<Index, Index> incomplete;
  Indices kept;
  Indices failed;
  for (Index j = 0; j < all.cols(); ++j) {
    const Eigen::ArrayX<bool> has = all.col(j).array().isFinite();
    if (j >= before &&
        (!has.any() || entries(outputs.col(j - before), history.aims->needed()).array().isInf().any()))
      failed.push_back(j);
    if (!has.any()) continue;
    if (!has.all()) {
      const Index place = places.insert(all_points.col(j)).first;
      const auto [first, last] = incomplete.equal_range(place);
      const auto earlier = std::find_if(first, last, [&](const auto& entry) {
        return j >= before && !(has && all.col(entry.second).array().isFinite()).any();
      });
      if (earlier != last) {
        for (Matrix* filled : {&all, &all_errors})
          filled->col(earlier->second) = has.select(filled->col(j), filled->col(earlier->second)).eval();
        continue;
      }
      incomplete.emplace(place, j);
    }
    kept.push_back(j);
  }
  history.points = columns(all_points, kept);
  history.outputs = columns(all, kept);
  history.scores = Vector::Zero(std::ssize(kept));
  if (errors.size() > 0 || history.output_errors.size() > 0)
    history.output_errors = columns(all_errors, kept);
  if (!failed.empty()) history.failed = side_by_side(history.failed, columns(all_points, failed));
}

Indices results_with(const History& history, Index output) {
  Indices found = first_indices(history.outputs.cols());
  std::erase_if(found, [&](Index j) { return std::isnan(history.outputs(output, j)); });
  return found;
}

Goal goal_of_output(const Aims& aims, Index output) {
  const bool is_large =
      output < aims.objective_count() && aims.objectives()[output].kind == Aim::Kind::maximize;
  return is_large ? Goal::maximize : Goal::minimize;
}

History history_of_output(const History& history, Index output) {
  const Indices known = results_with(history, output);
  History plain(history.points.rows());
  plain.points = columns(history.points, known);
  plain.scores = to_score(goal_of_output(*history.aims, output), 1) *
                 entries(history.outputs.row(output).transpose(), known);
  if (history.output_errors.size() > 0) {
    const Vector errors = entries(history.output_errors.row(output).transpose(), known);
    if (!errors.array().isNaN().all()) plain.errors = errors;
  }
  plain.is_chronological = history.is_chronological;
  plain.failed = history.failed;
  PointSet failed(history.points.rows());
  failed.insert_all(history.failed);
  Indices late = first_indices(history.points.cols());
  std::erase_if(late, [&](Index j) {
    return !std::isnan(history.outputs(output, j)) || failed.contains(history.points.col(j));
  });
  plain.pending = side_by_side(columns(history.points, late), history.pending);
  return plain;
}

Review review_outputs(const Space& space, const History& history) {
  const Aims& aims = *history.aims;
  std::vector<Review> reviews(aims.output_count());
  parallel_for(aims.output_count(), [&](Index k) {
    reviews[k] = review_results(space, history_of_output(history, k), goal_of_output(aims, k));
  });
  Review found;
  for (Index k = 0; k < aims.output_count(); ++k) {
    const Indices known = results_with(history, k);
    for (Suspect suspect : reviews[k].suspects) {
      suspect.result = known[suspect.result];
      suspect.output = k;
      found.suspects.push_back(std::move(suspect));
    }
    if (found.failure.empty()) found.failure = reviews[k].failure;
    for (Index j = 0; j < reviews[k].scores.size(); ++j) {
      if (found.outputs.size() == 0) found.outputs = history.outputs;
      found.outputs(k, known[j]) = to_score(goal_of_output(aims, k), reviews[k].scores[j]);
    }
  }
  return found;
}

Review review_of_output(const Review& review, const History& history, Index output) {
  const Indices known = results_with(history, output);
  Review own{.failure = review.failure};
  for (Suspect suspect : review.suspects) {
    suspect.result = std::ranges::lower_bound(known, suspect.result) - known.begin();
    if (suspect.output == output) own.suspects.push_back(std::move(suspect));
  }
  if (review.outputs.size() > 0) {
    own.scores = to_score(goal_of_output(*history.aims, output), 1) *
                 entries(review.outputs.row(output).transpose(), known);
  }
  return own;
}

}  // namespace sober
