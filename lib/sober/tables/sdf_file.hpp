#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "sober/tables/library_record.hpp"
#include "sober/tables/table.hpp"

namespace sober {

inline constexpr std::size_t kMostSdfFields = 1000;
inline constexpr std::size_t kLargestMolfileBytes = std::size_t{1} << 20;

/// Whether the name ends in .sdf, .sd or .mol, perhaps followed by .gz, in any letter case.
bool is_sdf_file(const std::filesystem::path& file);

/// A row for each record of a decoded SD file: its structure as a canonical SMILES, its title, and a column
/// for each data field. The title's column is `name`, or `id_column` if that is `id` or `title` and no field
/// has it. A record whose molfile cannot be read has its field `smiles_column`, or else no valid SMILES. A
/// row's line is that of its molfile's counts. Throws InputError, naming `source`, for text that is no SD
/// file.
Table parse_sdf(std::string_view text, const std::string& source, const std::string& smiles_column,
                const std::string& id_column = {}, const std::filesystem::path& cache_folder = {});

/// The records in a piece of an SD file that starts at `first_line`, without their rows' numbers. An id is
/// the field `id_column` if the piece has that, or else the title.
std::vector<LibraryRecord> sdf_library_records(std::string_view text, std::size_t first_line,
                                               const std::string& source, const std::string& smiles_column,
                                               const std::string& id_column);

Table read_sdf_file(const std::filesystem::path& file, const std::string& smiles_column,
                    const std::string& id_column, const std::filesystem::path& cache_folder);

}  // namespace sober
