#!/usr/bin/env bash
# Runs a job on Slurm: submit.sh JOB.yaml STORE OUT [TASKS]. STORE must lie on a disk that every node sees.
# If the tasks run out of time, submit again. They go on from the chunks in the store.
set -euo pipefail

if (($# < 3 || $# > 4)); then
  echo "Usage: submit.sh JOB.yaml STORE OUT [TASKS]" >&2
  exit 2
fi

here=$(dirname "$0")
array=$(sbatch --parsable --array="1-${4:-8}" "$here/sample.sh" "$1" "$2")

# A task that is not killed ends only when the whole job has, so saving the result needs no GPU.
# With several clusters, sbatch prints the cluster's name after the id.
sbatch --dependency="afterany:${array%%;*}" "$here/save.sh" "$1" "$2" "$3"
