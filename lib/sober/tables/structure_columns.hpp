#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sober/core/load_reporter.hpp"
#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

/// Columns of molecules and of sequences, as features of a pool. Each is read in two steps, as a fault in any
/// column leaves its row out of all.
namespace sober {

inline constexpr std::size_t kLongestSequence = 2000;

/// Why a row of a table cannot be a candidate, as a clause.
using RowFaults = std::map<Index, std::string>;

/// For a SMILES of the table that has no fingerprint.
std::string smiles_fault(const std::string& source, const std::string& smiles);

/// Whether a cell says that there is no molecule, as for "no additive": it is empty, `none`, `NA` or `-`.
bool is_absent_molecule(std::string_view cell);

class MoleculeColumn {
 public:
  MoleculeColumn(const Table& table, const std::string& name, const FingerprintOptions& options,
                 const std::filesystem::path& cache_folder, const LoadReporter& reporter, RowFaults& faults);

  /// The distinct structures of these rows, and in `values` the position of each row's among them. Call it
  /// once.
  std::shared_ptr<const Pool> take(const Indices& rows, Vector& values);

 private:
  /// Each spelling once.
  Molecules molecules_;
  /// For each of the table's rows, the first spelling of its structure.
  Indices spellings_;
};

/// The length that most of the column's cells have. Any other is a fault.
Index sequence_length(const Table& table, const std::string& name, RowFaults& faults);

/// Why a cell is not a sequence of that length, as a clause; empty if it is one.
std::string sequence_fault(std::string_view cell, Index length);

/// One position, from 0, as a category. `values` receives the level of each row.
Variable read_sequence_position(const Table& table, const std::string& name, Index position,
                                const Indices& rows, Vector& values);

}  // namespace sober
