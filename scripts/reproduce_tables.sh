#!/bin/bash
# Usage: scripts/reproduce_tables.sh [OPTION...]
# Runs the paper's optimisation benchmarks, and prints its convergence table and its wall-clock table with our
# figures beside its own. Run it again to resume, or to add seeds.
#   --seeds N           seeds 0 to N-1 of sober and random (default 10)
#   --other-seeds N     of every other algorithm (default 3, or --seeds if that is fewer)
#   --svm-seeds N       at most this many on SVM, whose objective is slow (default 1)
#   --problems A,B      default: the paper's ten
#   --algorithms A,B    default: all that optimise
#   --table NAME        convergence, wall-clock or both (the default)
#   --threads N         for each run (default: the cores, divided by --jobs)
#   --jobs N            runs at a time (default 1); keep jobs times threads within the cores for true timings
#   --out DIR           for the traces (default results/tables, or results/tables-quick)
#   --data-dir DIR      of the public data; a problem whose file is not there is skipped
#   --quick             3 rounds and 1 seed by default, without SVM and Solvent: a check, not the paper's setting
#   --markdown FILE     also write the tables there, with the command and the hardware
#   --no-run            only report the traces that are there
# SOBER_PROGRAM names a sober-run to use, in place of building one.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

typed=$*
declare -A option=([table]=both [jobs]=1 [svm-seeds]=1 [data-dir]=$(data_folder)
  [algorithms]="sober,sober-lfi,sober-ts,random,ts,decoupled-ts,dpp-ts,dpp,turbo,gibbon,hallucination,local-penalisation,mc-saa")
