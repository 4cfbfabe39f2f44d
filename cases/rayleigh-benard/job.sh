#!/bin/sh
# A batch script for Slurm: sbatch -n RANKS job.sh CASE.ini OPS.h5 RUN.h5 [OPTION...]
# The signal stops the run at a checkpoint before its time is up; submit it again to go on.
#SBATCH --signal=TERM@120
set -eu
case=$1 operators=$2 run=$3
shift 3
threads=${SLURM_CPUS_PER_TASK:-1} # which srun does not inherit in every release of Slurm
srun --mpi=pmix --cpus-per-task="$threads" sl-run-mpi "$case" "$operators" --threads "$threads" --resume -o "$run" "$@"
