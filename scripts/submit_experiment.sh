#!/bin/bash
# Usage: scripts/submit_experiment.sh CONFIG [SOBER_RUN_OPTION...] [-- SBATCH_OPTION...]
# Submits an experiment's runs (algorithms x seeds) as one Slurm job array, and prints the job's id.
# Submitting it again resumes the runs that did not finish. Logs go to slurm-JOB_TASK.out in the working folder.
# SOBER_PROGRAM names the program (default: build/sober-run), and SOBER_MAX_TASKS limits the size of the array.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

case ${1:-} in
  -h | --help) usage && exit ;;
  '' | -*) die 2 "give a config first; see --help" ;;
esac

program=$(program_path)
run_arguments=("$1")
check_arguments=("$1")
shift
while (($#)) && [[ $1 != -- ]]; do
  case $1 in
    --set | --data-dir | --out | --threads | --results | --sheet)
      (($# > 1)) || die 2 "$1 needs a value"
      set -- "$1=$2" "${@:3}"
      continue
      ;;
    --set=* | --data-dir=*) check_arguments+=("$1") ;;
    --out=* | --threads=* | --results=* | --sheet=* | --quiet | --verbose) ;;
    --fresh) die 2 "with --fresh, a task that Slurm requeues would start over; choose a new --out" ;;
    *) die 2 "unknown option '$1'; those for sbatch go after --" ;;
  esac
  run_arguments+=("$1")
  shift
done
((!$#)) || shift

tasks=$("$program" check "${check_arguments[@]}" --count-runs)
submit_shards sober-experiment "$tasks" run_arguments "$@"