while (($#)); do
  case $1 in
    -h | --help) usage && exit ;;
    --quick | --no-run) option[${1#--}]=yes ;;
    --seeds | --other-seeds | --svm-seeds | --threads | --jobs)
      [[ ${2:-} =~ ^[1-9][0-9]{0,3}$ ]] || die 2 "$1 needs a whole number from 1 to 9999"
      option[${1#--}]=$2 && shift
      ;;
    --problems | --algorithms | --table | --out | --data-dir | --markdown)
      [[ -n ${2:-} ]] || die 2 "$1 needs a value"
      option[${1#--}]=$2 && shift
      ;;
    *) die 2 "unknown option $1; see --help" ;;
  esac
  shift
done
[[ ${option[table]} =~ ^(convergence|wall-clock|both)$ ]] || die 2 "--table must be convergence, wall-clock or both"

settings=(--data-dir "${option[data-dir]}" --quiet)
if [[ -v option[quick] ]]; then
  : "${option[seeds]:=1}" "${option[out]:=results/tables-quick}"
  : "${option[problems]:=ackley,rosenbrock,hartmann,shekel,pest,maxsat,ising,malaria}"
  settings+=(--set iterations=3)
fi
: "${option[seeds]:=10}" "${option[out]:=results/tables}"
: "${option[problems]:=ackley,rosenbrock,hartmann,shekel,pest,maxsat,ising,svm,malaria,solvent}"
: "${option[other-seeds]:=$((option[seeds] < 3 ? option[seeds] : 3))}"
: "${option[threads]:=$((($(nproc) - 1) / option[jobs] + 1))}"
out=${option[out]}
IFS=, read -ra problems <<<"${option[problems]}"
IFS=, read -ra algorithms <<<"${option[algorithms]}"
for problem in "${problems[@]}"; do
  [[ $problem =~ ^[a-z0-9_]+$ && -f $root/configs/$problem.yaml ]] || die 2 "there is no configs/$problem.yaml"
done
find_program
known=$("$program" list | sed -n '/^Algorithms:/,/^$/s/^ *\([a-z][^ ]*\) .*/\1/p')
for algorithm in "${algorithms[@]}"; do
  grep -qxF -- "$algorithm" <<<"$known" || die 2 "there is no algorithm '$algorithm'; see sober-run list"
done

# seed_count PROBLEM ALGORITHM
seed_count() {
  local count=${option[other-seeds]}
  if [[ $2 == sober || $2 == random ]]; then count=${option[seeds]}; fi
  if [[ $1 == svm ]] && ((count > option[svm-seeds])); then count=${option[svm-seeds]}; fi
  echo "$count"
}

# missing_data PROBLEM: prints the public file that its config names, if that is not there.
missing_data() {
  local name
  while read -r _ name _; do
    if grep -qF "file: $name" "$root/configs/$1.yaml" && [[ ! -f ${option[data-dir]}/$name ]]; then echo "$name"; fi
  done < <(grep -v '^#' "$root/scripts/data_sets.txt")
}

# run_cell PROBLEM ALGORITHM: all its seeds. A refusal's reason, or an error, is left in a file for the report.
run_cell() {
  local stem=$out/$1/$2 seeds status=0 refusal='cannot be used on this problem: '
  trap - INT # a background job starts with it ignored
  seeds=$(seq -s, 0 $(($(seed_count "$1" "$2") - 1)))
  say "$1: $2, seeds $seeds"
  rm -f "$stem.refused"
  # Every algorithm gets the paper's features, so that the tables compare methods.
  local features=()
  if grep -q '\bsmiles:' "$root/configs/$1.yaml"; then features=(--set problem.fingerprint=morgan-bits); fi
  "$program" "$root/configs/$1.yaml" --out "$out/$1" --set "algorithms=[$2]" --set "seeds=[$seeds]" \
    --threads "${option[threads]}" "${settings[@]}" "${features[@]}" >/dev/null 2>"$stem.error" || status=$?
  if ((status == 2)) && grep -qF "$refusal" "$stem.error"; then
    sed -n "s/.*$refusal//p" "$stem.error" >"$stem.refused"
  elif ((status != 0)); then
    cat "$stem.error" >&2
    return 0
  fi
  rm -f "$stem.error"
}

run_all() {
  local problem algorithm absent
  # Ctrl-C reaches the runs too. They save their progress, and no more are started.
  trap 'wait; exit 130' INT
  for problem in "${problems[@]}"; do
    absent=$(missing_data "$problem")
    if [[ -n $absent ]]; then
      say "Skipping $problem: ${option[data-dir]} has no $absent. scripts/fetch_data.sh downloads it."
      continue
    fi
    mkdir -p "$out/$problem"
    for algorithm in "${algorithms[@]}"; do
      while (($(jobs -rp | wc -l) >= option[jobs])); do wait -n || true; done
      run_cell "$problem" "$algorithm" &
    done
  done
  wait
}

[[ -v option[no-run] ]] || run_all

traces=()
failed=()
for problem in "${problems[@]}"; do
  for algorithm in "${algorithms[@]}"; do
    [[ ! -f $out/$problem/$algorithm.error ]] || failed+=("$problem/$algorithm")
    for ((seed = $(seed_count "$problem" "$algorithm") - 1; seed >= 0; --seed)); do
      [[ ! -f $out/$problem/$algorithm/seed-$seed.json ]] || traces+=("$out/$problem/$algorithm/seed-$seed.json")
    done
  done
done
((${#traces[@]})) || die 1 "$out holds no trace of these problems and algorithms"

"$program" table "${traces[@]}" --format csv >"$out/figures.csv"
report=$("$python" -B "$root/scripts/compare_with_paper.py" "$out" --table "${option[table]}" \
  --problems "${problems[@]}" --algorithms "${algorithms[@]}" ${option[quick]:+--shortened})
printf '%s\n' "$report"
if [[ -v option[markdown] ]]; then
  processor=$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | sed -n 1p)
  printf "From \`%s\`, on %s (cores: %s; runs at a time: %s; threads a run: %s).\n\n%s\n" \
    "scripts/reproduce_tables.sh $typed" "${processor:-$(uname -m)}" "$(nproc)" "${option[jobs]}" \
    "${option[threads]}" "$report" >"${option[markdown]}"
fi
((${#failed[@]} == 0)) || die 1 "these did not finish, and their .error files in $out say why: ${failed[*]}"
