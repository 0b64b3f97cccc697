#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "sober/problems/maxsat.hpp"

namespace sober {

inline constexpr Index kMaxDimacsVariables = 100'000;
inline constexpr Index kMaxDimacsClauses = 10'000'000;

/// Reads `p wcnf VARIABLES CLAUSES [TOP]`, where a weight of TOP or more marks a hard clause; the 2022
/// format, which has no such line and marks one with `h`; and `p cnf`, where every weight is 1. Throws
/// InputError with `source` and the line.
WeightedFormula parse_dimacs(std::string_view text, const std::string& source);

/// From a file in any encoding that read_text_file takes.
WeightedFormula read_dimacs(const std::filesystem::path& path);

}  // namespace sober
