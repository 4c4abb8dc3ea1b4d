#!/bin/bash
# A stress experiment on a SLURM cluster:  sbatch experiment.slurm cell.swc results-folder
# Rank 0 hands out the variants and saves them, and every other rank measures. If the job runs out
# of time or is pre-empted, submit it again: it carries on from the variants that it has saved.
#SBATCH --job-name=neurosculpt
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=01:00:00
#SBATCH --requeue

set -euo pipefail

# Load your cluster's MPI here, and activate an environment with neurosculpt[mpi] that all nodes
# can see. The cell and the results folder must be on a shared file system too.

# Where srun does not start MPI programs, use: mpiexec -n "$SLURM_NTASKS"
srun neurosculpt experiment "$1" --prune ca3-stress --levels 0,0.1,0.2,0.3,0.4,0.5 --control-by-region \
    --replicates "${REPLICATES:-1000}" --seed 5 --mpi -o "$2"
