#!/bin/bash
# One experiment on several nodes: MPI between the ranks, OpenMP threads within each.
#
#   sbatch jobs/hybrid.sbatch run.yaml [flags of ombros run]
#
# Flags before the script's name replace the lines below, as in `sbatch --nodes=8 ...`.
# OMBROS names the program, if it is not on the PATH. Load your cluster's modules first.
#
#SBATCH --job-name=ombros
#SBATCH --nodes=2
# A rank for each socket or so: its threads share one copy of the observations.
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=16
#SBATCH --time=02:00:00
# Two minutes before the limit the ranks stop cleanly. Submit the job again to carry on.
#SBATCH --signal=USR1@120
set -euo pipefail

# ombros takes its thread count from SLURM_CPUS_PER_TASK, unless this is left over from a shell.
unset OMP_NUM_THREADS

# Some versions of srun do not inherit --cpus-per-task. `srun --mpi=list` shows what else than
# pmix your cluster has.
srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
  "${OMBROS:-ombros}" run "$@" --resume
