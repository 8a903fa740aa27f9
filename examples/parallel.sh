#!/usr/bin/env bash
# Divides one run among GNU parallel's jobs, and merges the shares.
#
#   parallel.sh NETLIST SHARES [OPTIONS OF merge...]
#   parallel.sh yield.cir 8 -o report.html
#
# The exit status is that of a single run. FARSPICE names the command if it is not on the PATH.
set -euo pipefail

if (($# < 2)); then
    echo "usage: $0 NETLIST SHARES [OPTIONS OF merge...]" >&2
    exit 2
fi
farspice=${FARSPICE:-farspice} netlist=$1 count=$2
shift 2

folder=$(mktemp -d shares.XXXXXX)
trap 'rm -rf "$folder"' EXIT

# parallel runs one job on each core, so each job takes one thread.
seq "$count" |
    parallel --quote --halt now,fail=1 \
        "$farspice" run "$netlist" --threads 1 --shard "{}/$count" -o "$folder/{}.share" || exit 2
"$farspice" merge "$folder"/*.share "$@"
