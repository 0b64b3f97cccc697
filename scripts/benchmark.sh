#!/bin/bash
# Usage: scripts/benchmark.sh [runs | long | distilled | tasks | rules | outputs | pools | limits | speed]...
# Prints the Markdown tables of docs/performance.md, or those named. Nothing else should be running.
#   runs       median overhead and memory of three seeds of the shipped configs; one without its public data is left out
#   long       rounds 15 and 150 of Ackley, with the writing of the trace
#   distilled  rounds with distilled hyperparameters, against those with one fitted GP
#   tasks      two calls of `suggest`, and 1,000 trivial commands
#   rules      one suggestion on a bench with every kind of variable and rule
#   outputs    15 rounds with several objectives and outcome constraints
#   pools      a round on generated pools of up to 2 million fingerprints
#   limits     CPU time on one thread within 4 GB, for the largest batches and spaces
#   speed      hot kernels against DGEMM, time by phase, and growth with size
# SOBER_BUILD names a build folder to use as it is, in place of building.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
export LC_ALL=C

parts=("$@")
((${#parts[@]})) || parts=(runs long distilled tasks rules outputs pools limits speed)
for part in "${parts[@]}"; do
  case $part in
    -h | --help) usage && exit ;;
    runs | long | distilled | tasks | rules | outputs | pools | limits | speed) ;;
    *) die 2 "unknown part '$part'; see --help" ;;
  esac
done

install_packages benchmark
build=${SOBER_BUILD:-$root/build}
if [[ -z ${SOBER_BUILD:-} ]]; then
  "$root/scripts/build.sh"
  cmake --build "$build" --target benchmarks >&2
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# timed ARGUMENT...: runs the program, and sets `seconds` and `megabytes`.
timed() {
  local kilobytes
  /usr/bin/time -o "$scratch/time" -f '%e %M' "$build/sober-run" "$@" --quiet >/dev/null
  read -r seconds kilobytes <"$scratch/time"
  megabytes=$((kilobytes / 1024))
}

# overhead_of TRACE
overhead_of() { sed -n 's/.*"overhead_seconds":\([0-9.e+-]*\).*/\1/p' "$1"; }

