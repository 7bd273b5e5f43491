#!/usr/bin/env bash
# One task of the array. All tasks run the same job on the same store, and share its chunks among them.
#SBATCH --job-name=ddram
#SBATCH --gpus=1
#SBATCH --cpus-per-task=4
#SBATCH --mem=16G
#SBATCH --time=04:00:00
#SBATCH --requeue
set -euo pipefail

# With no --out, a task saves nothing but the store. Slurm shows it only its own GPUs, and it takes them all.
exec ddram run "$1" --store "$2"
