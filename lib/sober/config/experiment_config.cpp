#include "sober/config/experiment_config.hpp"

#include <fmt/format.h>
#include <strings.h>

#include <algorithm>
#include <cctype>
#include <limits>
#include <utility>

#include "sober/algorithms/registry.hpp"
#include "sober/config/config_override.hpp"
#include "sober/config/config_section.hpp"
#include "sober/config/config_yaml.hpp"
#include "sober/config/problems/builtin_problems.hpp"
#include "sober/config/problems/pool_problem.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {
namespace {

constexpr Index kLargestBatch = 100'000;
constexpr Index kMostIterations = 100'000;
constexpr Index kMostSeeds = 10'000;
constexpr Index kMostAlgorithms = 1'000;
constexpr std::size_t kLongestLabel = 100;
constexpr const char* kDefaultAlgorithm = "sober";

template <class Entry>
const Entry& named_registry_entry(ConfigSection& section, const std::vector<Entry>& registry) {
  std::vector<std::string_view> names;
  names.reserve(registry.size());
  for (const Entry& entry : registry) names.push_back(entry.name);
  std::size_t position = 0;
  section.require("name");
  section.one_of("name", position, names);
  return registry[position];
}

bool is_safe_label(const std::string& label) {
  const auto is_alphanumeric = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter >= 0x80;
  };
  const auto is_safe = [&](char letter) {
    return is_alphanumeric(letter) || std::string_view(" ._+-=,()").find(letter) != std::string_view::npos;
  };
  return !label.empty() && label.size() <= kLongestLabel && is_alphanumeric(label.front()) &&
         label.back() != ' ' && std::all_of(label.begin(), label.end(), is_safe);
}

ConfiguredAlgorithm read_algorithm_entry(ConfigSection& section, const Space& space, Goal goal) {
  const AlgorithmEntry& entry = named_registry_entry(section, algorithm_registry());
  ConfiguredAlgorithm algorithm{std::string(entry.name), std::string(entry.name), nullptr};
  section.text("label", algorithm.label);
  if (!is_safe_label(algorithm.label)) {
    section.refuse("label",
                   "it names a folder, so it must start with a letter or digit, hold only those, inner "
                   "spaces and ._+-=,() and be at most " +
                       std::to_string(kLongestLabel) + " bytes long");
  }
  algorithm.method = entry.make(section, space, goal);
  if (const auto obstacle = algorithm.method->obstacle(space, goal)) {
    section.refuse("name", "it cannot be used on this problem: " + *obstacle);
  }
  return algorithm;
}

void read_algorithm_list(ConfigSection& top, ExperimentConfig& config) {
  const auto sections = top.sections("algorithms", {kDefaultAlgorithm});
  if (sections.empty() || std::ssize(sections) > kMostAlgorithms) {
    top.refuse("algorithms", "it must hold from 1 to " + std::to_string(kMostAlgorithms) + " algorithms");
  }
  for (ConfigSection& section : sections) {
    ConfiguredAlgorithm algorithm = read_algorithm_entry(section, config.problem.space, config.problem.goal);
    const auto& aims = config.problem.aims;
    if (const auto obstacle = aims && !aims->is_plain() ? algorithm.method->obstacle_to_aims() : std::nullopt)
      section.refuse("name", "it cannot be used on this problem: " + *obstacle);
    for (const ConfiguredAlgorithm& earlier : config.algorithms) {
      // Some file systems ignore letter case.
      if (strcasecmp(earlier.label.c_str(), algorithm.label.c_str()) == 0) {
        section.refuse("label", "an earlier algorithm has that label. Give each its own, as in {name: " +
                                    algorithm.name + ", label: other}");
      }
    }
    config.algorithms.push_back(std::move(algorithm));
  }
}

/// Unchecked, as the problem is read first. Commands other than a run use only this algorithm.
std::string first_algorithm_name(const ConfigValue& tree) {
  const ConfigValue* entry = tree.find("algorithms");
  if (entry != nullptr && entry->kind == ConfigValue::Kind::list)
    entry = entry->items.empty() ? nullptr : entry->items.data();
  if (entry != nullptr && entry->kind == ConfigValue::Kind::map) entry = entry->find("name");
  return entry != nullptr ? entry->text : kDefaultAlgorithm;
}

