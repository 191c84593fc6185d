#!/bin/sh
# Runs programs that were built with --coverage, and prints which lines of kernel/mm and of lib they
# reach. Fails if that is under 95% of either.
# coverage.sh TREE BUILD_FOLDER PROGRAM...
set -eu
wanted=95
tree=$(cd "$1" && pwd -P)
out=$2
shift 2

find "$out" \( -name '*.gcda' -o -name '*.gcov' \) -delete
for program in "$@"; do
    if ! "$program" >"$program.log" 2>&1; then
        cat "$program.log" >&2
        echo "coverage: $program failed" >&2
        exit 1
    fi
done

# Left to run gcov itself, gcovr 5 writes into the tree, and fails on a function with two forms.
find "$out" -name '*.gcno' -exec gcov --stdout {} + 2>"$out/gcov.log" |
    awk -v out="$out" '/^ *-: *0:Source:/ { close(file); file = out "/" ++n ".gcov" } { print >file }'

status=0
for part in kernel/mm lib; do
    report=$out/$(basename "$part").txt
    gcovr --root "$tree" --filter "$tree/$part/" --use-gcov-files --keep \
        --fail-under-line $wanted "$out" >"$report" || status=1
    cat "$report"
done

# A file that no program is built from would otherwise not count at all. bits.c holds only data.
for source in $(cd "$tree" && find kernel/mm -name '*.c' && ls lib/*.c); do
    if ! grep -q "^$source" "$out/mm.txt" "$out/lib.txt" && [ "$source" != lib/bits.c ]; then
        echo "coverage: no host test is built from $source" >&2
        status=1
    fi
done
exit $status
