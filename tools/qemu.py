"""Boots an image in QEMU for `make qemu`, and ends with the guest's status."""

import argparse
import sys

from launcher import disk, machine, session


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    machine.add_arguments(parser)
    disk.add_arguments(parser)
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    try:
        command = machine.checked_command(arguments)
        command[1:1] = disk.flags(arguments.disk, arguments.disk_readonly)
        return session.run(command, machine.output_filter(arguments))
    except (machine.Refusal, OSError) as error:
        print(f"cairn: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
