#!/bin/bash
# Usage: scripts/check_portability.sh [aarch64 | plain]...
# Builds as other machines would, each in a folder of its own. By default it does both.
#   aarch64  cross-compiles the library for 64-bit ARM
#   plain    runs the tests without RDKit, and with no vector instructions beyond AVX2
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

# A static library is not linked, so this machine's headers serve. Optimising would only take longer.
check_aarch64() {
  install_packages build cross
  local machine
  machine=$(g++ -print-multiarch)
  local libraries=/usr/lib/$machine
  # LAPACKE names the folder of this machine's C library, which would hide ARM's.
  local -x PKG_CONFIG_SYSTEM_INCLUDE_PATH=/usr/include:/usr/include/$machine
  configure "$root/build-aarch64" -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_BUILD_TYPE=None -DSOBER_WERROR=ON -DSOBER_BUILD_TESTS=OFF \
    -DCMAKE_PREFIX_PATH="$libraries/cmake" -DCMAKE_LIBRARY_PATH="$libraries"
  cmake --build "$root/build-aarch64" --target sober --parallel "$(job_count)"
}

check_plain() {
  install_packages build plot package test
  configure "$root/build-plain" -DSOBER_RDKIT=OFF -DSOBER_AVX512=OFF -DSOBER_BUILD_TESTS=ON
  cmake --build "$root/build-plain" --parallel "$(job_count)"
  OPENBLAS_CORETYPE=Haswell ctest --test-dir "$root/build-plain" --output-on-failure --parallel "$(job_count)"
}

checks=("$@")
((${#checks[@]})) || checks=(aarch64 plain)
for check in "${checks[@]}"; do
  case $check in -h | --help) usage && exit ;; esac
  declare -F "check_$check" >/dev/null || die 2 "unknown check '$check'; see --help"
done
for check in "${checks[@]}"; do "check_$check"; done
