#include "sober/algorithms/sober/region_sampler.hpp"

#include <algorithm>

#include "sober/algorithms/sober/avoidance.hpp"
#include "sober/core/selection.hpp"
#include "sober/sampling/kde_proposal.hpp"

namespace sober {
namespace {

// Proposals start on this many of the best results, which stand for the last π.
constexpr Index kKdeSeeds = 30;
constexpr Index kJointSeeds = 100;
// A KDE that has lost the other peaks never finds them again by itself.
constexpr Index kRoundsBeforeReturnToPrior = 3;
// The KDE starts further from π than the joint proposal does, and so adapts for longer.
constexpr int kKdeAdaptationSteps = 4;
// However few candidates were asked for, each point of the batch has some to be chosen from.
constexpr Index kLeastKdeDrawsAPoint = 4;
constexpr Index kLeastJointDrawsAPoint = 10;
// A step of adaptation costs a part of the final draws: enough to fit a proposal to, and no more.
constexpr Index kLeastAdaptationDraws = 100;
constexpr Index kKdeAdaptationDivisor = 5;
constexpr Index kMostKdeAdaptationDraws = 800;
constexpr Index kJointAdaptationDivisor = 3;
constexpr Index kMostJointAdaptationDraws = 2000;
// The smaller regions take a part of the candidates, roughly as they do of the batch.
constexpr Index kLocalDrawsDivisor = 2;
constexpr Index kBasinDrawsDivisor = 8;
// With exact weights, the vast unexplored volume outweighs the neighbours of good results in many dimensions.
constexpr double kPartialCorrection = 0.5;
// The global π has many hills, and any other has one.
constexpr Index kGlobalComponents = 128;
constexpr Index kRegionalComponents = 40;

// The best results stand for the last round's π. When the best score stalls, it starts from the prior again.
Candidates sample_by_kde(const Request& request, const Landscape& landscape, const Target& target,
                         const PointSet& excluded, Index draws, Rng& rng) {
  KdeProposal proposal(request.space);
  const Index idle_rounds =
      (landscape.scores.size() - 1 - landscape.best) / std::max(request.batch_size, kKdeSeeds);
  const bool stalled = idle_rounds > 0 && idle_rounds % kRoundsBeforeReturnToPrior == 0;
  if (landscape.scores.size() >= 2 * kKdeSeeds && !stalled) {
    proposal.adapt(columns(landscape.points, largest(landscape.scores, kKdeSeeds)),
                   Vector::Constant(kKdeSeeds, 1.0 / kKdeSeeds), rng);
  }
  const SamplerOptions sampler{
      .draws = draws,
      .adaptation_steps = kKdeAdaptationSteps,
      .adaptation_draws =
          std::clamp(draws / kKdeAdaptationDivisor, kLeastAdaptationDraws, kMostKdeAdaptationDraws)};
  return sample_candidates(request.space, target, proposal, excluded, sampler, rng);
}

}  // namespace

Candidates sample_region(const Request& request, const Landscape& landscape, const Region& region,
                         const SoberOptions& options, const Target& target, const PointSet& excluded,
                         Rng& rng, const Matrix& seeds) {
  const Target within_region = [&](Candidates& candidates) {
    candidates.log_weights += region.log_membership(landscape, candidates.points);
    candidates.log_weights += landscape.avoidance->log_factor(candidates.points);
    if (!candidates.log_weights.allFinite()) candidates = candidates.with_weight();
    target(candidates);
  };
  const bool global = region.kind == Region::Kind::global;
  const bool ellipsoid = region.kind == Region::Kind::ellipsoid;
  if (global && options.proposal == ProposalKind::kde) {
    return sample_by_kde(request, landscape, within_region, excluded,
                         std::max(options.candidates, kLeastKdeDrawsAPoint * region.count), rng);
  }

  const Index divisor = ellipsoid ? kLocalDrawsDivisor : kBasinDrawsDivisor;
  SamplerOptions sampler;
  sampler.draws = std::max(global ? options.candidates : options.candidates / divisor,
                           kLeastJointDrawsAPoint * region.count);
  sampler.adaptation_draws =
      std::clamp(sampler.draws / kJointAdaptationDivisor, kLeastAdaptationDraws, kMostJointAdaptationDraws);
  sampler.correction = ellipsoid ? 1 : kPartialCorrection;
  const Index leading = global ? std::min(std::ssize(region.data), kJointSeeds) : 1;
  JointProposal proposal(request.space, region.frame,
                         seeds.cols() > 0 ? Matrix(seeds.leftCols(std::min(seeds.cols(), kJointSeeds)))
                                          : columns(landscape.points, Indices(region.data.begin(),
                                                                              region.data.begin() + leading)),
                         region.reach, global ? kGlobalComponents : kRegionalComponents, rng);
  return sample_candidates(request.space, within_region, proposal, excluded, sampler, rng);
}

}  // namespace sober
