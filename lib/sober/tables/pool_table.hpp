#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/core/load_reporter.hpp"
#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

/// Pools from tables. A row that cannot be a candidate is reported and left out; every other fault throws
/// InputError. Rows of the same structure or features are one candidate.
namespace sober {

inline constexpr std::size_t kMostPoolCategories = 1000;

/// The columns that say nothing of what a candidate is.
struct PoolColumns {
  /// That of identifiers, which points then carry. If empty, one that is evidently such serves to match
  /// results.
  std::string id = {};
  std::vector<std::string> outputs = {};
};

/// The columns that say what a candidate is.
struct PoolContents {
  std::vector<std::string> smiles = {};
  /// Empty for none.
  std::string sequence = {};
  std::vector<std::string> features = {};
  /// Those of the features that are categories, whatever they look like.
  std::vector<std::string> categorical = {};
  FingerprintOptions fingerprint = {};

  /// All of them, in that order.
  [[nodiscard]] std::vector<std::string> columns() const;
  /// Whether a candidate is one molecule and no more.
  [[nodiscard]] bool is_library() const { return smiles.size() == 1 && sequence.empty() && features.empty(); }
};

/// One molecule a row. A table without a header has the SMILES, and perhaps then their ids.
Pool read_library_pool(const Table& table, const std::string& smiles_column,
                       const FingerprintOptions& options, const std::filesystem::path& cache_folder,
                       const LoadReporter& reporter, const PoolColumns& others = {});
/// The same with the paper's bits.
Pool read_molecule_pool(const Table& table, const std::string& smiles_column, const MorganOptions& options,
                        const std::filesystem::path& cache_folder, const LoadReporter& reporter,
                        const PoolColumns& others = {});

/// A feature is a number unless it is listed in `categorical`, or most of its cells are words. An empty cell
/// is a category of its own.
Pool read_feature_pool(const Table& table, const std::vector<std::string>& features,
                       const std::vector<std::string>& categorical, const LoadReporter& reporter,
                       const PoolColumns& others = {});

/// Why a cell that is no number cannot stand in an objective's column, if so.
std::optional<std::string> fault_of_pool_value(std::string_view cell);

/// A pool of features, of which some may be molecules or the positions of a sequence.
Pool read_mixed_pool(const Table& table, const PoolContents& contents,
                     const std::filesystem::path& cache_folder, const LoadReporter& reporter,
                     const PoolColumns& others = {});

/// `PENDING`, `TBD` and the like.
bool is_pending_word(std::string_view cell);
/// Whether a cell of a pool's objective says that its row has not been run: such a word, `NA` or nothing.
bool is_untried_cell(std::string_view cell);

/// Of those names that the table has.
std::vector<std::size_t> columns_named(const Table& table, const std::vector<std::string>& names);

/// For each of the pool's candidates, the mean of the column over its rows; NaN where each is untried or
/// `failed`.
Vector read_pool_values(const Table& table, std::size_t column, const Pool& pool);

}  // namespace sober
