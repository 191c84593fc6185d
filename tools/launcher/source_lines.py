"""Finds the function, file and line for the addresses in a panic's report."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path

ADDRESS = re.compile(rb"  (pc|#\d+) +(0x[0-9a-f]+)( \?)?")

# A fault that the processor raises names the instruction; one that software finds names its call.
TRAPS = re.compile(rb"PANIC: (\w+ (access|page) fault|misaligned \w+|illegal instruction|"
                   rb"breakpoint|ecall from .*|unknown exception|stack overflow)")
TRAP_ENTRIES = ("interrupt_entry", "exception_entry")


class SourceLines:
    def __init__(self, addr2line: str, elf: Path) -> None:
        self.command = [addr2line, "--functions", "--inlines", "-e", str(elf)]
        self.in_report = False
        self.trapped = False
        self.callee = ""

    def remark(self, line: bytes) -> bytes:
        """Takes every line in turn, and returns what is to be added at its end."""
        if line.startswith(b"PANIC: "):
            self.in_report, self.trapped = True, bool(TRAPS.fullmatch(line))
        match = ADDRESS.fullmatch(line) if self.in_report else None
        if not match:
            return b""
        places = self.locate(match[1], int(match[2], 16))
        self.callee = places[-1][0] if places else ""
        inlined = "\r\n" + " " * len(line) + "  inlined in "
        text = inlined.join(f"{function} at {place}" for function, place in places)
        return f"  {text}".encode() if places else b""

    def locate(self, label: bytes, address: int) -> list[tuple[str, str]]:
        """A return address already belongs to the next line, so the byte before it is looked up."""
        if label == b"pc":
            call = self.look_up(address - 1)
            exact = self.trapped and not (call and call[0][0] == "stack_overflowed")
        else:
            exact = label == b"#0" or self.callee in TRAP_ENTRIES
        return self.look_up(address if exact else address - 1)

    def look_up(self, address: int) -> list[tuple[str, str]]:
        """Innermost first; empty if the address is not code, or there is no addr2line."""
        try:
            lines = subprocess.run([*self.command, hex(address)], stdin=subprocess.DEVNULL,
                                   capture_output=True, text=True).stdout.splitlines()
        except OSError:
            return []
        return [(function, shorten(place)) for function, place in zip(lines[::2], lines[1::2])
                if function != "??"]


def shorten(place: str) -> str:
    place = os.path.normpath(place.split(" (discriminator")[0])
    here = os.getcwd() + os.sep
    return place[len(here):] if place.startswith(here) else place
