#include "sober/core/build_info.hpp"

#include <cblas.h>

namespace sober {

std::string version() {
  return SOBER_VERSION;
}

std::map<std::string, std::string> build_info() {
#ifdef __clang__
  const std::string compiler = __VERSION__;
#else
  const std::string compiler = "GCC " __VERSION__;
#endif
  return {{"version", version()}, {"compiler", compiler}, {"blas", openblas_get_config()}};
}

}  // namespace sober
