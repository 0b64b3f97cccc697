#include "sober/config/problems/pool_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/config/problems/aims_config.hpp"
#include "sober/config/problems/index_pool.hpp"
#include "sober/core/selection.hpp"
#include "sober/index/index_description.hpp"
#include "sober/problems/replay.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_table.hpp"
#include "sober/tables/sdf_file.hpp"
#include "sober/tables/smiles_file.hpp"

namespace sober {
namespace {

struct PoolKeys {
  std::filesystem::path file;
  ResultKeys results;
  std::string id;
  std::string sheet;
  bool molecules = true;
  /// The column of SMILES, or the features.
  std::vector<std::string> columns;
  std::vector<std::string> categorical;
  MorganOptions morgan;
};

void read_molecule_keys(ConfigSection& config, PoolKeys& keys) {
  if (!config.has("smiles") && !is_smiles_file(keys.file) && !is_sdf_file(keys.file))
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

PoolKeys read_pool_keys(ConfigSection& config, std::filesystem::path file) {
  PoolKeys keys;
  keys.file = std::move(file);
  keys.molecules = !config.has("features");
  if (is_index(keys.file)) {
    keys.columns = {read_index_keys(config, keys.file)};
  } else {
    (keys.molecules ? read_molecule_keys : read_feature_keys)(config, keys);
  }
  keys.results = read_result_keys(config, {"minimize", "maximize"});
  const std::optional<std::string> id = config.optional_text("id");
  keys.id = id.value_or("");
  keys.sheet = config.optional_text("sheet").value_or("");

  // This also keeps the objective's values out of the features, where an algorithm would see them.
  std::set<std::string> taken = {"row"};
  const Index objectives = keys.results.aims ? keys.results.aims->objective_count() : 1;
  for (const std::string& name : keys.results.names()) {
    const char* key = std::ssize(taken) > objectives ? "outputs"
                      : config.has("objectives")     ? "objectives"
                                                     : "objective";
    if (!taken.insert(column_key(name)).second)
      config.refuse(key, "it must name a column other than 'row', which numbers the candidates");
  }
  for (const std::string& name : keys.columns) {
    if (!name.empty() && taken.insert(column_key(name)).second) continue;
    config.refuse(keys.molecules ? "smiles" : "features",
                  quoted_excerpt(name) + " is empty, is listed twice, or is 'row' or the objective");
  }
  if (id && (id->empty() || taken.contains(column_key(*id))))
    config.refuse("id", "it must name a column other than 'row', the objective, the SMILES and the features");
  return keys;
}

Table read_pool_file(const PoolKeys& keys) {
  if (is_sdf_file(keys.file))
    return read_sdf_file(keys.file, keys.molecules ? keys.columns[0] : "smiles", keys.id,
                         standard_cache_folder());
  if (keys.molecules && is_smiles_file(keys.file))
    return read_smiles_file(keys.file, keys.columns[0], keys.results.objective, keys.id);
  TableOptions options{.expected_columns = keys.columns, .sheet = keys.sheet};
  for (const std::string& name : keys.results.names()) options.expected_columns.push_back(name);
  if (!keys.id.empty()) options.expected_columns.push_back(keys.id);
  return read_table(keys.file, options);
}

/// An empty cell may be a failure in a finished table. A word such as PENDING cannot.
bool marks_rows_as_pending(const Table& table, std::size_t column) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (is_pending_word(table.shown_text(row, column))) return true;
  }
  return false;
}

/// `values` is outputs × candidates.
void replay_if_given(Problem& problem, Matrix values, bool has_pending, const std::string& source,
                     ConfigSection& config) {
  const std::vector<std::string> names = problem.output_names();
  const Matrix needed = problem.aims ? rows(values, problem.aims->needed()) : values;
  if (!needed.array().isFinite().rowwise().any().all()) return;
  Index scarcest = 0;
  const Index lacking = values.cols() - needed.array().isFinite().rowwise().count().minCoeff(&scarcest);
  const std::string objective = quoted_excerpt(names[problem.aims ? problem.aims->needed()[scarcest] : 0]);
  const auto& notice = config.reporter().notice;
  if (has_pending) {
    notice(fmt::format(
        "{} has rows that are yet to be run, so a run takes every value of {} from problem.command.", source,
        objective));
    return;
  }
  if (config.has("command")) {
    notice(fmt::format("{} has values of {}, so they are replayed, and problem.command is not run.", source,
                       objective));
  } else if (lacking > 0) {
    notice(
        fmt::format("{}: {} of {} candidates have no value of {}. A run replays the file, and counts them as "
                    "failed; `suggest` {}.",
                    source, lacking, values.cols(), objective,
                    problem.space.pool()->store() != nullptr ? "uses no value of an index, only --results"
                                                             : "chooses among those not yet run"));
  }
  problem.aims ? replay_outputs(problem, std::move(values)) : replay_values(problem, values.transpose());
}

void replay_columns(Problem& problem, const Table& table, ConfigSection& config) {
  const std::vector<std::string> names = problem.output_names();
  Matrix values = Matrix::Constant(std::ssize(names), problem.space.pool()->size(), std::nan(""));
  bool has_pending = false;
  for (Index k = 0; k < values.rows(); ++k) {
    const auto column = table.find_column(names[k]);
    if (!column) continue;
    values.row(k) = read_pool_values(table, *column, *problem.space.pool());
    has_pending = has_pending || (config.has("command") && marks_rows_as_pending(table, *column));
  }
  replay_if_given(problem, std::move(values), has_pending, table.source(), config);
}

Problem problem_of_pool(Pool pool, const ResultKeys& results) {
  Problem problem{"pool", Space::of_pool(std::make_shared<const Pool>(std::move(pool))), results.goal};
  problem.objective_name = results.objective;
  problem.set_aims(results.aims);
  return problem;
}

Problem read_index_problem(ConfigSection& config, const PoolKeys& keys) {
  Problem problem =
      problem_of_pool(read_index_pool(config, keys.file, keys.columns[0], keys.id), keys.results);
  IndexValues given = read_index_values(keys.file, problem.output_names());
  if (given.values.size() > 0)
    replay_if_given(problem, std::move(given.values), given.has_pending && config.has("command"),
                    keys.file.string(), config);
  return problem;
}

}  // namespace

Problem read_pool_problem(ConfigSection& config) {
  const PoolKeys keys = read_pool_keys(config, config.input_file("file"));
  if (is_index(keys.file)) return read_index_problem(config, keys);
  const Table table = read_pool_file(keys);
  const PoolColumns others{keys.id, keys.results.names()};
  Problem problem = problem_of_pool(
      keys.molecules ? read_molecule_pool(table, keys.columns[0], keys.morgan, standard_cache_folder(),
                                          config.reporter(), others)
                     : read_feature_pool(table, keys.columns, keys.categorical, config.reporter(), others),
      keys.results);
  replay_columns(problem, table, config);
  for (const std::string& sentence : table.notices()) config.reporter().notice(sentence);
  return problem;
}

Table read_pool_table(const std::filesystem::path& file, const ConfigValue& keys) {
  ConfigSection config(keys, {});
  return read_pool_file(read_pool_keys(config, file));
}

}  // namespace sober
