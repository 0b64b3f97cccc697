#include "sober/experiment/single_run.hpp"

#include <exception>
#include <utility>

#include "sober/experiment/async_schedule.hpp"
#include "sober/experiment/round_schedule.hpp"

namespace sober {

SingleRun::SingleRun(const ExperimentConfig& config, const ConfiguredAlgorithm& algorithm,
                     const RunDescription& run, const std::filesystem::path& trace_file,
                     RunObserver& observer)
    : state_(config, algorithm, run, trace_file, observer) {}

void SingleRun::restore(const Trace& trace) {
  saved_ = trace.iterations;
  for (const Iteration& round : saved_) state_.writer.add(round);
}

RunResult SingleRun::finish(Evaluator& evaluator, const std::stop_token& stop) {
  // Saved at once, so that a folder that cannot be written is found before any evaluation is spent.
  state_.writer.save(RunStatus::running);
  const auto schedule = state_.config.schedule == Schedule::async ? run_asynchronously : run_in_rounds;
  try {
    schedule(state_, std::exchange(saved_, {}), evaluator, stop);
  } catch (const std::exception& error) {
    state_.save_failure(error.what());
    throw;
  }
  const RunResult& result = state_.writer.result();
  if (!result.message.empty()) state_.observer.notice(result.message);
  return result;
}

}  // namespace sober
