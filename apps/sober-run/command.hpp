#pragma once

#include <CLI/CLI.hpp>

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/index/index_description.hpp"

namespace sober::app {

enum class ExitStatus { done = 0, run_failed = 1, bad_input = 2, interrupted = 130 };

/// What was typed. Each command declares the part that it takes.
struct Arguments {
  std::string config;
  std::vector<std::string> overrides;
  std::string data_folder;
  std::string out;
  bool fresh = false;
  std::string shard;
  std::string results;
  std::string sheet;
  std::vector<std::string> fixes;
  bool match_results = false;
  bool wells = false;
  int plate_size = 0;
  bool predictions = false;
  std::string points;
  std::string points_sheet;
  bool match_points = false;
  bool count_runs = false;
  std::vector<std::string> paths;
  std::string format = "markdown";
  bool plain_values = false;
  int threads = 0;
  bool quiet = false;
  bool verbose = false;
  /// Its fingerprint and sheet come from other fields.
  IndexOptions index;
  std::string fingerprint;
  std::optional<Index> fingerprint_radius;
  std::optional<Index> fingerprint_bits;
};

/// A subcommand. To add one, write its file, declare it below and list it in main.cpp.
struct Command {
  std::string name;
  std::string summary;
  std::function<void(CLI::App&, Arguments&)> declare;
  std::function<ExitStatus(const Arguments&)> run;
};

Command run_command();
Command suggest_command();
Command predict_command();
Command evaluate_command();
Command check_command();
Command table_command();
Command index_command();
Command list_command();

/// CONFIG, --set, --fix and --data-dir.
void declare_config(CLI::App& app, Arguments& arguments);
/// The config that those name.
ExperimentConfig load_config(const Arguments& arguments);

/// I and N of `--shard I/N`.
std::pair<Index, Index> read_shard(const std::string& typed);

/// Writes to standard output, without control characters. Throws RunError if it cannot, so that a full disk
/// never looks like success.
void print_result(const std::string& text);

}  // namespace sober::app
