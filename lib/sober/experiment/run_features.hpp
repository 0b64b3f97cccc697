#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <utility>

#include "sober/config/experiment_config.hpp"
#include "sober/space/fingerprint_options.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

/// What a run works on.
struct RunInputs {
  ExperimentConfig config;
  /// Earlier results; null if there are none.
  std::shared_ptr<const Results> given = {};
};

/// Where a config leaves a pool's fingerprint open, its runs may differ in it: each has the default of its
/// algorithm, unless it was begun on the paper's bits, which were once the only kind.
class RunFeatures {
 public:
  explicit RunFeatures(RunInputs own) : own_(std::move(own)) {}

  /// The pool gets other fingerprints when a run first needs them. They live as long as this.
  const RunInputs& inputs_of(const ConfiguredAlgorithm& algorithm, const std::filesystem::path& trace_file);
  /// Whether these inputs have the paper's bits only because the run was begun on them.
  [[nodiscard]] bool are_kept(const RunInputs& inputs, const ConfiguredAlgorithm& algorithm) const;

 private:
  [[nodiscard]] bool is_open() const;

  RunInputs own_;
  std::map<FingerprintKind, RunInputs> others_;
};

}  // namespace sober
