#pragma once

#include <filesystem>
#include <string>

#include "sober/tables/table.hpp"

namespace sober {

/// Whether the name ends in .smi, .smiles or .ism, perhaps followed by .gz, in any letter case.
bool is_smiles_file(const std::filesystem::path& file);

/// A SMILES file: a molecule a line, perhaps followed by blanks and a name. It becomes a table of one column
/// without a header, as names may hold anything. If a header line names the objective, or names the SMILES
/// column in another place than the first, it is read as any other table.
Table read_smiles_file(const std::filesystem::path& file, const std::string& smiles_column,
                       const std::string& objective_column);

}  // namespace sober
