#include "sober/experiment/run_features.hpp"

#include <algorithm>
#include <string>

#include "sober/algorithms/registry.hpp"
#include "sober/chem/fingerprint_cache.hpp"
#include "sober/core/error.hpp"
#include "sober/space/pool.hpp"
#include "sober/trace/experiment_identity.hpp"
#include "sober/trace/trace_reader.hpp"

namespace sober {
namespace {

FingerprintKind fingerprint_kind_of(const RunInputs& inputs) {
  return inputs.config.problem.space.pool()->molecules()->kind;
}

bool was_begun_on_papers_bits(const std::filesystem::path& trace_file) {
  try {
    return has_papers_bits(read_trace(trace_file).run);
  } catch (const InputError&) {
    return false;  // There is no trace, or else resuming will say what is wrong with it.
  }
}

Space with_other_fingerprints(const Space& space, const FingerprintOptions& options) {
  const Pool& pool = *space.pool();
  return Space::of_pool(std::make_shared<const Pool>(pool.with_fingerprints(
      cached_fingerprints_of(pool.molecules()->smiles, options, standard_cache_folder(), {}), options)));
}

RunInputs with_fingerprint_kind(RunInputs inputs, FingerprintKind kind) {
  const FingerprintOptions options = FingerprintOptions::of_kind(kind);
  inputs.config.problem.space = with_other_fingerprints(inputs.config.problem.space, options);
  if (inputs.given && inputs.given->wider_space) {
    Results given = *inputs.given;
    given.wider_space = with_other_fingerprints(*inputs.given->wider_space, options);
    inputs.given = std::make_shared<const Results>(std::move(given));
  }
  ConfigValue& keys = *inputs.config.resolved.find("problem");
  keys.set("fingerprint", ConfigValue::of_text(std::string(fingerprint_name(kind))));
  keys.set("fingerprint_radius", ConfigValue::of_integer(options.radius));
  keys.set("fingerprint_bits", ConfigValue::of_integer(options.bits));
  return inputs;
}

}  // namespace

bool RunFeatures::is_open() const {
  const auto& pool = own_.config.problem.space.pool();
  const ConfigValue* keys = own_.config.resolved.find("problem");
  // An index has the fingerprints that it was made with.
  return pool && pool->molecules() != nullptr && pool->store() == nullptr && keys != nullptr &&
         std::ranges::all_of(kFingerprintKeys, [&](std::string_view key) {
           return keys->find(key) != nullptr && keys->find(key)->place.empty();
         });
}

const RunInputs& RunFeatures::inputs_of(const ConfiguredAlgorithm& algorithm,
                                        const std::filesystem::path& trace_file) {
  if (!is_open()) return own_;
  const FingerprintKind kind = was_begun_on_papers_bits(trace_file) ? FingerprintKind::morgan_bits
                                                                    : default_fingerprint(algorithm.name);
  if (kind == fingerprint_kind_of(own_)) return own_;
  if (!others_.contains(kind)) others_.emplace(kind, with_fingerprint_kind(own_, kind));
  return others_.at(kind);
}

bool RunFeatures::are_kept(const RunInputs& inputs, const ConfiguredAlgorithm& algorithm) const {
  return is_open() && fingerprint_kind_of(inputs) != default_fingerprint(algorithm.name);
}

}  // namespace sober