print_runs() {
  local name config algorithm seed settings
  printf '| Problem | Algorithm | Overhead, s | Range, s | Peak memory, MB |\n|---|---|---|---|---|\n'
  for name in ackley ackley:sober-lfi rosenbrock hartmann shekel pest maxsat ising svm malaria solvent ecm_2rc ecm_5rc; do
    config=$root/configs/${name%:*}.yaml
    algorithm=sober
    [[ $name != *:* ]] || algorithm=${name#*:}
    # The objective takes most of an hour on all of SVM's rows, and the overhead does not depend on their number.
    settings=()
    [[ $name != svm ]] || settings=(--set problem.rows=100)
    # This also fills the cache of fingerprints.
    "$build/sober-run" check "$config" --quiet >/dev/null || continue
    for seed in 0 1 2; do
      timed "$config" --out "$scratch/$name" --set "algorithms=[$algorithm]" --set "seeds=[$seed]" "${settings[@]}"
      echo "$(overhead_of "$scratch/$name/$algorithm/seed-$seed.json") $megabytes"
    done | sort -g | awk -v row="${name%:*} | $algorithm" '{ seconds[NR] = $1; if ($2 > peak) peak = $2 }
      END { printf "| %s | %.2f | %.2f to %.2f | %d |\n", row, seconds[2], seconds[1], seconds[3], peak }'
  done
}

# A round's progress line is printed once its trace is on disk, so the time between lines is all of its cost.
print_long() {
  printf '| Rounds | Seconds a round |\n|---|---|\n'
  "$build/sober-run" "$root/configs/ackley.yaml" --out "$scratch/long" --set iterations=152 2>&1 >/dev/null |
    while read -r line; do echo "$EPOCHREALTIME $line"; done |
    awk 'match($0, /round [0-9]+\//) { at[substr($0, RSTART + 6, RLENGTH - 7)] = $1 }
         END { printf "| 13 to 17 | %.3f |\n| 148 to 152 | %.3f |\n", (at[17] - at[12]) / 5, (at[152] - at[147]) / 5 }'
}

print_distilled() {
  local case preset rounds method overhead plain
  printf '| Preset | Rounds | Hyperparameters | Seconds a round | Times that of mle | Peak memory, MB |\n'
  printf '|---|---|---|---|---|---|\n'
  for case in sober:15 sober-lfi:5; do
    preset=${case%:*} rounds=${case#*:}
    for method in mle distilled-mcmc distilled-bq; do
      timed "$root/configs/ackley.yaml" --out "$scratch/$method" --set "iterations=$rounds" \
        --set "algorithms=[{name: $preset, hyperparameters: $method}]"
      overhead=$(overhead_of "$scratch/$method/$preset/seed-0.json")
      [[ $method != mle ]] || plain=$overhead
      awk -v row="$preset | $rounds | $method" -v all="$overhead" -v rounds="$rounds" -v plain="$plain" \
        -v peak="$megabytes" 'BEGIN { printf "| %s | %.2f | %.1f | %d |\n", row, all / rounds, all / plain, peak }'
    done
  done
}

print_tasks() {
  printf '| Task | Seconds in all | Peak memory, MB |\n|---|---|---|\n'
  "$python" "$root/examples/large_screen/make_results.py" >"$scratch/screen.csv"
  timed suggest "$root/examples/large_screen/screen.yaml" --results "$scratch/screen.csv"
  echo "| Suggesting 384 points from 1,000 results | $seconds | $megabytes |"
  local hartmann=$root/configs/hartmann.yaml
  "$build/sober-run" suggest "$hartmann" --set batch_size=500 --quiet >"$scratch/design.csv"
  "$build/sober-run" evaluate "$hartmann" --points "$scratch/design.csv" >"$scratch/hartmann.csv"
  for _ in {1..21}; do
    timed suggest "$hartmann" --results "$scratch/hartmann.csv"
    echo "$seconds | $megabytes"
  done | sort -g | sed -n '11s/.*/| Suggesting 100 points from 500 results on Hartmann | & |/p'
  cat >"$scratch/commands.yaml" <<'CONFIG'
problem: {name: custom, variables: [{name: x, type: continuous, low: 0, high: 1}], command: [echo, "{x}"]}
evaluator: {workers: 8}
algorithms: [random]
initial_points: 1000
iterations: 0
CONFIG
  timed "$scratch/commands.yaml" --out "$scratch/commands"
  echo "| 1,000 trivial commands on 8 workers | $seconds | $megabytes |"
}

print_pools() {
  local rows
  printf '| Rows | Seconds a round | Peak memory, MB |\n|---|---|---|\n'
  for rows in 200000 1000000 2000000; do
    "$build/benchmarks/large_pool" "$rows" |
      awk '{ figure[$1] = $2 } END { printf "| %d | %.1f | %d |\n", figure["rows"], figure["seconds"], figure["peak_megabytes"] }'
  done
}

print_limits() {
  local name title results
  printf '| Input | CPU seconds | Peak memory, MB | Exit status |\n|---|---|---|---|\n'
  "$python" "$root/benchmarks/limit_cases.py" "$scratch" >"$scratch/cases"
  while IFS=$'\t' read -r name title; do
    (ulimit -v 4000000 && /usr/bin/time -o "$scratch/time" -f '%U %S %M %x' "$build/sober-run" suggest \
      "$scratch/$name.yaml" --results "$scratch/$name.csv" --threads 1 --quiet >/dev/null) || true
    awk -v row="$title" 'END { printf "| %s | %.1f | %d | %d |\n", row, $1 + $2, $3 / 1024, $4 }' "$scratch/time"
  done <"$scratch/cases"
  for results in 500 5000; do
    "$build/benchmarks/large_pool" 200000 "$results" 10000 1 |
      awk -v row="A batch of 10,000 from 200,000 fingerprints, $results results" '{ figure[$1] = $2 }
        END { printf "| %s | %.1f | %d | 0 |\n", row, figure["cpu_seconds"], figure["peak_megabytes"] }'
  done
}

print_rules() { "$build/benchmarks/bench_rules"; }

print_outputs() {
  local case
  printf '| Objectives | Outcome constraints | Overhead, s | Peak memory, MB |\n|---|---|---|---|\n'
  for case in 2:0 3:0 3:10 6:20; do
    /usr/bin/time -o "$scratch/time" -f %M "$build/benchmarks/several_outputs" time "${case%:*}" "${case#*:}" >"$scratch/seconds"
    echo "| ${case%:*} | ${case#*:} | $(<"$scratch/seconds") | $(($(<"$scratch/time") / 1024)) |"
  done
}

print_speed() { "$build/benchmarks/speed"; }

for part in "${parts[@]}"; do
  "print_$part"
  echo
done
