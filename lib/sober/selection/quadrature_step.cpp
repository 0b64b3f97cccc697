#include "sober/selection/quadrature_step.hpp"

#include <algorithm>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/core/subsample.hpp"
#include "sober/quadrature/nystrom.hpp"
#include "sober/quadrature/recombination.hpp"
#include "sober/sampling/weights.hpp"
#include "sober/selection/thinning_step.hpp"

namespace sober {
namespace {

// Candidates lighter than this share of the whole are not worth their test functions.
constexpr double kLeastCandidateWeight = 1e-9;
// Recombination must have some candidates to drop, and the Nyström basis some landmarks to spare.
constexpr Index kLeastSupportAPoint = 3;
constexpr double kLeastLandmarksAPoint = 1.25;
// A direction whose variance is within this factor of the model's resolution is rounding error.
constexpr double kResolutionMargin = 10;
// As many spare points as wanted ones, and a few more for a small batch.
constexpr Index kExtraSparePoints = 4;

// Recombination costs the cube of the number of points. Beyond this many, each part of the support gets a
// small rule of its own. Together they keep the weights' sum, and their errors average out.
constexpr Index kMostRecombinedAtOnce = 1000;
constexpr Index kPointsOfRecombinedPart = 100;

// One call of select_by_quadrature.
class RuleFinder {
 public:
  RuleFinder(const Surrogate& model, const Candidates& candidates, const Vector& weights, Index count,
             const QuadratureStep& step, Selection& report)
      : model_(model),
        candidates_(candidates),
        weights_(weights),
        count_(count),
        step_(step),
        report_(report) {}

  QuadratureRule find(Rng& rng) {
    const bool plain = step_.kind == QuadratureKind::sampling || candidates_.size() <= count_;
    std::vector<QuadratureRule> rules;
    if (plain) rules.push_back(compress(weights_, count_, rng));
    const Vector heavy = (weights_.array() > kLeastCandidateWeight).select(weights_, 0);
    const QuadratureRule support =
        compress(heavy, std::max(step_.support, kLeastSupportAPoint * count_), rng);
    report_.target_points = columns(candidates_.points, support.points);
    report_.target_weights = support.weights / support.weights.sum();
    const auto uses = [&](QuadratureKind kind) {
      return !plain && (step_.kind == kind || step_.kind == QuadratureKind::automatic);
    };
    if (uses(QuadratureKind::recombination) || uses(QuadratureKind::mixed))
      rules.push_back(recombined_in_parts(support, rng));
    if (uses(QuadratureKind::thinning)) rules.push_back(thinned(heavy, rng));
    if (!plain && step_.kind == QuadratureKind::greedy) {
      const Stopwatch stopwatch;
      rules.push_back(pick_greedily(model_, candidates_, count_, step_.greedy));
      report_.greedy_seconds = stopwatch.seconds();
    }
    return rules[step_.record_error || step_.kind == QuadratureKind::automatic ? most_exact(rules, rng) : 0];
  }

 private:
  QuadratureRule recombined_in_parts(const QuadratureRule& support, Rng& rng) {
    const Index most = count_ > kMostRecombinedAtOnce ? kPointsOfRecombinedPart : count_;
    std::vector<double> weights;
    const Indices picks =
        pick_in_parts(std::ssize(support.points), count_, most, [&](const Indices& dealt, Index wanted) {
          if (dealt.empty()) return Indices();
          const QuadratureRule rule =
              recombined({indices_at(support.points, dealt), entries(support.weights, dealt)}, wanted, rng);
          weights.insert(weights.end(), rule.weights.begin(), rule.weights.end());
          return rule.points;
        });
    return {indices_at(support.points, picks), from_list(weights)};
  }

  // The rule's points are positions in `support`.
  QuadratureRule recombined(const QuadratureRule& support, Index count, Rng& rng) {
    Stopwatch stopwatch;
    const Candidates kept = candidates_.subset(support.points);
    const Matrix landmarks = columns(
        kept.points, draw_distinct(support.weights,
                                   std::max(step_.landmarks, part_of(count, kLeastLandmarksAPoint)), rng));
    const Matrix basis = nystrom_basis(model_.covariance(landmarks, landmarks), count - 1,
                                       kResolutionMargin * model_.resolution());
    const Matrix functions = model_.project(landmarks, basis, kept.points);
    report_.test_function_seconds += stopwatch.lap();

    const Vector objective =
        step_.worth.size() > 0 ? entries(step_.worth, support.points) : objective_at(kept);
    QuadratureRule rule = recombine(functions, support.weights, objective);
    report_.recombination_seconds += stopwatch.lap();
    return rule;
  }

  QuadratureRule thinned(const Vector& weights, Rng& rng) {
    const Stopwatch stopwatch;
    const Vector objective = step_.worth.size() > 0 ? step_.worth : objective_at(candidates_);
    QuadratureRule rule = thin_candidates(model_, candidates_.points, weights, count_, objective, rng);
    report_.thinning_seconds = stopwatch.seconds();
    return rule;
  }

  // Its stream is apart, so that recording an error changes no point.
  Index most_exact(const std::vector<QuadratureRule>& rules, const Rng& rng) {
    const Stopwatch stopwatch;
    const Vector errors =
        worst_case_errors(model_, candidates_.points, weights_, rules, rng.derive("errors"));
    report_.diagnostics["worst_case_error"] = errors.minCoeff();
    if (errors.size() == 2) {
      report_.diagnostics["recombination_error"] = errors[0];
      report_.diagnostics["thinning_error"] = errors[1];
    }
    report_.error_seconds = stopwatch.seconds();
    return smallest(errors, 1)[0];
  }

  [[nodiscard]] Vector objective_at(const Candidates& candidates) const {
    return step_.acquisition ? step_.acquisition(candidates.points, candidates.prediction) : Vector();
  }

  const Surrogate& model_;
  const Candidates& candidates_;
  const Vector& weights_;
  Index count_;
  const QuadratureStep& step_;
  Selection& report_;
};

}  // namespace

Selection select_by_quadrature(const Surrogate& model, const Candidates& candidates, Index count,
                               const QuadratureStep& step, Rng& rng) {
  Selection selection{Matrix(candidates.points.rows(), 0), {}};
  if (candidates.size() == 0 || count == 0) return selection;
  selection.effective_size = effective_size(normalise(candidates.log_weights));
  const Vector weights =
      temper(candidates.log_weights, static_cast<double>(kEffectiveCandidatesAPoint * count));
  QuadratureRule rule = RuleFinder(model, candidates, weights, count, step, selection).find(rng);

  std::vector<bool> chosen(candidates.size(), false);
  for (const Index point : rule.points) chosen[point] = true;
  const Index wanted = 2 * count + kExtraSparePoints;
  const Vector& variance = candidates.prediction.variance;
  for (const Index point : draw_distinct(weights.cwiseProduct(variance / variance.maxCoeff()), wanted, rng)) {
    if (!chosen[point] && std::ssize(rule.points) < wanted) rule.points.push_back(point);
  }
  selection.points = columns(candidates.points, rule.points);
  selection.weights = Vector::Zero(selection.points.cols());
  selection.weights.head(rule.weights.size()) = rule.weights / rule.weights.sum();
  return selection;
}

}  // namespace sober
