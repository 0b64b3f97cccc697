#include "sober/algorithms/baselines/entries.hpp"

#include <memory>
#include <string_view>

#include "sober/algorithms/baselines/decoupled_thompson.hpp"
#include "sober/algorithms/baselines/dpp.hpp"
#include "sober/algorithms/baselines/dpp_thompson.hpp"
#include "sober/algorithms/baselines/gibbon.hpp"
#include "sober/algorithms/baselines/hallucination.hpp"
#include "sober/algorithms/baselines/local_penalisation.hpp"
#include "sober/algorithms/baselines/mc_saa.hpp"
#include "sober/algorithms/baselines/nsga2.hpp"
#include "sober/algorithms/baselines/thompson.hpp"
#include "sober/algorithms/baselines/turbo.hpp"

namespace sober::baselines {
namespace {

template <class Method, class Options>
AlgorithmEntry baseline_entry(std::string_view name, std::string_view summary, const Options& defaults) {
  return {name, summary, [defaults](OptionReader& reader, const Space& space, Goal goal) {
            Options options = defaults;
            // Where the method cannot be used at all, that is the error to show, not one about an option.
            if (!Method(options).obstacle(space, goal)) options.read(reader, space);
            return std::make_unique<Method>(options);
          }};
}

}  // namespace

std::vector<AlgorithmEntry> with_baselines(std::vector<AlgorithmEntry> others) {
  others.insert(
      others.end(),
      {baseline_entry<Thompson>("ts", "Thompson sampling by exact joint draws", BaselineOptions()),
       baseline_entry<DecoupledThompson>("decoupled-ts", "Thompson sampling by pathwise draws",
                                         DecoupledThompsonOptions()),
       baseline_entry<DppThompson>(
           "dpp-ts", "Thompson sampling, diversified by a determinantal point process", DppThompsonOptions()),
       baseline_entry<Dpp>("dpp", "the upper confidence bound, then a determinantal point process",
                           DppOptions()),
       baseline_entry<Turbo>("turbo", "Thompson sampling in one or several trust regions", TurboOptions()),
       baseline_entry<Gibbon>("gibbon", "greedy information on the maximum value", GibbonOptions()),
       baseline_entry<Hallucination>("hallucination", "expected improvement, believing the posterior mean",
                                     BaselineOptions::sequential()),
       baseline_entry<LocalPenalisation>("local-penalisation",
                                         "expected improvement, penalised near the points chosen",
                                         LocalPenalisation::defaults()),
       baseline_entry<McSaa>("mc-saa", "batch expected improvement on fixed quasi-random draws",
                             McSaaOptions()),
       baseline_entry<Nsga2>("nsga2", "a genetic algorithm for several objectives, without a model",
                             Nsga2Options())});
  return others;
}

}  // namespace sober::baselines
