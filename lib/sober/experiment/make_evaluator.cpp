#include "sober/experiment/make_evaluator.hpp"

#include <string>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/evaluation/in_process_evaluator.hpp"
#include "sober/evaluation/local_evaluator.hpp"
#include "sober/evaluation/program_files.hpp"
#include "sober/evaluation/slurm/slurm_evaluator.hpp"

namespace sober {

std::unique_ptr<Evaluator> make_evaluator(const ExperimentConfig& config) {
  if (config.problem.objective)
    return std::make_unique<InProcessEvaluator>(config.problem.objective, config.problem.simulator,
                                                config.problem.measurement);
  const ObjectiveCommand& command = config.command;
  if (command.arguments.empty()) {
    throw InputError("the problem '" + config.problem.name +
                     "' has no objective that can be run. Give problem.command, or use `sober-run suggest`");
  }
  config.evaluator.validate();
  const bool local = config.evaluator.backend == Backend::local;
  // A cluster's nodes may have programs that this machine lacks, but they share the config's folder.
  const std::string& program = command.arguments[0];
  const bool beside_config = program.find('/') != std::string::npos && program[0] != '/';
  if ((local || beside_config) && program.find('{') == std::string::npos)
    require_program(program, folder_of_program(command, program));
  CommandProtocol protocol(config.problem, command, config.evaluator);
  if (local) return std::make_unique<LocalEvaluator>(std::move(protocol));
  return std::make_unique<SlurmEvaluator>(std::move(protocol));
}

}  // namespace sober
