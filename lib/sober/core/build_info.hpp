#pragma once

#include <map>
#include <string>

namespace sober {

std::string version();

/// What the last digits of a result can depend on: the version, the compiler, and the BLAS with the
/// processor's kernels that it chose.
std::map<std::string, std::string> build_info();

}  // namespace sober
