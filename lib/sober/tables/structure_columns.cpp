#include "sober/tables/structure_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/chem/same_structure.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/sdf_file.hpp"

namespace sober {

std::string smiles_fault(const std::string& source, const std::string& smiles) {
  if (smiles.size() > kLongestSmiles)
    return "the SMILES is longer than the limit of " + std::to_string(kLongestSmiles) + " characters";
  if (is_sdf_file(source)) return "its molfile is damaged, empty or not a valid molecule";
  if (smiles.empty()) return "the SMILES is blank";
  return quoted_excerpt(smiles) + " is not the SMILES of a valid molecule";
}

bool is_absent_molecule(std::string_view cell) {
  // "Na" is more likely meant as sodium, and is refused as a SMILES.
  return cell != "Na" && (is_missing_number(cell) || folded_name(cell) == "none");
}

MoleculeColumn::MoleculeColumn(const Table& table, const std::string& name, const FingerprintOptions& options,
                               const std::filesystem::path& cache_folder, const LoadReporter& reporter,
                               RowFaults& faults)
    : molecules_{name, {}, {}, options.radius, options.bits, options.kind} {
  const std::size_t column = table.column(name);
  std::unordered_map<std::string_view, Index> seen;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.text(row, column);
    const auto [entry, is_new] = seen.try_emplace(is_absent_molecule(cell) ? "" : cell, std::ssize(seen));
    if (is_new) molecules_.smiles.emplace_back(cell);
    spellings_.push_back(entry->second);
  }
  BitRows& fingerprints = molecules_.fingerprints;
  fingerprints = cached_fingerprints_of(molecules_.smiles, options, cache_folder, reporter);
  if (const auto absent = seen.find(""); absent != seen.end()) {
    // One bit in each part makes it like itself, and next to nothing like any molecule.
    Index first_word = 0;
    for (const Index words : options.part_words()) {
      fingerprints.set(absent->second, 64 * first_word);
      first_word += words;
    }
  }
  const Indices firsts = first_with_same_structure(molecules_.smiles, fingerprints, cache_folder);
  for (Index row = 0; row < std::ssize(spellings_); ++row) {
    Index& spelling = spellings_[row];
    if (fingerprints.is_blank(spelling)) {
      faults.emplace(row, fmt::format("in the column {}, {}", quoted_excerpt(name),
                                      smiles_fault(table.source(), molecules_.smiles[spelling])));
    }
    spelling = firsts[spelling];
  }
}

std::shared_ptr<const Pool> MoleculeColumn::take(const Indices& rows, Vector& values) {
  Indices used;
  for (const Index row : rows) used.push_back(spellings_[row]);
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  for (Index j = 0; j < values.size(); ++j)
    values[j] = static_cast<double>(std::ranges::lower_bound(used, spellings_[rows[j]]) - used.begin());
  molecules_.keep(used);
  return std::make_shared<const Pool>(std::move(molecules_));
}

std::string sequence_fault(std::string_view cell, Index length) {
  if (cell.empty()) return "the sequence is blank";
  if (std::ranges::any_of(cell, [](char letter) { return letter <= ' ' || letter > '~'; }))
    return quoted_excerpt(cell) +
           " is not a sequence, which has one plain character a position and no spaces";
  if (std::ssize(cell) == length) return "";
  return fmt::format("the sequence {} has the length {}, and the pool's have {}", quoted_excerpt(cell),
                     cell.size(), length);
}

Index sequence_length(const Table& table, const std::string& name, RowFaults& faults) {
  const std::size_t column = table.column(name);
  std::map<std::size_t, std::size_t> counts;
  std::size_t filled = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table.text(row, column).empty()) continue;
    ++counts[table.text(row, column).size()];
    ++filled;
  }
  const auto commonest = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  const std::size_t length = counts.empty() ? 0 : commonest->first;
  const std::string place = fmt::format("{}, column {}", table.source(), quoted_excerpt(name));
  if (filled > 0 && 2 * commonest->second <= filled) {
    throw InputError(
        fmt::format("{}: the sequences must be equally long, but have from {} to {} characters. Align them, "
                    "with - for a gap",
                    place, counts.begin()->first, counts.rbegin()->first));
  }
  if (length > kLongestSequence) {
    throw InputError(fmt::format("{}: the sequences have {} characters, and the limit is {}", place, length,
                                 kLongestSequence));
  }
  if (length * table.rows() > kMaxTableCells) {
    throw InputError(fmt::format("{}: the sequences have more than the limit of {} characters in all", place,
                                 kMaxTableCells));
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string fault = sequence_fault(table.text(row, column), static_cast<Index>(length));
    if (!fault.empty()) faults.emplace(row, std::move(fault));
  }
  return static_cast<Index>(length);
}

Variable read_sequence_position(const Table& table, const std::string& name, Index position,
                                const Indices& rows, Vector& values) {
  const std::size_t column = table.column(name);
  std::string letters;
  for (Index j = 0; j < values.size(); ++j) {
    const char letter = table.text(rows[j], column)[position];
    if (letters.find(letter) == std::string::npos) letters.push_back(letter);
    values[j] = static_cast<double>(letters.find(letter));
  }
  std::vector<std::string> labels;
  for (const char letter : letters) labels.emplace_back(1, letter);
  return Variable::categorical(fmt::format("{}[{}]", name, position + 1), labels);
}

}  // namespace sober
