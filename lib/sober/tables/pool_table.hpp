#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/core/load_reporter.hpp"
#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

/// Pools from tables. A row that cannot be a candidate is reported and left out; every other fault throws
/// InputError. No other column is looked at than those that are named.
namespace sober {

inline constexpr std::size_t kMostPoolCategories = 1000;

/// A table of one column without a header is all SMILES.
Pool read_molecule_pool(const Table& table, const std::string& smiles_column, const MorganOptions& options,
                        const std::filesystem::path& cache_folder, const LoadReporter& reporter);

/// A feature is a number unless it is listed in `categorical`, or most of its cells are words.
Pool read_feature_pool(const Table& table, const std::vector<std::string>& features,
                       const std::vector<std::string>& categorical, const LoadReporter& reporter);

/// The column's value for each of the pool's candidates; NaN where it is missing or `failed`.
Vector read_pool_values(const Table& table, std::size_t column, const Pool& pool);

}  // namespace sober
