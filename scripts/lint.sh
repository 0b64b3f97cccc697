#!/bin/bash
# Usage: scripts/lint.sh [format | layers | shell | python | tidy]...
# Installs missing packages and runs the named checks, or all of them.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

cd "$root"

# files PATTERN: the project's own files, each ending in a zero byte. It needs no git.
files() {
  find . \( -path './build*' -o -path ./results -o -path ./data -o -name '.?*' \) -prune -o -name "$1" -print0
}

check_format() { files '*.[ch]pp' | xargs -0 clang-format --dry-run --Werror; }

check_layers() { "$python" scripts/check_layers.py lib/sober apps benchmarks examples fuzz tests; }

check_shell() { files '*.sh' | xargs -0 shellcheck --external-sources .ci/run; }

check_python() {
  files '*.py' | xargs -0 "$python" -m flake8 &&
    files '*.py' | grep -zv '^./tests/' | xargs -0 "$python" -m mypy
}

# The units of a unity build: most of clang-tidy's time goes on library headers, once a unit.
check_tidy() {
  configure build-lint -DSOBER_BUILD_TESTS=ON -DSOBER_RDKIT=ON &&
    run-clang-tidy -p build-lint -j "$(job_count)" -quiet -extra-arg=-Wno-unknown-warning-option
}

checks=("$@")
((${#checks[@]})) || checks=(format layers shell python tidy)
for check in "${checks[@]}"; do
  case $check in -h | --help) usage && exit ;; esac
  declare -F "check_$check" >/dev/null || die 2 "unknown check '$check'; see --help"
done

install_packages build plot lint
failed=()
for check in "${checks[@]}"; do
  say "== $check"
  "check_$check" || failed+=("$check")
done
((${#failed[@]} == 0)) || die 1 "failed: ${failed[*]}"
