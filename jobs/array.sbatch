#!/bin/bash
# A large ensemble as many small jobs, which wait less in the queue and need no MPI. Task i makes
# members i * MEMBERS to (i + 1) * MEMBERS - 1, the same that one large run would make.
#
#   sbatch --array=0-19 jobs/array.sbatch run.yaml MEMBERS FOLDER [flags of ombros run]
#   ombros report FOLDER/part-*.nc --output report.html
#
# Every task repeats the fit. Where that is slow, fit once with `realizations: 0` and name the
# result in `model:`. To finish tasks that were cut off, submit the same array again.
#
#SBATCH --job-name=ombros
#SBATCH --array=0-9
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60
#SBATCH --output=slurm-%A_%a.out
set -euo pipefail
unset OMP_NUM_THREADS
experiment=$1 members=$2 folder=$3
shift 3

mkdir -p "$folder"
srun --mpi=none --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
  "${OMBROS:-ombros}" run "$experiment" --resume \
  --set realizations="$members" --set first_realization=$((SLURM_ARRAY_TASK_ID * members)) \
  --output "$folder/part-$(printf %04d "$SLURM_ARRAY_TASK_ID").nc" "$@"
