#include "sober/config/problems/pool_problem.hpp"

#include <algorithm>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/problems/replay.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_table.hpp"
#include "sober/tables/smiles_file.hpp"

namespace sober {
namespace {

struct PoolKeys {
  std::filesystem::path file;
  Goal goal = Goal::minimize;
  std::string objective = "value";
  bool molecules = true;
  /// The column of SMILES, or the features.
  std::vector<std::string> columns;
  std::vector<std::string> categorical;
  MorganOptions morgan;
};

void read_molecule_keys(ConfigSection& config, PoolKeys& keys) {
  if (!config.has("smiles") && !is_smiles_file(keys.file))
    config.refuse_section("a pool needs smiles, the column of its molecules, or features, a list of columns");
  keys.columns = {"smiles"};
  config.text("smiles", keys.columns[0]);
  keys.morgan.read(config);
}

void read_feature_keys(ConfigSection& config, PoolKeys& keys) {
  if (config.has("smiles")) config.refuse("smiles", "a pool takes either smiles or features");
  config.texts("features", keys.columns);
  if (keys.columns.empty()) config.refuse("features", "it must name at least one column");
  config.texts("categorical", keys.categorical);
  for (const std::string& name : keys.categorical) {
    if (std::ranges::find(keys.columns, name) == keys.columns.end())
      config.refuse("categorical", quoted_excerpt(name) + " is not one of the features");
  }
}

PoolKeys read_pool_keys(ConfigSection& config) {
  PoolKeys keys;
  keys.file = config.input_file("file");
  keys.molecules = !config.has("features");
  (keys.molecules ? read_molecule_keys : read_feature_keys)(config, keys);
  config.text("objective", keys.objective);
  config.choice("goal", keys.goal, {"minimize", "maximize"});

  // This also keeps the objective's values out of the features, where an algorithm would see them.
  std::set<std::string> taken = {"row"};
  if (keys.objective.empty() || !taken.insert(column_key(keys.objective)).second)
    config.refuse("objective", "it must name a column other than 'row', which numbers the candidates");
  for (const std::string& name : keys.columns) {
    if (!name.empty() && taken.insert(column_key(name)).second) continue;
    config.refuse(keys.molecules ? "smiles" : "features",
                  quoted_excerpt(name) + " is empty, is listed twice, or is 'row' or the objective");
  }
  return keys;
}

Table read_pool_file(const PoolKeys& keys) {
  if (keys.molecules && is_smiles_file(keys.file))
    return read_smiles_file(keys.file, keys.columns[0], keys.objective);
  TableOptions options{.expected_columns = keys.columns};
  options.expected_columns.push_back(keys.objective);
  return read_table(keys.file, options);
}

}  // namespace

Problem read_pool_problem(ConfigSection& config) {
  const PoolKeys keys = read_pool_keys(config);
  const Table table = read_pool_file(keys);
  const auto pool = std::make_shared<const Pool>(
      keys.molecules ? read_molecule_pool(table, keys.columns[0], keys.morgan, standard_cache_folder(),
                                          config.reporter())
                     : read_feature_pool(table, keys.columns, keys.categorical, config.reporter()));
  Problem problem{"pool", Space::of_pool(pool), keys.goal};
  problem.objective_name = keys.objective;
  if (const auto column = table.find_column(keys.objective)) {
    Vector values = read_pool_values(table, *column, *pool);
    if (values.array().isFinite().any()) replay_values(problem, std::move(values));
  }
  if (problem.objective && config.has("command")) {
    config.reporter().notice(table.source() + " has values of " + quoted_excerpt(keys.objective) +
                             ", so they are replayed, and problem.command is not run.");
  }
  return problem;
}

}  // namespace sober
