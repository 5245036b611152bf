#!/bin/bash
# How well your experiment scales on your cluster, before you ask for many nodes. It runs on
# 1, 2, 4, ... of the job's ranks, and writes scaling-JOB.csv:
#   strong  MEMBERS members, however many ranks there are
#   weak    MEMBERS members for each rank
#
#   sbatch --nodes=8 jobs/scaling.sbatch run.yaml MEMBERS [flags of ombros run]
#
# Choose MEMBERS so that one rank takes some minutes. An efficiency of 1 is perfect.
#
#SBATCH --job-name=ombros-scaling
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=16
#SBATCH --time=01:00:00
set -euo pipefail
unset OMP_NUM_THREADS
export LC_ALL=C
experiment=$1 members=$2
shift 2

table=scaling-$SLURM_JOB_ID.csv
store=scaling-$SLURM_JOB_ID.nc
threads=${SLURM_CPUS_PER_TASK:-1}
tasks=${SLURM_NTASKS:-$((SLURM_JOB_NUM_NODES * SLURM_NTASKS_PER_NODE))}
per_node=$(((tasks + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))

echo kind,ranks,threads,members,seconds,efficiency >"$table"
for kind in strong weak; do
  for ((ranks = 1; ranks <= tasks; ranks *= 2)); do
    count=$members
    [ $kind = strong ] || count=$((members * ranks))
    start=$(date +%s.%N)
    srun --mpi="${SLURM_MPI_TYPE:-pmix}" --nodes=$(((ranks + per_node - 1) / per_node)) \
      --ntasks=$ranks --cpus-per-task="$threads" "${OMBROS:-ombros}" run "$experiment" \
      --set realizations="$count" --output "$store" --overwrite --quiet "$@"
    seconds=$(awk "BEGIN { print $(date +%s.%N) - $start }")
    ((ranks > 1)) || alone=$seconds
    efficiency=$(awk "BEGIN { print $alone / $seconds * $count / $members / $ranks }")
    echo "$kind,$ranks,$threads,$count,$seconds,$efficiency" | tee -a "$table"
    rm "$store"
  done
done
