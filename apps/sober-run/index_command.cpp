#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <string>
#include <tuple>
#include <vector>

#include "command.hpp"
#include "log.hpp"
#include "sober/index/build_index.hpp"
#include "sober/index/molecule_index.hpp"

namespace sober::app {
namespace {

IndexOptions index_options(const Arguments& arguments) {
  IndexOptions options = arguments.index;
  options.sheet = arguments.sheet;
  const auto& names = fingerprint_names();
  if (const auto kind = std::ranges::find(names, arguments.fingerprint); kind != names.end())
    options.fingerprint = FingerprintOptions::of_kind(static_cast<FingerprintKind>(kind - names.begin()));
  options.fingerprint.radius = arguments.fingerprint_radius.value_or(options.fingerprint.radius);
  options.fingerprint.bits = arguments.fingerprint_bits.value_or(options.fingerprint.bits);
  return options;
}

ExitStatus index_libraries(const Arguments& arguments) {
  IndexTask task;
  if (!arguments.shard.empty()) std::tie(task.number, task.count) = read_shard(arguments.shard);
  const IndexSummary made = build_index({arguments.paths.begin(), arguments.paths.end()}, arguments.out,
                                        index_options(arguments), task, {log_notice, log_progress});
  if (made.left_out > 0) {
    log_notice(fmt::format("Rows left out: {}. They are listed in {}.", made.left_out,
                           (std::filesystem::path(arguments.out) / "*.left-out.csv").string()));
  }
  // It refuses an index that no run could use.
  if (task.count == 1) static_cast<void>(MoleculeIndex(arguments.out));
  print_result(fmt::format("{}{}: {} molecules in {} {}, {:.1f} MB{}\n", arguments.out,
                           task.count > 1 ? fmt::format(", task {}", arguments.shard) : "", made.molecules,
                           made.shards, made.shards == 1 ? "shard" : "shards",
                           static_cast<double>(made.bytes) / 1e6,
                           made.kept_shards > 0 ? fmt::format("; {} already there", made.kept_shards) : ""));
  return ExitStatus::done;
}

void declare_index(CLI::App& app, Arguments& arguments) {
  app.add_option("LIBRARY", arguments.paths, "Tables, SMILES files or SD files, perhaps gzipped")
      ->type_name("FILE")
      ->take_all()
      ->required();
  app.add_option("--out", arguments.out, "The index's folder; the same command resumes or mends it")
      ->type_name("DIR")
      ->required();
  app.add_option("--shard", arguments.shard, "Do only the share of task I (from 0) out of N")
      ->type_name("I/N");
  app.add_option("--smiles", arguments.index.smiles, "The column of molecules (default: smiles)")
      ->type_name("NAME");
  app.add_option("--id", arguments.index.id, "The column of identifiers (default: an evident one)")
      ->type_name("NAME");
  app.add_option("--sheet", arguments.sheet, "The sheet, if several of a workbook fit")->type_name("NAME");
  app.add_flag("--bare", arguments.index.bare, "Keep no other column than those two");
  app.add_option("--rows-per-shard", arguments.index.rows_per_shard,
                 fmt::format("Rows of a library in each file (default: {})", arguments.index.rows_per_shard))
      ->type_name("N");
  app.add_option("--fingerprint", arguments.fingerprint, "As in a config")
      ->type_name("KIND")
      ->check(
          CLI::IsMember(std::vector<std::string>(fingerprint_names().begin(), fingerprint_names().end())));
  app.add_option("--fingerprint-radius", arguments.fingerprint_radius, "Likewise")->type_name("N");
  app.add_option("--fingerprint-bits", arguments.fingerprint_bits, "Likewise")->type_name("N");
}

}  // namespace

Command index_command() {
  return {"index", "Fingerprint libraries of any size once, for screens that stream them", declare_index,
          index_libraries};
}

}  // namespace sober::app
