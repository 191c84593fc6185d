"""For `make trace`: trace_run.py OUTPUT NM, and then the arguments of qemu.py.

QEMU keeps the machine's RAM in a file, which is still there however the run has ended. So the
kernel need not send the ring anywhere, or even be alive.
"""

from __future__ import annotations

import json
import struct
import sys
import tempfile
from pathlib import Path

import qemu
import trace_json
import trace_ring
from launcher.machine import Refusal

FAILURE = 2


def ram_flags(ram_file: Path, size: str) -> list[str]:
    if size[-1:] in ("K", "k") and size[:-1].isdecimal():
        size = f"{int(size[:-1]) + -int(size[:-1]) % 8}K"  # as QEMU rounds the machine's RAM
    path = str(ram_file).replace(",", ",,")
    return ["-object", f"memory-backend-file,id=traced,share=on,size={size},mem-path={path}",
            "-machine", "memory-backend=traced"]


def run(ram_file: Path, size: str) -> int:
    sys.argv += ram_flags(ram_file, size)
    try:
        return qemu.main()
    except SystemExit as by_signal:
        return by_signal.code if isinstance(by_signal.code, int) else FAILURE


def write(output: Path, ram_file: Path, symbols: trace_ring.Symbols) -> None:
    try:
        ring = trace_ring.read(ram_file, symbols)
        trace = trace_json.convert(ring, symbols)
    except (ValueError, IndexError, ZeroDivisionError, struct.error):
        raise Refusal("the guest has overwritten the ring") from None
    output.write_text(json.dumps(trace) + "\n")
    advice = f" (CONFIG_TRACE_EVENTS={len(ring.events) + ring.lost} would keep all)"
    print(f"cairn: wrote {output}: {len(ring.events)} events, {ring.lost} lost"
          f"{advice if ring.lost else ''}", file=sys.stderr)


def main() -> int:
    output, nm = Path(sys.argv.pop(1)), sys.argv.pop(1)
    arguments = qemu.parse_arguments()
    status = 0
    try:
        # An earlier run's trace must not pass for this one's.
        output.unlink(missing_ok=True)
        symbols = trace_ring.Symbols(nm, arguments.elf)
        with tempfile.TemporaryDirectory(prefix="cairn-") as folder:
            ram_file = Path(folder, "ram")
            status = run(ram_file, arguments.ram)
            if not ram_file.exists():
                raise Refusal("the machine did not start")
            write(output, ram_file, symbols)
    except (Refusal, OSError) as error:
        print(f"cairn: no trace: {error}", file=sys.stderr)
        return status or FAILURE
    return status


if __name__ == "__main__":
    sys.exit(main())
