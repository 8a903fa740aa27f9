#!/usr/bin/env bash
# Submits one run as a Slurm job array, and a job that merges the shares once all have been made.
#
#   slurm.sh NETLIST SHARES RESULT [OPTIONS OF sbatch...]
#   slurm.sh yield.cir 100 report.html --cpus-per-task=4 --time=30
#
# Run it in a folder that every node sees. Shares and logs are kept in a new folder there.
# FARSPICE names the command if it is not on the PATH.
set -euo pipefail

if (($# < 3)); then
    echo "usage: $0 NETLIST SHARES RESULT [OPTIONS OF sbatch...]" >&2
    exit 2
fi
farspice=${FARSPICE:-farspice} netlist=$1 count=$2 result=$3
shift 3

"$farspice" check "$netlist"
folder=$(mktemp -d shares.XXXXXX)

array=$(
    sbatch --parsable --job-name=farspice --array="1-$count" --output="$folder/%a.log" "$@" \
        /dev/stdin "$farspice" "$netlist" "$count" "$folder" <<'JOB'
#!/bin/sh
exec "$1" run "$2" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$SLURM_ARRAY_TASK_ID/$3" -o "$4/$SLURM_ARRAY_TASK_ID.share"
JOB
)

# It also runs after a failure, so that its log names the shares to make again.
sbatch --job-name=farspice-merge --dependency="afterany:${array%%;*}" --output="$folder/merge.log" "$@" \
    /dev/stdin "$farspice" "$folder" "$result" <<'JOB'
#!/bin/sh
exec "$1" merge "$2"/*.share --threads "${SLURM_CPUS_PER_TASK:-1}" -o "$3"
JOB
echo "Shares and logs go to $folder"
