#!/bin/bash
# Usage: scripts/regression.sh [--update] [--thresholds FILE] [--set KEY=VALUE]... [CONFIG_NAME...]
# Runs the cases of scripts/regression_thresholds.txt, or those of the named configs, on seeds 0 to N-1. It fails
# if a mean is worse than its threshold.
#   --update           measure the thresholds again, on 12 other seeds, and write them to the file
#   --thresholds FILE  another file of cases
#   --set KEY=VALUE    passed on to every run, to see what a change of option does
# SOBER_PROGRAM names a sober-run to use, in place of building one.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
export LC_ALL=C

file=$root/scripts/regression_thresholds.txt
update=false
overrides=()
names=()
while (($#)); do
  case $1 in
    -h | --help) usage && exit ;;
    --update) update=true ;;
    --set | --thresholds)
      [[ -n ${2:-} ]] || die 2 "$1 needs a value"
      if [[ $1 == --set ]]; then overrides+=(--set "$2"); else file=$2; fi
      shift
      ;;
    -*) die 2 "unknown option $1; see --help" ;;
    *) names+=("$1") ;;
  esac
  shift
done
[[ -f $file ]] || die 2 "there is no file $file"
for name in "${names[@]}"; do
  awk -v name="$name" '$1 == name { found = 1 } END { exit !found }' "$file" || die 2 "$file has no case of $name"
done
find_program
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Each prints its figure's mean and standard error, given CONFIG ALGORITHM ROUNDS FIRST_SEED COUNT.
measure_run() {
  local seeds shard pids=() status=0 shards=$(($(nproc) < $5 ? $(nproc) : $5))
  seeds=$(seq -s, "$4" $(($4 + $5 - 1)))
  rm -rf "$scratch/runs"
  for ((shard = 0; shard < shards; ++shard)); do
    "$program" "$root/configs/$1.yaml" --out "$scratch/runs" --set "algorithms=[$2]" --set "iterations=$3" \
      --set "seeds=[$seeds]" "${overrides[@]}" --shard "$shard/$shards" --threads 1 --quiet >/dev/null &
    pids+=($!)
  done
  for shard in "${pids[@]}"; do wait "$shard" || status=1; done
  ((status == 0)) && "$program" table "$scratch/runs" --format csv |
    awk -F, -v count="$5" '$1 == "quality" && $7 == count { print $5, $6 + 0; found = 1 } END { exit !found }'
}

# plates_in_turn CONFIG ALGORITHM ROUNDS SEED AHEAD: prints the best value of a lab that uses `suggest`, and orders
# each plate while up to AHEAD earlier ones are pending. The first plate, the design, is measured at once.
plates_in_turn() {
  local folder=$scratch/seed-$4 config=("$root/configs/$1.yaml" --threads 1 --quiet) plate next=0 waiting
  mkdir -p "$folder" && cd "$folder" && : >finished || return
  for ((plate = 0; plate <= $3; ++plate)); do
    for ((waiting = next; waiting < plate; ++waiting)); do tail -n +2 "$waiting.csv"; done | cat finished - >results.csv
    local results=(--results results.csv)
    ((plate > 0)) || results=()
    "$program" suggest "${config[@]}" "${results[@]}" --set "algorithms=[$2]" --set "seeds=[$4]" "${overrides[@]}" \
      >"$plate.csv" || return
    for (( ; next <= plate && (next <= plate - $5 || plate == 0 || plate == $3); ++next)); do
      "$program" evaluate "${config[@]}" --points "$next.csv" | tail -n +$((next == 0 ? 1 : 2)) >>finished || return
    done
  done
  awk -F, -v relation="$relation" 'BEGIN { sign = relation == ">=" ? 1 : -1 }
    NR > 1 && $NF != "failed" && (!seen++ || sign * $NF > sign * best) { best = $NF } END { print best }' finished
}

measure_suggest() {
  local seed
  for ((seed = $4; seed < $4 + $5; ++seed)); do (plates_in_turn "$1" "$2" "$3" "$seed" "${6:-0}") || exit; done |
    awk '{ sum += $1; squares += $1 * $1 } END {
      spread = NR > 1 ? (squares - sum * sum / NR) / (NR - 1) / NR : 0
      if (NR) print sum / NR, sqrt(spread > 0 ? spread : 0) }'
}

measure_pending() { measure_suggest "$@" 5; }

failures=0
while IFS= read -r line || [[ -n $line ]]; do
  read -r config algorithm rounds seeds least_slack relation threshold way <<<"$line"
  if [[ -z $config || $config == \#* ]] || { ((${#names[@]})) && [[ " ${names[*]} " != *" $config "* ]]; }; then
    printf '%s\n' "$line" >>"$scratch/updated"
    continue
  fi
  [[ $seeds =~ ^[1-9][0-9]*$ && $relation =~ ^(<=|>=)$ && $threshold =~ ^-?[0-9] ]] || die 2 "$file: cannot read: $line"
  [[ $way =~ ^(|suggest|pending)$ ]] || die 2 "$file: cannot read: $line"
  measure=measure_${way:-run}
  if $update; then
    figures=$($measure "$config" "$algorithm" "$rounds" 100 12 </dev/null) || die 1 "$config: $algorithm did not run"
    # Four deviations of the difference between a mean of N seeds and this mean of 12.
    threshold=$(awk -v n="$seeds" -v least="$least_slack" -v relation="$relation" '{
      slack = 4 * $2 * sqrt(12 / n + 1)
      printf "%.5g", $1 + (relation == "<=" ? 1 : -1) * (slack > least ? slack : least) }' <<<"$figures")
    printf '%-23s %-14s %-6s %-5s %-6s %s %s%s\n' "$config" "$algorithm" "$rounds" "$seeds" "$least_slack" \
      "$relation" "$threshold" "${way:+ $way}" | tee -a "$scratch/updated"
    continue
  fi
  figures=$($measure "$config" "$algorithm" "$rounds" 0 "$seeds" </dev/null) || die 1 "$config: $algorithm did not run"
  verdict=ok
  awk "{ exit !(\$1 $relation threshold + 0) }" threshold="$threshold" <<<"$figures" || verdict=FAILED
  [[ $verdict == ok ]] || ((++failures))
  printf '%-6s %-23s %-14s %10.5g, and must be %s %s\n' "$verdict" "$config" "$algorithm${way:+ $way}" "${figures% *}" \
    "$relation" "$threshold"
done <"$file"

if $update; then cp "$scratch/updated" "$file"; fi
((failures == 0)) || die 1 "quality has fallen in $failures of the cases"
