#!/bin/sh
# link_apart.sh TOOL_PREFIX FOLDER "THEIR_FILES" LINK_COMMAND...
# Links so that an application may define any name that is private to Cairn. The command's objects
# and archives that are not among THEIR_FILES are ours. Where both sides define NAME, ours becomes
# __cairn_NAME, in copies made below FOLDER. Their files, all code and the debug information stay.
set -euf
export LC_ALL=C

prefix=$1 folder=$2 theirs=$3
shift 3

is_ours() {
    case " $theirs " in *" $1 "*) return 1 ;; esac
    case $1 in -*) return 1 ;; *.o | *.a) return 0 ;; *) return 1 ;; esac
}

# Prints "FILE: NAME TYPE ..." for each global. What is wrong with a file is for the linker to say.
globals() {
    "${prefix}nm" -APg "$@" 2>/dev/null || true
}

ours=
for word; do
    if is_ours "$word"; then ours="$ours $word"; fi
done

# The public names stay. So do the C library's weak ones, which are there to be replaced.
# shellcheck disable=SC2086 # these are lists, and no path has a space
renames=$({ globals --defined-only $theirs; echo; globals --defined-only $ours; } | awk '
    NF == 0 { in_ours = 1; next }
    !in_ours { defined[$2] = 1; next }
    $2 ~ /^(os_|_)|^(malloc|calloc|realloc|aligned_alloc|free|malloc_usable_size)$/ { next }
    $3 ~ /[VW]/ && $1 !~ /\/cairn\/kernel\// { next }
    $2 in defined && !seen[$2]++ { print $2, "__cairn_" $2 }')
[ -n "$renames" ] || exec "$@"

mkdir -p "$folder"
printf '%s\n' "$renames" >"$folder/names"

# A copy keeps its whole path, by which os.ld places some files.
for word; do
    shift
    if is_ours "$word"; then
        mkdir -p "$folder/${word%/*}"
        "${prefix}objcopy" --redefine-syms="$folder/names" "$word" "$folder/$word"
        word=$folder/$word
    fi
    set -- "$@" "$word"
done
exec "$@"