void read_error_column(ConfigSection& section, Problem& problem) {
  if (!section.has("errors")) return section.allow("errors");
  if (problem.goal == Goal::evidence)
    section.refuse("errors", "the evidence is estimated from exact log-likelihoods");
  ConfigSection& errors = section.section("errors");
  const std::vector<std::string> outputs = problem.output_names();
  if (std::ranges::none_of(outputs, [&](const std::string& name) { return errors.has(name); }))
    section.refuse(
        "errors", fmt::format("it must map the objective to the column of its errors, as in {{{0}: {0}_sem}}",
                              problem.objective_name));
  std::vector<std::string> columns;
  for (const std::string& output : outputs) {
    const std::optional<std::string> column = errors.optional_text(output);
    if (column && (column->empty() || std::ranges::count(result_columns(problem), *column) > 0))
      errors.refuse(output, "it must name a column of its own");
    columns.push_back(column.value_or(""));
  }
  problem.error_name = columns[0];
  if (problem.aims) problem.error_names = std::move(columns);
}

void read_seed_list(ConfigSection& top, Indices& seeds) {
  top.integers("seeds", seeds, 0, std::numeric_limits<Index>::max());
  if (seeds.empty() || std::ssize(seeds) > kMostSeeds) {
    top.refuse("seeds", "it must hold from 1 to " + std::to_string(kMostSeeds) + " seeds");
  }
  Indices sorted = seeds;
  std::sort(sorted.begin(), sorted.end());
  const auto repeated = std::adjacent_find(sorted.begin(), sorted.end());
  if (repeated != sorted.end())
    top.refuse("seeds", "it may not hold " + std::to_string(*repeated) + " twice");
}

void read_replicates(ConfigSection& top, ExperimentConfig& config) {
  top.integer("replicates", config.replicates, 1, kLargestBatch);
  if (config.replicates > 1 && config.problem.goal == Goal::evidence)
    top.refuse("replicates", "the evidence is estimated from exact log-likelihoods");
  for (const auto& [key, size] :
       {std::pair("batch_size", config.batch_size), std::pair("initial_points", config.initial_points)}) {
    if (config.replicates > size)
      top.refuse("replicates",
                 fmt::format("it must not exceed {}, which is {} and counts every replicate", key, size));
  }
}

}  // namespace

ExperimentConfig load_config(const ConfigSource& source) {
  ConfigValue tree = parse_yaml(read_text_file(source.file, kLargestConfigBytes), source.file.string());
  if (tree.kind == ConfigValue::Kind::null && !source.overrides.empty()) tree.kind = ConfigValue::Kind::map;
  if (tree.kind == ConfigValue::Kind::map) {
    if (tree.find("algorithms") == nullptr) {
      // Written out, so that an override can reach into it.
      tree.set("algorithms", ConfigValue::of_text(kDefaultAlgorithm)).place = tree.place;
    }
    for (const std::string& assignment : source.overrides) apply_override(tree, assignment);
    for (const std::string& assignment : source.fixes) apply_fix(tree, assignment);
  }
  return read_config(std::move(tree), SearchPaths::standard(source.file.parent_path(), source.data_folder),
                     source.reporter);
}

ExperimentConfig read_config(ConfigValue tree, const SearchPaths& paths, const LoadReporter& reporter) {
  const FingerprintKind fingerprint = default_fingerprint(first_algorithm_name(tree));
  ConfigSection top(std::move(tree), paths);
  top.require("problem");
  ConfigSection& problem = top.section("problem");
  problem.reporter() = reporter;
  const auto& entry = named_registry_entry(problem, problem_registry());
  ExperimentConfig config{entry.name == "pool" ? read_pool_with_default(problem, fingerprint)
                                               : entry.make(problem)};
  if (config.problem.objective && config.problem.goal != Goal::evidence) {
    problem.real("noise_sd", config.noise_sd, 0, 1e300);
  }
  if (config.problem.name == "custom" || config.problem.name == "pool") {
    config.command = read_objective_command(problem, config.problem);
    read_error_column(problem, config.problem);
  }
  read_algorithm_list(top, config);
  top.integer("batch_size", config.batch_size, 1, kLargestBatch);
  top.integer("initial_points", config.initial_points, 1, kLargestBatch);
  top.integer("iterations", config.iterations, 0, kMostIterations);
  read_seed_list(top, config.seeds);
  top.flag("allow_replicates", config.allow_replicates);
  read_replicates(top, config);
  if (top.has("evaluator") || !config.command.arguments.empty()) {
    config.evaluator = read_evaluator_settings(top.section("evaluator"), config.problem);
  }
  read_run_settings(top, config);
  top.refuse_unknown_keys();
  config.resolved = top.resolved();
  config.input_files = top.input_files();
  return config;
}

std::shared_ptr<const Algorithm> make_algorithm(const std::string& yaml, const Space& space, Goal goal) {
  ConfigSection section(parse_yaml(yaml, "'" + yaml + "'", LineNumbers::hidden), {}, "algorithm");
  auto method = read_algorithm_entry(section, space, goal).method;
  section.refuse_unknown_keys();
  return method;
}

}  // namespace sober
