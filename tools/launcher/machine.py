"""Checks that the machine can be started, and puts QEMU's command together."""

from __future__ import annotations

import argparse
import re
import struct
import subprocess
from pathlib import Path

from .guest_output import OutputFilter
from .source_lines import SourceLines

OLDEST_QEMU = (7, 0)
MIB = 1 << 20
UNITS = {"K": 1 << 10, "M": MIB, "G": 1 << 30}

# QEMU puts the devicetree at the last boundary of this size in RAM.
DEVICETREE_ROOM = 2 * MIB

PT_LOAD = 1


class Refusal(Exception):
    """Why the machine cannot be started, in one line."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--elf", type=Path, required=True, help="the linked image")
    parser.add_argument("--offset", type=lambda text: int(text, 0), default=0,
                        help="how far into RAM the image is loaded")
    parser.add_argument("--in-flash", action="store_true",
                        help="the image is not loaded into RAM, and the linker has seen it fit")
    parser.add_argument("--ram", required=True, help="the size of RAM, such as 128M")
    parser.add_argument("--serial", type=int, default=0, help="which UART the terminal is on")
    parser.add_argument("--package", default="QEMU", help="what to install if QEMU is missing")
    parser.add_argument("--banner", default="Cairn ",
                        help="input waits for a line that starts so; if empty, it does not wait")
    parser.add_argument("--addr2line", default="addr2line", help="what finds a panic's lines")
    parser.add_argument("command", nargs="+", help="QEMU and the flags that choose the machine")


def checked_command(arguments: argparse.Namespace) -> list[str]:
    if not arguments.in_flash:
        check_ram(arguments.ram, arguments.offset + image_size(arguments.elf))
    check_qemu(arguments.command[0], arguments.package)
    return complete_command(arguments.command, arguments.ram, arguments.serial)


def output_filter(arguments: argparse.Namespace) -> OutputFilter:
    lines = SourceLines(arguments.addr2line, arguments.elf)
    return OutputFilter(arguments.banner.encode(), lines.remark)


def image_size(elf: Path) -> int:
    """The bytes of memory that the image spans, .bss included."""
    data = elf.read_bytes()
    if data[:4] != b"\x7fELF":
        raise Refusal(f"{elf} is not an ELF file")
    # The formats pick e_phoff, e_phentsize and e_phnum; then p_type, p_vaddr and p_memsz.
    is_64_bit = data[4] == 2
    header, segment = ("<32xQ14xHH", "<I12xQ16xQ") if is_64_bit else ("<28xI10xHH", "<I4xI8xI")
    table, stride, count = struct.unpack_from(header, data)
    segments = [struct.unpack_from(segment, data, table + i * stride) for i in range(count)]
    loaded = [(start, start + size) for kind, start, size in segments if kind == PT_LOAD and size]
    return int(max(end for _, end in loaded) - min(start for start, _ in loaded))


def check_ram(ram: str, image_end: int) -> None:
    match = re.fullmatch(r"([1-9][0-9]{0,8})([KMG])", ram.upper())
    if not match:
        raise Refusal(f"RAM={ram} is not a size: give a whole number and K, M or G, such as 128M")
    needed = image_end + -image_end % DEVICETREE_ROOM + DEVICETREE_ROOM
    if int(match[1]) * UNITS[match[2]] < needed:
        raise Refusal(f"RAM={ram} is too small: this image needs at least {needed // MIB}M")


def check_qemu(qemu: str, package: str) -> None:
    try:
        answer = subprocess.run([qemu, "--version"], stdin=subprocess.DEVNULL,
                                capture_output=True, text=True).stdout
    except FileNotFoundError:
        raise Refusal(f"{qemu} is missing: run `make setup`, or install {package}") from None
    match = re.search(r"version (\d+)\.(\d+)", answer)
    wanted = "install {} {}.{} or later".format(package, *OLDEST_QEMU)
    if not match:
        raise Refusal(f"{qemu} does not tell its version: {wanted}")
    if (int(match[1]), int(match[2])) < OLDEST_QEMU:
        raise Refusal(f"{qemu} {match[1]}.{match[2]} is too old: {wanted}")


def complete_command(command: list[str], ram: str, serial: int = 0) -> list[str]:
    """Adds what every run has, ahead of the given flags so that those have the last word.

    The serial port is not shared with QEMU's monitor, which would take Ctrl-A out of piped input.
    """
    common = ["-m", ram.upper(), "-nic", "none", "-display", "none", "-monitor", "none",
              "-chardev", "stdio,id=console,signal=off",
              *["-serial", "null"] * serial, "-serial", "chardev:console"]
    return command[:1] + common + command[1:]
