#!/bin/sh
# link.sh TOOL_PREFIX APP LINK_COMMAND... -o ELF
# Links, and refuses an image that the FE310 could not run although QEMU might.
set -eu
export LC_ALL=C

# What boot takes from the heap (the table of handlers, the page map), and one page to spare.
BOOT_BYTES=1664

prefix=$1 app=$2
shift 2
for elf; do :; done

refuse() {
    rm -f "$elf"
    echo "error: $app $1" >&2
    exit 1
}

too_large() {
    refuse "does not fit BOARD=hifive1: it needs $1 bytes more than the $2"
}

overflow_of() {
    printf '%s\n' "$report" | sed -n "s/.*region .$1' overflowed by \([0-9]*\) byte.*/\1/p"
}

if ! report=$("$@" 2>&1); then
    ram=$(overflow_of RAM) rom=$(overflow_of ROM)
    [ -z "$ram" ] || too_large $((ram + BOOT_BYTES)) "16 KiB of RAM"
    [ -z "$rom" ] || too_large "$rom" "4032 KiB of flash"
    printf '%s\n' "$report" >&2
    exit 1
fi
[ -z "$report" ] || printf '%s\n' "$report" >&2

heap_start=$("${prefix}nm" "$elf" | sed -n 's/ . _heap_start$//p')
missing=$((0x$heap_start + BOOT_BYTES - 0x80004000))
[ "$missing" -le 0 ] || too_large "$missing" "16 KiB of RAM"

code=$("${prefix}objdump" -d --no-show-raw-insn "$elf")
users=$(printf '%s\n' "$code" | awk '
    /^[0-9a-f]+ <.*>:$/ { name = substr($2, 2, length($2) - 3) }
    $2 ~ /^(lr|sc)\.w/ && !seen[name]++ { printf " %s()", name }')
[ -z "$users" ] || refuse "uses lr.w or sc.w, which fault on BOARD=hifive1, in$users: \
mask interrupts in place of compare-and-swap"
