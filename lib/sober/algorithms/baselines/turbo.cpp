#include "sober/algorithms/baselines/turbo.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "sober/algorithms/baselines/conditioned.hpp"
#include "sober/algorithms/next_batch.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/space/fresh_points.hpp"

namespace sober::baselines {
namespace {

// The best result; but under marked noise, or if that is no longer legal, the one of the best posterior mean.
Vector trust_centre(const Space& space, const FittedModel& fitted) {
  const Posterior& model = fitted.posterior;
  // Of the values' variance. With more, the best observed result is mostly luck.
  constexpr double kMarkedNoise = 0.05;
  const Vector& values = model.values();
  const double spread = (values.array() - values.mean()).square().mean();
  const bool noisy = model.noise_variance() > kMarkedNoise * spread;
  const Matrix best = columns(model.points(), largest(values, 1));
  return noisy || space.violation(best.col(0)) ? fitted.best_legal(1) : best;
}

class TurboRound {
 public:
  TurboRound(const Request& request, const TurboOptions& options)
      : request_(request),
        options_(options),
        regions_(current_regions(request, options.trust_regions, options.rules)),
        models_(regions_.size()),
        shares_(regions_.size(), Matrix(request.space.dimension(), 0)),
        taken_(excluded_points(request)),
        missing_(request.batch_size) {}

  void fit(Rng& rng) {
    const Rng streams = rng.split();
    parallel_for(std::ssize(regions_), [&](Index r) {
      TrustRegion& region = regions_[r];
      if (lacking_results(region) > 0) return;
      Rng stream = streams.derive("region", r);
      models_[r] = fit_model(request_, region.results, options_.model, region.hyperparameters, stream);
      region.hyperparameters = models_[r]->hyperparameters;
    });
  }

  // Regions without a model take what they lack, or share the whole batch if no region has one.
  void design(Rng& rng) {
    const Index count = std::ssize(regions_);
    const bool none_fitted = fitted_regions() == 0;
    for (Index r = 0; r < count; ++r) {
      const Index even = (missing_ + count - r - 1) / (count - r);
      const Index wanted = none_fitted ? even : std::min(missing_, lacking_results(regions_[r]));
      if (wanted > 0) give(r, fresh_points(request_.space, wanted, Spacing::even, taken_, rng));
    }
  }

  void sample(Rng& rng) {
    while (missing_ > 0 && fitted_regions() > 0 &&
           sample_part(std::min(missing_, Round::kLargestPart), rng)) {
    }
  }

  [[nodiscard]] Batch batch() const {
    Batch batch;
    Indices owners;
    double longest = 0;
    for (Index r = 0; r < std::ssize(regions_); ++r) {
      batch.points = side_by_side(batch.points, shares_[r]);
      owners.resize(batch.points.cols(), r);
      longest = std::max(longest, regions_[r].length);
    }
    batch.state = save_regions(request_, regions_, batch.points, owners);
    batch.diagnostics["trust_region_length"] = longest;
    return batch;
  }

 private:
  [[nodiscard]] Index fitted_regions() const {
    return std::ranges::count_if(models_, [](const auto& model) { return model.has_value(); });
  }

  [[nodiscard]] Index lacking_results(const TrustRegion& region) const {
    const Index wanted = options_.design_points > 0 ? options_.design_points : 2 * request_.space.dimension();
    if (std::ssize(region.results) < wanted) return wanted - std::ssize(region.results);
    const Vector scores = entries(request_.history.scores, region.results);
    return scores.maxCoeff() > scores.minCoeff() ? 0 : wanted;
  }

  void give(Index region, const MatrixView& points) {
    taken_.insert_all(points);
    shares_[region] = side_by_side(shares_[region], points);
    missing_ -= points.cols();
  }

  // Returns whether it found any point.
  bool sample_part(Index count, Rng& rng) {
    const Index each =
        std::max(options_.candidates / fitted_regions(), Round::kLeastCandidatesAPoint * count);
    const Matrix latest = request_.history.latest_pending(Round::kMostRemembered);
    PointSet seen(request_.space.dimension());
    Matrix points;
    Matrix draws;  // count × points
    Indices owners;
    for (Index r = 0; r < std::ssize(regions_); ++r) {
      if (!models_[r]) continue;
      const Posterior& model = models_[r]->posterior;
      const Matrix own =
          region_candidates(request_.space, regions_[r], trust_centre(request_.space, *models_[r]), each,
                            2 * count, taken_, seen, rng);
      draws = side_by_side(draws, Matrix(joint_draws(model, latest, own, count, rng).transpose()));
      points = side_by_side(points, own);
      owners.resize(points.cols(), r);
    }
    const Indices winners = distinct_maximisers(Matrix(draws.transpose()));
    for (const Index winner : winners) give(owners[winner], points.middleCols(winner, 1));
    return !winners.empty();
  }

  const Request& request_;
  const TurboOptions& options_;
  std::vector<TrustRegion> regions_;
  std::vector<std::optional<FittedModel>> models_;
  std::vector<Matrix> shares_;
  PointSet taken_;
  Index missing_;
};

}  // namespace

void TurboOptions::read(OptionReader& reader, IfKnown<Space> /*space*/) {
  model.read(reader);
  reader.integer("candidates", candidates, 10, 20'000);
  reader.integer("trust_regions", trust_regions, 1, 100);
  reader.integer("design_points", design_points, 0, 100'000);
  reader.real("initial_length", rules.initial_length, 1e-12, 10);
  reader.real("shortest_length", rules.shortest_length, 1e-12, 10);
  reader.real("longest_length", rules.longest_length, 1e-12, 10);
  if (rules.initial_length < rules.shortest_length || rules.initial_length > rules.longest_length)
    reader.refuse("initial_length", "it must lie between shortest_length and longest_length");
  reader.integer("successes_to_grow", rules.successes_to_grow, 1, 1'000'000);
  reader.integer("failures_to_shrink", rules.failures_to_shrink, 0, 1'000'000);
}

std::optional<std::string> Turbo::obstacle(const Space& space, Goal goal) const {
  if (goal == Goal::evidence) return kOptimisesOnly;
  if (!space.has_geometry())
    return "its trust regions need length scales in a space of variables, not a pool";
  return std::nullopt;
}

Batch Turbo::propose(const Request& request, Rng& rng) const {
  Stopwatch stopwatch;
  TurboRound round(request, options_);
  round.fit(rng);
  const double fit_seconds = stopwatch.lap();
  round.design(rng);
  round.sample(rng);
  Batch batch = round.batch();
  batch.phase_seconds = {{"fit", fit_seconds}, {"selection", stopwatch.lap()}};
  return batch;
}

}  // namespace sober::baselines
