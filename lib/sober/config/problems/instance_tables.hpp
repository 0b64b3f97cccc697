#pragma once

#include <filesystem>
#include <vector>

#include "sober/problems/ising.hpp"
#include "sober/problems/pest.hpp"

namespace sober {

/// A row a field, with the columns `initial`, `spread` and `control_T_K` for pesticide T used K times before.
std::vector<PestField> read_pest_fields(const std::filesystem::path& path);

/// A row a coupling, with the columns `spin_a`, `spin_b` and `coupling`.
std::vector<Coupling> read_couplings(const std::filesystem::path& path);

}  // namespace sober
