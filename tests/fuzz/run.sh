#!/bin/sh
# Runs one fuzzer on its seeds and on what it has found before, and says how that went in a line.
# run.sh PROGRAM LIBFUZZER_OPTION...
set -eu
program=$1
name=${program##*/fuzz_}
shift

mkdir -p "$program.corpus"
if "$program" -timeout=60 -print_final_stats=1 -artifact_prefix="$program." "$@" \
    "$program.corpus" "$program.seeds" >"$program.log" 2>&1; then
    echo "fuzz $name: $(sed -n 's/^stat::number_of_executed_units: *//p' "$program.log") runs, no failure"
else
    grep -v '^#[0-9]\|^INFO\|^stat::' "$program.log" | tail -n 100 >&2
    input=$(sed -n 's/.*Test unit written to //p' "$program.log")
    echo "fuzz $name: FAILED${input:+; repeat it with: $program $input}" >&2
    exit 1
fi
