#include "sober/algorithms/sober/fronts/front_search.hpp"

#include <algorithm>
#include <utility>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/selection_figures.hpp"
#include "sober/algorithms/sober/fronts/front_candidates.hpp"
#include "sober/algorithms/sober/fronts/front_selection.hpp"
#include "sober/algorithms/sober/fronts/neighbourhood.hpp"
#include "sober/algorithms/spread_out.hpp"
#include "sober/core/error.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/model/outputs/output_history.hpp"
#include "sober/model/success_model.hpp"
#include "sober/space/fresh_points.hpp"

namespace sober {
namespace {

// Joint draws cost the cube of a part's size, so a large batch is chosen in parts.
constexpr Index kLargestFrontPart = 200;
// A compromise is measured against the ends of the front, so this share of the batch keeps finding those.
constexpr double kShareOfWholeFront = 0.12;
constexpr double kShareWithoutSignal = 0.8;
constexpr double kShareNearBest = 0.5;
// Where the whole space's models leave this share of a variance unexplained, they are half in doubt. A rugged
// output looks like noise to them, and breeding on them leads away from results that are truly good.
constexpr double kUnexplainedAtHalfDoubt = 0.01;
// At full doubt, the shares that go to neighbourhoods along the front, and to children of the measured front.
constexpr double kShareAlongFront = 0.4;
constexpr double kShareOfChildren = 0.4;
constexpr double kLeastShareOfChildren = 0.05;
// Each neighbourhood has models of its own, which fewer points would not pay for.
constexpr Index kMostNeighbourhoods = 4;
constexpr Index kLeastOfNeighbourhood = 4;
// They lie about the leaders that are widest apart.
constexpr Index kCentralLeaders = 30;
constexpr Index kNeighbourhoodDraws = 150;
constexpr Index kNeighbourhoodGenerations = 4;
constexpr Index kChildrenAPoint = 3;
constexpr Index kEliteParents = 50;
constexpr Index kMostLeadingParents = 300;
constexpr Index kGenerations = 8;
constexpr Index kMostDraws = 4000;

Matrix wholly_successful(const History& history) {
  PointSet failed(history.points.rows());
  failed.insert_all(history.failed);
  Indices found = first_indices(history.points.cols());
  std::erase_if(found, [&](Index j) { return failed.contains(history.points.col(j)); });
  return columns(history.points, found);
}

// Such as a yield that has always been 0. The other objectives would draw the whole batch to their own best.
std::optional<std::string> flat_objective(const History& history) {
  for (Index k = 0; k < history.aims->objective_count(); ++k) {
    const Aim& aim = history.aims->objectives()[k];
    const Vector values = entries(history.outputs.row(k).transpose(), results_with(history, k));
    if (values.size() > 1 && values.minCoeff() == values.maxCoeff() &&
        (aim.kind != Aim::Kind::target || aim.loss(values[0]) > 0))
      return aim.name;
  }
  return std::nullopt;
}

class FrontSearch {
 public:
  FrontSearch(const Request& request, const FrontOptions& options, Rng& rng)
      : request_(request),
        options_(options),
        rng_(rng),
        batch_{Matrix(request.space.dimension(), 0), {}, request.state, {}, {}, {}},
        outlook_(request.whole_space != nullptr ? *request.whole_space : request.space, request.history,
                 options.model, batch_.state, rng),
        least_explained_(outlook_.least_explained()),
        success_(request.space, wholly_successful(request.history), request.history.failed, rng.split()),
        excluded_(excluded_points(request)) {
    batch_.phase_seconds["fit"] = stopwatch_.lap();
    batch_.record_target = options.method.record_target;
    batch_.diagnostics["failed_regions"] = 0;
  }

