#!/usr/bin/env bash
# Writes the result of a job whose chunks and scores are all in the store.
# If every task was cut short, this goes on sampling on the CPU: cancel it, and submit again.
#SBATCH --job-name=ddram-save
#SBATCH --cpus-per-task=4
#SBATCH --mem=16G
#SBATCH --time=01:00:00
set -euo pipefail

exec ddram run "$1" --store "$2" --out "$3" --device cpu
