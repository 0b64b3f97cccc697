#include "sober/algorithms/sober/sober.hpp"

#include <algorithm>
#include <optional>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/selection_figures.hpp"
#include "sober/algorithms/sober/fronts/front_search.hpp"
#include "sober/algorithms/sober/region_search.hpp"
#include "sober/algorithms/sober/whole_model.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/outputs/aims.hpp"

namespace sober {
namespace {

// Each region's own points, then spare ones for those that were chosen twice or that a region could not find.
void gather_points(const Request& request, const std::vector<Region>& regions,
                   const std::vector<RegionBatch>& parts, Batch& batch) {
  PointSet chosen(request.space.dimension());
  Vector weights = Vector::Zero(request.batch_size);
  for (const bool spare : {false, true}) {
    for (std::size_t r = 0; r < regions.size(); ++r) {
      const Selection& selection = parts[r].selection;
      const Index own = std::min(regions[r].count, selection.points.cols());
      const Index end = spare ? selection.points.cols() : own;
      for (Index j = spare ? own : 0; j < end && chosen.size() < request.batch_size; ++j) {
        weights[chosen.insert(selection.points.col(j)).first] +=
            static_cast<double>(own) * selection.weights[j];
      }
    }
  }
  batch.points = chosen.points();
  if (weights.sum() > 0) batch.weights = weights.head(chosen.size()) / weights.sum();
}

// Each region's π, by its share of the batch.
void mix_targets(const std::vector<Region>& regions, const std::vector<RegionBatch>& parts, Batch& batch) {
  for (std::size_t r = 0; r < regions.size(); ++r) {
    const Selection& selection = parts[r].selection;
    if (selection.target_weights.size() == 0) continue;
    batch.target_points = side_by_side(batch.target_points, selection.target_points);
    batch.target_weights =
        end_to_end(batch.target_weights, static_cast<double>(regions[r].count) * selection.target_weights);
  }
  batch.target_weights /= batch.target_weights.sum();
}

// Of the figures that the trace holds for the first region, which is the global one unless that has no share.
std::string diagnostics_prefix(const Landscape& landscape, const Region& region) {
  if (region.kind == Region::Kind::global) return "";
  return region.data.front() == landscape.best ? "local_" : "basin_";
}

FrontOptions front_options(const SoberOptions& options, const Aims& aims) {
  constexpr double kAffordableModels = 6;
  const PoolModelOptions gp{.kernel = options.kernel,
                            .warp = options.warp,
                            .model_points = options.model_points,
                            .fit_points = options.fit_points,
                            .priors = options.priors};
  const OutputModelOptions model{gp, options.smooth_model, options.custom_kernel};
  return {options, model.shared_among(std::ssize(aims.needed()), kAffordableModels), options.candidates,
          options.landmarks, options.local_region != LocalRegion::none && options.local_share > 0};
}

}  // namespace

std::optional<std::string> Sober::obstacle_to_aims() const {
  return obstacle_to_fronts(options_);
}

Batch Sober::propose(const Request& request, Rng& rng) const {
  if (request.history.aims)
    return propose_for_aims(request, front_options(options_, *request.history.aims), rng);
  std::optional<Landscape> arranged;
  PointSet excluded(request.space.dimension());
  // These two grow with the history.
  parallel_for(2, [&](Index task) {
    if (task == 0) arranged.emplace(request);
    if (task == 1) excluded = excluded_points(request);
  });
  const Landscape& landscape = arranged.value();
  const std::vector<Region> regions = plan_regions(landscape, options_, request.batch_size, rng);
  const Rng streams = rng.split();
  std::vector<RegionBatch> parts(regions.size());
  std::vector<std::optional<std::string>> failures(regions.size());
  parallel_for(std::ssize(regions), [&](Index r) {
    Rng stream = streams.derive("region", r);
    try {
      parts[r] = search_region(request, landscape, regions[r], options_, excluded, stream);
    } catch (const NumericalError& error) {
      failures[r] = error.what();
    }
  });

  const auto first_sound =
      static_cast<std::size_t>(std::find(failures.begin(), failures.end(), std::nullopt) - failures.begin());
  if (first_sound == regions.size()) throw NumericalError(failures.front().value_or(""));

  Batch batch;
  batch.diagnostics["failed_regions"] = 0;
  batch.state = request.state;
  gather_points(request, regions, parts, batch);
  mix_targets(regions, parts, batch);
  batch.record_target = options_.record_target;
  for (std::size_t r = 0; r < regions.size(); ++r) {
    if (const auto& failure = failures[r]) {
      if (++batch.diagnostics["failed_regions"] == 1)
        batch.notices.push_back("The model of a region failed (" + *failure +
                                "): its share went to the others.");
      continue;
    }
    const RegionBatch& part = parts[r];
    if (!regions[r].name.empty()) batch.state[regions[r].name] = to_list(part.hyperparameters);
    batch.phase_seconds["fit"] += part.fit_seconds;
    batch.phase_seconds["sampling"] += part.sampling_seconds;
    add_phase_seconds(part.selection, batch);
  }
  batch.diagnostics["regions"] = static_cast<double>(regions.size());
  add_diagnostics(parts[first_sound].selection, batch, diagnostics_prefix(landscape, regions[first_sound]));
  return batch;
}

std::optional<Posterior> Sober::whole_model(const Request& request, Rng& rng) const {
  return fit_whole_model(request, options_, rng);
}

}  // namespace sober