  Batch run() {
    const Aims& aims = *request_.history.aims;
    const Bar bar = outlook_.bar(aims.seeks_compromise());
    const Index ends = aims.seeks_compromise() ? share_of_batch(kShareOfWholeFront) : 0;
    if (const auto flat = flat_objective(request_.history)) {
      spread_most(*flat, ends);
    } else if (options_.has_local_region) {
      search_locally(bar, request_.batch_size - ends);
    }
    search_everywhere(bar, request_.batch_size - batch_.points.cols() - ends);
    if (ends > 0) search_everywhere(outlook_.bar(false), request_.batch_size - batch_.points.cols());

    batch_.diagnostics["front_size"] = static_cast<double>(bar.leaders.size());
    if (bar.leaders.empty() && !aims.constraints().empty())
      batch_.notices.emplace_back(
          "No result meets the outcome constraints yet, so the batch looks for one that does.");
    for (const Index k : aims.needed()) {
      if (!outlook_.models().of(k))
        batch_.notices.push_back("No result has '" + aims.names()[k] +
                                 "' yet, so the batch takes no account of it.");
    }
    batch_.weights = batch_.weights.sum() > 0 ? Vector(batch_.weights / batch_.weights.sum()) : Vector();
    batch_.target_weights /= batch_.target_weights.sum();
    return std::move(batch_);
  }

 private:
  /// Rounded at random, so that a small batch has the same share on average.
  Index share_of_batch(double share) {
    return static_cast<Index>(share * static_cast<double>(request_.batch_size) + rng_.uniform());
  }

  [[nodiscard]] Vector log_factor(const Matrix& points) const {
    return request_.space.log_prior(points) + success_.log_factor(points);
  }

  [[nodiscard]] Quest whole_quest(const Bar& bar) const {
    return {outlook_.models(), bar, [this](const Matrix& points) { return log_factor(points); }, {}};
  }

  [[nodiscard]] Index usual_draws(Index count) const {
    return std::max(std::min(options_.candidates / 2, kMostDraws),
                    kChildrenAPoint * std::min(count, kLargestFrontPart));
  }

  void spread_most(const std::string& name, Index ends) {
    const Index count = std::min(share_of_batch(kShareWithoutSignal), request_.batch_size - ends);
    batch_.notices.push_back("No two results differ in '" + name +
                             "' yet, so most of the batch is spread out.");
    if (count == 0) return;
    const Matrix points = spread_out(
        {request_.space, request_.history, request_.goal, count, {}, request_.allow_replicates}, rng_);
    take({points, Vector::Zero(points.cols())});
    const Matrix more = fresh_points(request_.space, count - points.cols(), Spacing::even, excluded_, rng_);
    take({more, Vector::Zero(more.cols())});
  }

  void search_everywhere(const Bar& bar, Index count) {
    Indices seeds = outlook_.elite(kEliteParents);
    seeds.insert(seeds.end(), bar.leaders.begin(),
                 bar.leaders.begin() + std::min(std::ssize(bar.leaders), kMostLeadingParents));
    search(whole_quest(bar), {columns(request_.history.points, seeds), usual_draws(count), kGenerations},
           count);
  }

  // Whatever these do not find is left to the search of the whole space.
  void search_locally(const Bar& bar, Index most) {
    const double unexplained = batch_.diagnostics["unexplained_share"] = least_explained_.second;
    const double doubt = unexplained / (unexplained + kUnexplainedAtHalfDoubt);
    double children = kLeastShareOfChildren + doubt * kShareOfChildren;
    const Index leaders = std::ssize(bar.leaders);
    if (bar.standings.count() == 1) {
      const Index count = std::min(share_of_batch(kShareNearBest), most);
      // Several leaders have all met a target's range, which cannot be bettered.
      if (leaders == 1) search_near(bar, bar.leaders[0], {{}, usual_draws(count), kGenerations}, count);
      children /= 2;
    } else if (leaders > 0) {
      const Index count = share_of_batch(doubt * kShareAlongFront);
      const Index regions = std::min(count / kLeastOfNeighbourhood, kMostNeighbourhoods);
      for (Index r = 0; r < regions; ++r) {
        const Index draws =
            std::max(kNeighbourhoodDraws, kChildrenAPoint * std::min(count / regions, kLargestFrontPart));
        search_near(bar, bar.leaders[rng_.below(std::min(leaders, kCentralLeaders))],
                    {{}, draws, kNeighbourhoodGenerations}, count / regions);
      }
    }
    const Index count = std::min(share_of_batch(children), most - batch_.points.cols());
    const Matrix& points = request_.history.points;
    const Indices parents = outlook_.elite(std::min(kEliteParents, points.cols() / 4 + 3));
    search(whole_quest(bar),
           {columns(points, parents), kChildrenAPoint * std::min(count, kLargestFrontPart), 1}, count);
  }

