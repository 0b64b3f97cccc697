#!/bin/bash
# Usage: scripts/submit_index.sh LIBRARY... --out DIR [--tasks N] [INDEX_OPTION...] [-- SBATCH_OPTION...]
# Submits `sober-run index` as one Slurm job array, and prints the job's id. Submitting it again makes the shards
# that are missing or damaged. By default there is a task for each 20 MB of the libraries, and at most 100.
# Logs go to slurm-JOB_TASK.out in the working folder.
# SOBER_PROGRAM names the program (default: build/sober-run), and SOBER_MAX_TASKS limits the size of the array.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

readonly bytes_a_task=20000000 most_usual_tasks=100

program=$(program_path)
index_arguments=(index)
bytes=0 libraries=0 out='' tasks=''
while (($#)) && [[ $1 != -- ]]; do
  case $1 in
    -h | --help) usage && exit ;;
    --out | --tasks | --smiles | --id | --sheet | --rows-per-shard | --threads | --fingerprint | --fingerprint-radius | --fingerprint-bits)
      (($# > 1)) || die 2 "$1 needs a value"
      set -- "$1=$2" "${@:3}"
      continue
      ;;
    --tasks=*)
      tasks=${1#*=}
      [[ $tasks =~ ^[1-9][0-9]{0,5}$ ]] || die 2 "--tasks must be a whole number from 1 to 999999"
      shift
      continue
      ;;
    --out=*) out=${1#*=} ;;
    --smiles=* | --id=* | --sheet=* | --rows-per-shard=* | --threads=* | --fingerprint=* | --fingerprint-radius=* | --fingerprint-bits=*) ;;
    --bare | --quiet | --verbose) ;;
    -*) die 2 "unknown option '$1'; those for sbatch go after --" ;;
    *)
      [[ -f $1 && -r $1 ]] || die 2 "there is no file '$1' to read"
      bytes=$((bytes + $(stat --dereference --format=%s -- "$1")))
      libraries=$((libraries + 1))
      ;;
  esac
  index_arguments+=("$1")
  shift
done
((!$#)) || shift
((libraries > 0)) || die 2 "give at least one library; see --help"
[[ -n $out ]] || die 2 "give the index's folder with --out"
command -v -- "$program" >/dev/null || die 2 "there is no program $program"

if [[ -z $tasks ]]; then
  tasks=$((bytes / bytes_a_task + 1))
  ((tasks <= most_usual_tasks)) || tasks=$most_usual_tasks
fi
submit_shards sober-index "$tasks" index_arguments "$@"
