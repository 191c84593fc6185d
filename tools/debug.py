"""Starts QEMU halted and attaches GDB to it, for `make debug`."""

import argparse
import sys
from pathlib import Path

from launcher import debugger, disk, machine


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    machine.add_arguments(parser)
    disk.add_arguments(parser)
    parser.add_argument("--load-address", help="where the image runs until the MMU is on")
    parser.add_argument("--cluster", type=int, default=1,
                        help="which of the machine's clusters of CPUs runs the kernel")
    parser.add_argument("--stop", default="main", help="where the guest is to stop first")
    parser.add_argument("--script", type=Path, action="append", default=[],
                        help="a GDB or Python file to load before the guest starts")
    parser.add_argument("--gdb-flags", default="",
                        help="further flags, quoted as for the shell; they act after the stop")
    parser.add_argument("--server", metavar="ADDRESS",
                        help="start no GDB, but wait for one on this loopback port or Unix socket")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    try:
        command = machine.checked_command(arguments)
        command[1:1] = disk.flags(arguments.disk, arguments.disk_readonly)
        if arguments.server is not None:
            return debugger.serve(command, arguments.server, machine.output_filter(arguments))
        return debugger.run(command, arguments.elf, arguments.stop, arguments.script,
                            arguments.gdb_flags, arguments.load_address, arguments.cluster)
    except (machine.Refusal, OSError) as error:
        print(f"cairn: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
