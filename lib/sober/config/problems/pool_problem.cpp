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
  PoolContents contents;
};

void read_molecule_keys(ConfigSection& config, PoolContents& contents, FingerprintKind kind) {
  if (config.is_list("smiles")) {
    config.texts("smiles", contents.smiles);
    if (contents.smiles.empty()) config.refuse("smiles", "it must name at least one column");
  } else {
    config.text("smiles", contents.smiles.emplace_back("smiles"));
  }
  // Before there was a choice, these two described the paper's bits.
  if (config.has("fingerprint_radius") || config.has("fingerprint_bits")) kind = FingerprintKind::morgan_bits;
  config.choice("fingerprint", kind, fingerprint_names());
  contents.fingerprint = FingerprintOptions::of_kind(kind);
  contents.fingerprint.read(config);
}

void read_feature_keys(ConfigSection& config, PoolContents& contents) {
  config.texts("features", contents.features);
  if (contents.features.empty()) config.refuse("features", "it must name at least one column");
  config.texts("categorical", contents.categorical);
  for (const std::string& name : contents.categorical) {
    if (std::ranges::count(contents.features, name) == 0)
      config.refuse("categorical", quoted_excerpt(name) + " is not one of the features");
  }
}

PoolContents read_content_keys(ConfigSection& config, const std::filesystem::path& file,
                               FingerprintKind kind) {
  if (is_index(file)) return {.smiles = {read_index_keys(config, file)}};
  PoolContents contents;
  const bool has_others = config.has("features") || config.has("sequence");
  if (!has_others && !config.has("smiles") && !is_smiles_file(file) && !is_sdf_file(file)) {
    config.refuse_section(
        "a pool needs smiles, the column of its molecules, or features, a list of columns, or sequence");
  }
  config.allow("smiles");
  config.allow("features");
  if (config.has("smiles") || !has_others) read_molecule_keys(config, contents, kind);
  if (config.has("features")) read_feature_keys(config, contents);
  contents.sequence = config.optional_text("sequence").value_or("");
  if (config.has("sequence") && contents.sequence.empty()) config.refuse("sequence", "it must name a column");
  return contents;
}

PoolKeys read_pool_keys(ConfigSection& config, std::filesystem::path file,
                        FingerprintKind kind = FingerprintOptions().kind) {
  PoolKeys keys;
  keys.file = std::move(file);
  keys.contents = read_content_keys(config, keys.file, kind);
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
  const auto take = [&](const char* key, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      if (name.empty() || !taken.insert(column_key(name)).second)
        config.refuse(key, quoted_excerpt(name) + " is empty, is listed twice, or is 'row' or the objective");
    }
  };
  take("smiles", keys.contents.smiles);
  if (!keys.contents.sequence.empty()) take("sequence", {keys.contents.sequence});
  take("features", keys.contents.features);
  if (id && (id->empty() || taken.contains(column_key(*id))))
    config.refuse("id", "it must name a column other than 'row', the objective, the SMILES and the features");
  return keys;
}

Table read_pool_file(const PoolKeys& keys) {
  const PoolContents& contents = keys.contents;
  const std::string smiles = contents.smiles.empty() ? "smiles" : contents.smiles[0];
  if (is_sdf_file(keys.file)) return read_sdf_file(keys.file, smiles, keys.id, standard_cache_folder());
  if (!contents.smiles.empty() && is_smiles_file(keys.file)) {
    // A header that names a further column makes the file a table.
    return read_smiles_file(keys.file, smiles,
                            contents.is_library() ? keys.results.objective : contents.columns().back(),
                            keys.id);
  }
  TableOptions options{.expected_columns = contents.columns(), .sheet = keys.sheet};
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
      problem_of_pool(read_index_pool(config, keys.file, keys.contents.smiles[0], keys.id), keys.results);
  IndexValues given = read_index_values(keys.file, problem.output_names());
  if (given.values.size() > 0)
    replay_if_given(problem, std::move(given.values), given.has_pending && config.has("command"),
                    keys.file.string(), config);
  return problem;
}

}  // namespace

Problem read_pool_problem(ConfigSection& config) {
  return read_pool_with_default(config, FingerprintOptions().kind);
}

Problem read_pool_with_default(ConfigSection& config, FingerprintKind fingerprint) {
  const PoolKeys keys = read_pool_keys(config, config.input_file("file"), fingerprint);
  if (is_index(keys.file)) return read_index_problem(config, keys);
  const PoolContents& contents = keys.contents;
  const Table table = read_pool_file(keys);
  const PoolColumns others{keys.id, keys.results.names()};
  Problem problem = problem_of_pool(
      contents.is_library()
          ? read_library_pool(table, contents.smiles[0], contents.fingerprint, standard_cache_folder(),
                              config.reporter(), others)
          : read_mixed_pool(table, contents, standard_cache_folder(), config.reporter(), others),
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
