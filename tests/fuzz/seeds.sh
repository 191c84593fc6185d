#!/bin/sh
# Writes a fuzzer's first inputs into a folder: seeds.sh NAME FOLDER C_COMPILER
set -eu
here=$(dirname "$0")
out=$2
mkdir -p "$out"

case $1 in
allocators)
    # Any bytes are a sequence of calls, and compressed ones are evenly spread.
    for source in "$here"/fuzz_*.c; do
        gzip -cn "$source" | tail -c +11 >"$out/$(basename "$source" .c)"
    done
    ;;
devicetree)
    for source in "$here"/*.dts "$here"/../../boards/*/*.dts; do
        dtc -q -I dts -O dtb -o "$out/$(basename "$source" .dts)" "$source"
    done
    ;;
elf)
    echo '_Thread_local int own = 1; int data = 2, zero; int _start(void) { return own + data; }' |
        $3 -x c - -static -nostdlib -s -Wl,-z,noseparate-code,-z,norelro,-z,max-page-size=4096 \
            -o "$out/program"
    ;;
format)
    printf '%s\0\010abcdefgh\377\377\377\377\377\377\377\377\003' '%-8d|%+05lld|%.3s' >"$out/signed"
    printf '%s\0\100\011\004abcdefgh' '%#*.*x %#zo %hhu' >"$out/unsigned"
    printf '%s\0\001abcdefgh12345678' '%3c 100%% %p %f %d' >"$out/others"
    ;;
shell)
    printf 'alloc 513\r\nfree 0x80001000 # it\n\033[A\033[A\033[B\033[D\033[3~4KiB\n' >"$out/lines"
    printf 'caf\303\251 \342\202\254\001\006x\013\027\025\003\357\273\277 2g\177\n\004' >"$out/keys"
    printf 'a%0120d\n%0130d\nb%0120d\nc%0120d\n18446744073709551615\020\020\020\016\n' \
        1 2 3 4 >"$out/long"
    ;;
*)
    echo "seeds.sh: no seeds for '$1'" >&2
    exit 1
    ;;
esac
