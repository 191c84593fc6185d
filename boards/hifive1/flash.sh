#!/bin/sh
# flash.sh HEX
# Writes the image to a HiFive1 Rev B and starts it, with whichever tool is installed.
set -eu

hex=$1

# The reset comes first, since it alone unlocks the memory that a running kernel has protected.
if command -v JLinkExe >/dev/null; then
    script=$(mktemp)
    trap 'rm -f "$script"' EXIT
    printf '%s\n' r h "loadfile $hex" r g q >"$script"
    JLinkExe -device FE310 -if JTAG -speed 4000 -jtagconf -1,-1 -autoconnect 1 -NoGui 1 \
        -ExitOnError 1 -CommanderScript "$script"
elif command -v openocd >/dev/null; then
    openocd -f board/sifive-hifive1-revb.cfg -c "program {$hex} verify reset exit"
else
    echo "error: neither JLinkExe nor openocd is installed: install one," \
        "or copy $hex to the board's USB drive" >&2
    exit 1
fi
