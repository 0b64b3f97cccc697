#!/bin/bash
# Usage: scripts/sanitize.sh [tests] [fuzz [SECONDS]]
# Builds build-sanitize/ with clang under AddressSanitizer and UndefinedBehaviorSanitizer. Then runs the tests,
# and fuzzes each reader of users' files for SECONDS each (300). By default it does both.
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
  local readers=(table workbook sdf smiles spectrum dimacs constraint command trace shard)
  cmake --build "$folder" --parallel "$(job_count)" --target "${readers[@]/#/fuzz_}"
  cd "$folder/fuzz"
  mkdir -p "${readers[@]}"
  cp "$root"/tests/data/expected/{shekel,hartmann}.csv table
  printf 'Title\r\n\r\nx0;"a ""b""";value\r\n1,5;x;1.234,5\r\n' | tee table/plate.csv | gzip >table/plate.csv.gz
  iconv -t UTF-16 table/plate.csv >table/wide.csv
  cp "$root"/tests/data/workbooks/lab.xlsx workbook
  tr '\n' '\f' <"$root"/fuzz/workbook_parts.txt >workbook/parts
  printf 'one\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 C   0  0\nM  END\n> <id>\nM1\n\n$$$$\n' >sdf/one.sdf
  printf '#id\tsmiles\nM1\tC[C@H](N)O |&1:1|\nM2\tCCO\n' >smiles/two.smi
  head -n 8 "$root"/benchmarks_data/ecm_2rc_spectrum.csv >spectrum/plain.csv
  printf 'ZCURVE\tTABLE\n\tFreq\tZreal\tZimag\n\tHz\tohm\tohm\n\t100\t5\t-1\n\t10\t6\t-2\n\t1\t8\t-1\n' >spectrum/export.DTA
  printf 'c old\np wcnf 3 2 9\n9 1 -2 0\n4 3 0\n' >dimacs/old.wcnf
  printf 'h 1 -2 0\n2.5 3 0\n' >dimacs/new.wcnf
  printf '2*a + (b - 3e1)/4 <= x_1 - "flow rate"' >constraint/sum.txt
  printf '%s' "not (s in ['water', 'oil'] and g < 'high') or nonzero(a, b) <= 1 or a * b^2 != 3" >constraint/rule.txt
  printf '%s\n' '{"f1": -1.5e3, "f2": NaN, "g1": true, "note": "a \"b\""}' >command/line.json
  printf 'id,f1,f2,g1,g2,g3,g4,g5,g6\n0,1,,nan,2,3,4,5,6\n' >command/table.csv
  cp "$root"/tests/data/traces/*.json trace
  printf '\0\0\0\0\1\0\1\5CCO\0Z1' >shard/record
  # xargs fills in no program name, hence env.
  printf '%s\n' "${readers[@]}" | xargs -P "$(job_count)" -I{} \
    env ./fuzz_{} {} -max_total_time="$seconds" -max_len=8192 -timeout=10 -verbosity=0 -print_final_stats=1
}

for step in "${steps[@]}"; do "run_$step"; done
