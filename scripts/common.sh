# shellcheck shell=bash
# Sourced by the other scripts.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# Debian's matplotlib belongs to Debian's Python, which need not be the first on the PATH.
python=${SOBER_PYTHON:-$(PATH=/usr/bin:$PATH command -v python3 || echo python3)}
export python

say() { printf '%s\n' "$*" >&2; }

# die STATUS MESSAGE
die() {
  say "${0##*/}: $2"
  exit "$1"
}

# Prints the comment at the top of the running script.
usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

# Whether sudo would work, without making it report a user who has no such right.
may_use_sudo() {
  command -v sudo >/dev/null || return 1
  sudo -n true 2>/dev/null || [[ -t 0 && " $(id -Gn) " =~ \ (sudo|admin|wheel)\  ]]
}

# install_packages PURPOSE...: installs what packages.txt lists for these purposes, if it is missing. Where it may
# not, it says what is missing and goes on, as a cluster's modules or Conda may provide it.
install_packages() {
  local package purpose missing=() as_root=()
  if ! command -v apt-get >/dev/null; then
    say "There is no apt-get here: install the equivalents of scripts/packages.txt ($*) if anything is missing."
    return
  fi
  while read -r package purpose; do
    [[ -n $package && $package != \#* && " $* " == *" $purpose "* ]] || continue
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] || missing+=("$package")
  done <"$root/scripts/packages.txt"
  ((${#missing[@]})) || return 0

  if [[ ${SOBER_INSTALL:-} == no ]] || { (($(id -u) != 0)) && ! may_use_sudo; }; then
    say "Going on without installing these Debian packages, so their equivalents must be there: ${missing[*]}"
    return
  fi
  say "Installing ${missing[*]}"
  (($(id -u) == 0)) || as_root=(sudo)
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 || say "Not every package list could be updated; trying with those there are."
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2
}

# How many compilers to run at once: one a core, as long as each has 1.5 GiB.
job_count() {
  local cores bytes limit fitting
  cores=$(nproc)
  bytes=$(($(getconf _PHYS_PAGES) * $(getconf PAGE_SIZE)))
  limit=$(cat /sys/fs/cgroup/memory.max 2>/dev/null || true)
  if [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then bytes=$limit; fi
  fitting=$((bytes / (1536 << 20)))
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((fitting < 1 ? 1 : fitting < cores ? fitting : cores))}"
}

# configure FOLDER [CMAKE_OPTION...]: a unity build. An existing folder keeps its generator and other options.
configure() {
  local folder=$1 generator=() source
  shift
  if [[ -f $folder/CMakeCache.txt ]]; then
    source=$(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$folder/CMakeCache.txt")
    # CMake refuses the cache of a checkout that has been moved or copied.
    [[ $source -ef $root ]] || rm -rf "$folder/CMakeCache.txt" "$folder/CMakeFiles"
  fi
  [[ -f $folder/CMakeCache.txt ]] || ! command -v ninja >/dev/null || generator=(-G Ninja)
  cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING -DSOBER_UNITY=ON "$@" >&2
}

# Installed scripts lie in PREFIX/share/sober/scripts.
is_installed() { [[ ! -f $root/CMakeLists.txt && -x $root/../../bin/sober-run ]]; }

# Where the program looks for public data.
data_folder() {
  local own=$root/data
  ! is_installed || own=data
  printf '%s\n' "${SOBER_DATA_DIR:-$own}"
}

# $SOBER_PROGRAM, or else this checkout's program, or else the one installed with these scripts.
program_path() {
  local own=$root/build/sober-run
  ! is_installed || own=$root/../../bin/sober-run
  printf '%s\n' "${SOBER_PROGRAM:-$own}"
}

# Sets `program`. A checkout's is brought up to date.
find_program() {
  program=$(program_path)
  [[ -n ${SOBER_PROGRAM:-} ]] || is_installed || "$root/scripts/build.sh"
  [[ -x $program ]] || die 2 "there is no program $program"
  [[ $program == /* ]] || program=$PWD/$program
}

# submit_shards JOB_NAME TASKS ARRAY_NAME [SBATCH_OPTION...]: one job array, whose tasks run `program` with the
# arguments in that array and --shard I/N. It prints the job's id.
submit_shards() {
  local name=$1 tasks=$2 cluster limit
  local -n words=$3
  shift 3
  [[ ${SOBER_MAX_TASKS:-1} =~ ^[1-9][0-9]{0,8}$ ]] || die 2 "SOBER_MAX_TASKS must be a positive whole number"
  cluster=$(scontrol show config) || die 1 "Slurm's controller cannot be reached"
  # With more work than an array may have tasks, each task does a larger share.
  for limit in ${SOBER_MAX_TASKS:-} $(sed -nE 's/^MaxArraySize *= *([0-9]+).*/\1/p; s/.*max_array_tasks=([0-9]+).*/\1/p' <<<"$cluster"); do
    if ((limit < tasks)); then tasks=$limit; fi
  done
  ((tasks > 0)) || die 1 "this cluster has job arrays turned off"

  # The user's words are arguments of the job script, and never part of its text.
  sbatch --parsable --job-name="$name" "$@" --array="0-$((tasks - 1))" \
    /dev/stdin "$tasks" "$program" "${words[@]}" <<'SCRIPT'
#!/bin/sh
tasks=$1
shift
# SLURM_CPUS_PER_TASK is set only by --cpus-per-task, and may be left over from the job that submitted this one.
export OMP_NUM_THREADS="$SLURM_CPUS_ON_NODE"
exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$tasks"
SCRIPT
}
