#!/usr/bin/env bash
# A Monte Carlo run that examples/parallel.sh divides must equal the single run: shares.sh BINARY
set -euo pipefail
FARSPICE=$(realpath "$1")
export FARSPICE
root=$(realpath "$(dirname "$0")/..")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"

sed -e '/^\.assert/d' -e 's/^\.end$/.tolerance C* 5%\n.mc trials=200/' "$root/netlists/filter.cir" >"the yield.cir"
"$FARSPICE" run "the yield.cir" -o single.json
"$root/examples/parallel.sh" "the yield.cir" 4 -o merged.json
grep -q '"yield"' single.json
cmp single.json merged.json
echo "four shares under GNU parallel equal the single run"
