#include "sober/algorithms/sober/fronts/front_search.hpp"

#include <algorithm>
#include <utility>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/selection_figures.hpp"
#include "sober/algorithms/sober/fronts/front_candidates.hpp"
#include "sober/algorithms/sober/fronts/front_selection.hpp"
#include "sober/algorithms/sober/fronts/neighbourhood.hpp"
#include "sober/core/error.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/model/success_model.hpp"

namespace sober {
namespace {

// Joint draws cost the cube of a part's size, so a large batch is chosen in parts.
constexpr Index kLargestFrontPart = 200;
// A compromise is measured against the ends of the front, so this share of the batch keeps finding those.
constexpr double kShareOfWholeFront = 0.12;
constexpr double kShareOfNeighbourhood = 0.5;
constexpr double kCandidatesADraw = 2;
constexpr Index kMostDraws = 4000;
constexpr Index kMostSeeds = 300;

Matrix wholly_successful(const History& history) {
  PointSet failed(history.points.rows());
  failed.insert_all(history.failed);
  Indices found = first_indices(history.points.cols());
  std::erase_if(found, [&](Index j) { return failed.contains(history.points.col(j)); });
  return columns(history.points, found);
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
        success_(request.space, wholly_successful(request.history), request.history.failed, rng.split()),
        excluded_(excluded_points(request)) {
    batch_.phase_seconds["fit"] = stopwatch_.lap();
    batch_.record_target = options.method.record_target;
    batch_.diagnostics["failed_regions"] = 0;
  }

  Batch run() {
    const Aims& aims = *request_.history.aims;
    const Bar bar = outlook_.bar(aims.seeks_compromise());
    const auto share_of_batch = [&](double share) {
      return static_cast<Index>(share * static_cast<double>(request_.batch_size) + rng_.uniform());
    };
    if (options_.has_local_region && !aims.seeks_front())
      search_near_best(bar, share_of_batch(kShareOfNeighbourhood));
    const Index ends = aims.seeks_compromise() ? share_of_batch(kShareOfWholeFront) : 0;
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
    if (batch_.weights.sum() > 0) {
      batch_.weights /= batch_.weights.sum();
    } else {
      batch_.weights.resize(0);
    }
    batch_.target_weights /= batch_.target_weights.sum();
    return std::move(batch_);
  }

 private:
  [[nodiscard]] Vector log_factor(const Matrix& points) const {
    return request_.space.log_prior(points) + success_.log_factor(points);
  }

  void search_everywhere(const Bar& bar, Index count) {
    const Indices& ranked = outlook_.ranked();
    Indices seeds(bar.leaders.begin(), bar.leaders.begin() + std::min(std::ssize(bar.leaders), kMostSeeds));
    seeds.insert(seeds.end(), ranked.begin(), ranked.begin() + std::min(std::ssize(ranked), kMostSeeds / 5));
    search({outlook_.models(), bar, [this](const Matrix& points) { return log_factor(points); }, {}},
           columns(request_.history.points, seeds), count);
  }

  void search_near_best(const Bar& bar, Index count) {
    if (count == 0) return;
    try {
      const auto near = Neighbourhood::of(request_, bar, options_.model, batch_.state, rng_);
      batch_.phase_seconds["fit"] += stopwatch_.lap();
      if (!near) return;
      const auto within = [&](const Matrix& points) -> Vector {
        return log_factor(points) + near->log_membership(points);
      };
      search({near->models(), near->bar(), within, {}}, near->points(), count);
    } catch (const NumericalError& error) {
      ++batch_.diagnostics["failed_regions"];
      batch_.notices.push_back(std::string("The model of a region failed (") + error.what() +
                               "): its share went to the others.");
    }
  }

  void search(Quest quest, const Matrix& seeds, Index count) {
    quest.await(side_by_side(request_.history.pending, batch_.points));
    const Index draws =
        std::min(static_cast<Index>(static_cast<double>(options_.candidates) / kCandidatesADraw), kMostDraws);
    for (Index parts = (count + kLargestFrontPart - 1) / kLargestFrontPart; parts > 0; --parts) {
      const Index size = count / parts;
      count -= size;
      const Prospects prospects =
          find_prospects(request_.space, quest, seeds, excluded_, size, std::max(draws, 4 * size), rng_);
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
         "`target`, "
         "`acquisition` and `hyperparameters` must keep the defaults of sober";
}

Batch propose_for_aims(const Request& request, const FrontOptions& options, Rng& rng) {
  return FrontSearch(request, options, rng).run();
}

}  // namespace sober
