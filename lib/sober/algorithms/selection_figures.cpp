#include "sober/algorithms/selection_figures.hpp"

namespace sober {

void add_phase_seconds(const Selection& selection, Batch& batch) {
  batch.phase_seconds["sampling"] += selection.sampling_seconds;
  batch.phase_seconds["test_functions"] += selection.test_function_seconds;
  batch.phase_seconds["recombination"] += selection.recombination_seconds;
  if (selection.thinning_seconds > 0) batch.phase_seconds["thinning"] += selection.thinning_seconds;
  if (selection.greedy_seconds > 0) batch.phase_seconds["greedy"] += selection.greedy_seconds;
  if (selection.error_seconds > 0) batch.phase_seconds["worst_case_error"] += selection.error_seconds;
}

void add_diagnostics(const Selection& selection, Batch& batch, const std::string& prefix) {
  batch.diagnostics[prefix + "effective_size"] = selection.effective_size;
  for (const auto& [name, figure] : selection.diagnostics) batch.diagnostics[prefix + name] = figure;
}

}  // namespace sober