  // Where the doubt comes of real noise, fewer results only make a worse model.
  [[nodiscard]] bool is_worth_searching(const Neighbourhood& near) const {
    const Index output = least_explained_.first;
    const auto& whole = outlook_.models().of(output);
    return !whole || !whole->is_noisy() || near.improves_on(outlook_.models(), output);
  }

  void search_near(const Bar& bar, Index centre, Breeding breeding, Index count) {
    if (count == 0) return;
    try {
      const auto near = Neighbourhood::of(request_, bar, centre, options_.model, batch_.state, rng_);
      batch_.phase_seconds["fit"] += stopwatch_.lap();
      if (!near || !is_worth_searching(*near)) return;
      const auto within = [&](const Matrix& points) -> Vector {
        return log_factor(points) + near->log_membership(points);
      };
      breeding.seeds = near->points();
      search({near->models(), near->bar(), within, {}}, breeding, count);
    } catch (const NumericalError& error) {
      if (++batch_.diagnostics["failed_regions"] == 1)
        batch_.notices.push_back(std::string("The model of a region failed (") + error.what() +
                                 "): its share went to the others.");
    }
  }

  void search(Quest quest, const Breeding& breeding, Index count) {
    if (count <= 0) return;
    quest.await(side_by_side(request_.history.pending, batch_.points));
    for (Index parts = (count + kLargestFrontPart - 1) / kLargestFrontPart; parts > 0; --parts) {
      const Index size = count / parts;
      count -= size;
      const Prospects prospects = find_prospects(request_.space, quest, breeding, excluded_, size, rng_);
      batch_.phase_seconds["sampling"] += stopwatch_.lap();
      const QuadratureStep step{.kind = options_.method.quadrature,
                                .landmarks = std::min(options_.landmarks, 2 * size),
                                .record_error = options_.method.record_error};
      const Selection selection = select_for_front(quest, prospects, size, step, rng_);
      take(selection);
      if (parts > 1) quest.await(selection.points);
      stopwatch_.lap();
    }
  }

  void take(const Selection& selection) {
    const auto size = static_cast<double>(selection.points.cols());
    excluded_.insert_all(selection.points);
    batch_.points = side_by_side(batch_.points, selection.points);
    batch_.weights = end_to_end(batch_.weights, size * selection.weights);
    // A few parts show π as well as all would.
    if (batch_.target_weights.size() < kMostDraws) {
      batch_.target_points = side_by_side(batch_.target_points, selection.target_points);
      batch_.target_weights = end_to_end(batch_.target_weights, size * selection.target_weights);
    }
    const double earlier_gaps = batch_.diagnostics["gap_points"];
    batch_.diagnostics["gap_points"] = 0;
    add_phase_seconds(selection, batch_);
    add_diagnostics(selection, batch_);
    batch_.diagnostics["gap_points"] += earlier_gaps;
  }

  const Request& request_;
  const FrontOptions& options_;
  Rng& rng_;
  Stopwatch stopwatch_;
  Batch batch_;
  Outlook outlook_;
  /// See Outlook::least_explained.
  std::pair<Index, double> least_explained_;
  SuccessModel success_;
  PointSet excluded_;
};

}  // namespace

std::optional<std::string> obstacle_to_fronts(const MethodOptions& options) {
  const MethodOptions usual;
  const bool has_acquisition =
      (options.acquisition != usual.acquisition && options.acquisition != AcquisitionKind::none) ||
      options.custom_acquisition;
  if (options.target == usual.target && !has_acquisition &&
      options.hyperparameters.method == usual.hyperparameters.method)
    return std::nullopt;
  return "with several outputs, π is the probability of improving the front under one GP for each, so "
         "`target`, `acquisition` and `hyperparameters` must keep the defaults of sober";
}

Batch propose_for_aims(const Request& request, const FrontOptions& options, Rng& rng) {
  return FrontSearch(request, options, rng).run();
}

}  // namespace sober
