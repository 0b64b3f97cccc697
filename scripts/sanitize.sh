#!/bin/bash
# Usage: scripts/sanitize.sh [tests] [fuzz [SECONDS]]
# Builds build-sanitize/ with clang under AddressSanitizer and UndefinedBehaviorSanitizer. Then runs the tests,
# and fuzzes the table, workbook, DIMACS, constraint and trace readers for SECONDS each (300). By default it
# does both.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

steps=()
seconds=300
for argument in "$@"; do
  case $argument in
    -h | --help) usage && exit ;;
    tests | fuzz) steps+=("$argument") ;;
    '' | *[!0-9]*) die 2 "unknown argument '$argument'; see --help" ;;
    *) seconds=$argument ;;
  esac
done
((${#steps[@]})) || steps=(tests fuzz)

install_packages build plot sanitize
folder=$root/build-sanitize
configure "$folder" -DCMAKE_CXX_COMPILER=clang++ -DSOBER_SANITIZE=ON -DSOBER_RDKIT=ON

run_tests() {
  cmake --build "$folder" --parallel "$(job_count)"
  ctest --test-dir "$folder" --output-on-failure --parallel "$(job_count)"
}

# A failing input is left in build-sanitize/fuzz/.
run_fuzz() {
  local readers=(table workbook dimacs constraint trace)
  cmake --build "$folder" --parallel "$(job_count)" --target "${readers[@]/#/fuzz_}"
  cd "$folder/fuzz"
  mkdir -p "${readers[@]}"
  cp "$root"/tests/data/expected/{shekel,hartmann}.csv table
  printf 'Title\r\n\r\nx0;"a ""b""";value\r\n1,5;x;1.234,5\r\n' | tee table/plate.csv | gzip >table/plate.csv.gz
  iconv -t UTF-16 table/plate.csv >table/wide.csv
  cp "$root"/tests/data/workbooks/lab.xlsx workbook
  tr '\n' '\f' <"$root"/fuzz/workbook_parts.txt >workbook/parts
  printf 'c old\np wcnf 3 2 9\n9 1 -2 0\n4 3 0\n' >dimacs/old.wcnf
  printf 'h 1 -2 0\n2.5 3 0\n' >dimacs/new.wcnf
  printf '2*a + (b - 3e1)/4 <= x_1 - "flow rate"' >constraint/sum.txt
  cp "$root"/tests/data/traces/*.json trace
  # xargs fills in no program name, hence env.
  printf '%s\n' "${readers[@]}" | xargs -P "$(job_count)" -I{} \
    env ./fuzz_{} {} -max_total_time="$seconds" -max_len=8192 -timeout=10 -verbosity=0 -print_final_stats=1
}

for step in "${steps[@]}"; do "run_$step"; done
