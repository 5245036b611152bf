#!/bin/bash
# A run that is longer than the time limit: the job puts itself back in the queue until it is done.
# It also outlives pre-emption and failed nodes, after which SLURM starts it again by itself.
#
#   sbatch jobs/requeue.sbatch run.yaml [flags of ombros run]
#
# hybrid.sbatch explains the lines that the two share.
#
#SBATCH --job-name=ombros
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=16
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@180
#SBATCH --requeue
# Keep the log of the earlier turns.
#SBATCH --open-mode=append
set -uo pipefail
unset OMP_NUM_THREADS

# --resume starts a new run, carries on an interrupted one, and leaves a complete one alone.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
  "${OMBROS:-ombros}" run "$@" --resume
status=$?

# 3 is a clean stop with work left. Anything else is success, or needs a person.
[ "$status" -eq 3 ] || exit "$status"
# A work item that is longer than a whole turn would never finish.
if [ "${SLURM_RESTART_COUNT:-0}" -ge "${MOST_TURNS:-100}" ]; then
  echo "Not finished after $SLURM_RESTART_COUNT turns; submit it again, with a longer --time." >&2
  exit 3
fi
scontrol requeue "$SLURM_JOB_ID" || exit 3
# SLURM now ends this turn. To leave before that could be taken for the end of the job.
sleep 60
exit 3
