#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "sober/tables/table.hpp"

namespace sober {

/// Whether the name ends in .smi, .smiles, .ism, .cxsmiles or .cxsmi, perhaps followed by .gz, in any letter
/// case.
bool is_smiles_file(const std::filesystem::path& file);

/// A SMILES file: a molecule a line, with any CXSMILES extension, and perhaps a name before or after it. It
/// becomes a table of one column without a header, as names may hold anything. If a header line names the
/// objective, or names the SMILES column in another place than the first, it is read as any other table.
///
/// Given an `id_column`, even an empty one, the names are kept as a second column, under any header's name.
Table read_smiles_file(const std::filesystem::path& file, const std::string& smiles_column,
                       const std::string& objective_column, const std::optional<std::string>& id_column = {});

/// How such a file becomes a table, as its start shows.
struct SmilesForm {
  TableOptions options;
  /// Any whole lines of the file, which start at `first_line`, as lines of delimited text.
  std::function<std::string(std::string_view text, std::size_t first_line)> delimited;
};

SmilesForm find_smiles_form(std::string_view text, const std::string& smiles_column,
                            const std::string& objective_column, const std::optional<std::string>& id_column);

/// read_smiles_file for text that is already decoded. `source` names it in messages.
Table parse_smiles_text(std::string_view text, const std::string& source, const std::string& smiles_column,
                        const std::string& objective_column,
                        const std::optional<std::string>& id_column = {});

}  // namespace sober
