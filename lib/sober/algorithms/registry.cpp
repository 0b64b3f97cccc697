#include "sober/algorithms/registry.hpp"

#include "sober/algorithms/baselines/entries.hpp"
#include "sober/algorithms/evidence/evidence_entries.hpp"
#include "sober/algorithms/random_search.hpp"
#include "sober/algorithms/sober/pool_sober.hpp"
#include "sober/algorithms/sober/sober.hpp"

namespace sober {
namespace {

std::unique_ptr<Algorithm> make_sober(SoberOptions options, OptionReader& reader) {
  options.read(reader);
  return std::make_unique<Sober>(std::move(options));
}

std::unique_ptr<Algorithm> make_pool_sober(PoolSoberOptions options, OptionReader& reader, const Pool& pool) {
  options.read(reader, pool);
  return std::make_unique<PoolSober>(std::move(options));
}

std::unique_ptr<Algorithm> make_paper_sober(TargetKind target, OptionReader& reader, const Space& space) {
  if (const auto& pool = space.pool()) {
    PoolSoberOptions options = PoolSoberOptions::paper(*pool);
    options.target = target;
    return make_pool_sober(std::move(options), reader, *pool);
  }
  SoberOptions options = SoberOptions::paper();
  options.target = target;
  return make_sober(std::move(options), reader);
}

}  // namespace

std::shared_ptr<const Algorithm> default_climber() {
  SoberOptions options;
  // Only the highest peak is wanted here: the evidence method follows the rivals itself.
  options.local_share = 0.6;
  options.basins = 0;
  // Its results also serve the evidence's model, which needs them spread about the peak.
  options.focus = false;
  options.quadrature = QuadratureKind::recombination;
  options.priors = Priors::rough;
  return std::make_shared<Sober>(options);
}

std::shared_ptr<const Algorithm> default_sober(const Space& space) {
  if (space.pool()) return std::make_shared<PoolSober>();
  return std::make_shared<Sober>(SoberOptions::for_space(space));
}

FingerprintKind default_fingerprint(std::string_view algorithm) {
  return algorithm == "sober-lfi" || algorithm == "sober-ts" ? FingerprintKind::morgan_bits
                                                             : FingerprintOptions().kind;
}

const std::vector<AlgorithmEntry>& algorithm_registry() {
  static const std::vector<AlgorithmEntry> registry = with_evidence_entries(baselines::with_baselines({
      {"sober", "SOBER with bounded models, a local region and rival basins (the default)",
       [](OptionReader& reader, const Space& space, Goal) {
         if (space.pool()) return make_pool_sober({}, reader, *space.pool());
         return make_sober(SoberOptions::for_space(space), reader);
       }},
      {"sober-lfi", "SOBER as in the paper, with the probability of improvement as its target",
       [](OptionReader& reader, const Space& space, Goal) {
         return make_paper_sober(TargetKind::lfi, reader, space);
       }},
      {"sober-ts", "SOBER as in the paper, with the maximisers of Thompson samples as its target",
       [](OptionReader& reader, const Space& space, Goal) {
         return make_paper_sober(TargetKind::thompson, reader, space);
       }},
      {"random", "independent draws from the prior",
       [](OptionReader&, const Space&, Goal) { return std::make_unique<RandomSearch>(); }},
  }));
  return registry;
}

}  // namespace sober
