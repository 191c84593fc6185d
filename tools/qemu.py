"""Boots an image in QEMU for `make qemu`, and ends with the guest's status."""

import argparse
import sys
from pathlib import Path

from launcher import machine, session


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--elf", type=Path, required=True, help="the linked image")
    parser.add_argument("--offset", type=lambda text: int(text, 0), default=0,
                        help="how far into RAM the image is loaded")
    parser.add_argument("--ram", required=True, help="the size of RAM, such as 128M")
    parser.add_argument("--package", default="QEMU", help="what to install if QEMU is missing")
    parser.add_argument("--banner", default="Cairn ",
                        help="input waits for a line that starts so; if empty, it does not wait")
    parser.add_argument("command", nargs="+", help="QEMU and the flags that choose the machine")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    try:
        machine.check_ram(arguments.ram, arguments.offset + machine.image_size(arguments.elf))
        machine.check_qemu(arguments.command[0], arguments.package)
        command = machine.complete_command(arguments.command, arguments.ram)
        return session.run(command, arguments.banner.encode())
    except (machine.Refusal, OSError) as error:
        print(f"cairn: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
