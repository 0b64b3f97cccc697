#include "command.hpp"
#include "sober/algorithms/registry.hpp"
#include "sober/config/problems/builtin_problems.hpp"
#include "sober/core/spelling.hpp"
#include "sober/model/model_options.hpp"
#include "sober/report/text_layout.hpp"
#include "sober/selection/method_options.hpp"

namespace sober::app {
namespace {

template <class Entry>
std::string names_and_summaries(const std::vector<Entry>& registry) {
  std::vector<std::vector<std::string>> rows;
  rows.reserve(registry.size());
  for (const Entry& entry : registry)
    rows.push_back({"", std::string(entry.name), std::string(entry.summary)});
  return aligned_columns(rows);
}

ExitStatus list(const Arguments& /*arguments*/) {
  print_result("Problems:\n" + names_and_summaries(problem_registry()));
  print_result("\nAlgorithms:\n" + names_and_summaries(algorithm_registry()));
  print_result("\nKernels:\n  " + comma_separated(kernel_names()) + "\n");
  print_result("\nAcquisition functions:\n  " + comma_separated(acquisition_names()) + "\n");
  return ExitStatus::done;
}

}  // namespace

Command list_command() {
  return {"list", "Print the problems, algorithms, kernels and acquisition functions",
          [](CLI::App&, Arguments&) {}, list};
}

}  // namespace sober::app
