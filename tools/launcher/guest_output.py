"""Reads along in the guest's output. All of it passes through here on its way to the user."""

from __future__ import annotations

import re
from typing import Callable

HALTED = re.compile(rb"cairn: halted with status (-?\d+)\r*")

# No line that matters is longer, and a guest may print without ever ending one.
LONGEST_LINE = 1024


class OutputFilter:
    """Learns from whole lines, but holds nothing back: a prompt has no end of line."""

    def __init__(self, banner: bytes, remark: Callable[[bytes], bytes] = lambda _line: b"") -> None:
        self.banner = banner
        self.remark = remark
        self.line = b""
        self.guest_listens = not banner
        self.halt_status: int | None = None

    def feed(self, data: bytes) -> bytes:
        """Takes what the guest printed, and returns what the user is to see."""
        shown = []
        for piece in re.split(rb"([\r\n])", data):
            if piece in (b"\r", b"\n") and self.line and not self.line.endswith(b"\r"):
                shown.append(self.remark(self.line.lstrip(b"\r")))
            if piece == b"\n":
                self.notice(self.line.lstrip(b"\r"))
                self.line = b""
            else:
                self.line = (self.line + piece)[:LONGEST_LINE]
            shown.append(piece)
        return b"".join(shown)

    def notice(self, line: bytes) -> None:
        if line.startswith(self.banner):
            self.guest_listens = True
        halted = HALTED.fullmatch(line)
        if halted and self.halt_status is None:
            self.halt_status = exit_status(int(halted[1]))


def exit_status(status: int) -> int:
    """A process has only eight bits for its status, and 256 must not turn into success."""
    return status % 256 or int(status != 0)
