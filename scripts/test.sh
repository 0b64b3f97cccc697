#!/bin/bash
# Usage: scripts/test.sh [CMAKE_OPTION...]
# Installs missing packages, builds, and runs every test through CTest.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

case ${1:-} in -h | --help) usage && exit ;; esac

install_packages build plot package test
"$root/scripts/build.sh" --tests "$@"
ctest --test-dir "$root/build" --output-on-failure --no-tests=error --parallel "$(job_count)"
