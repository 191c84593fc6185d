"""Where the guest's input comes from: a terminal, or a pipe or file."""

from __future__ import annotations

import contextlib
import os
import termios
from typing import Any

STDIN = 0
CTRL_A = 0x01
CTRL_D = b"\x04"
PROMPT = b"cairn> "


class Quit(Exception):
    """The user typed Ctrl-A X."""


class Script:
    """A pipe or file. Its bytes pass unchanged, and its end becomes Ctrl-D on an empty line."""

    def __init__(self) -> None:
        self.ended = False
        self.in_line = False
        self.last_output = b""

    def wants_reading(self, backlog: int) -> bool:
        return not self.ended and backlog == 0

    def read(self) -> bytes:
        data = read_stdin()
        if data:
            self.in_line = data[-1] not in b"\r\n"
            return data
        self.ended = True
        return b"\n" + CTRL_D if self.in_line else CTRL_D

    def answer(self, output: bytes) -> bytes:
        """Repeats the end of input at each prompt, since a program may have taken it."""
        seen = self.last_output + output
        self.last_output = seen[1 - len(PROMPT):]
        return CTRL_D if self.ended and PROMPT in seen else b""

    def close(self) -> None:
        pass


class Keyboard:
    """A terminal. Every key goes to the guest as it is typed, Ctrl-C too, except Ctrl-A X."""

    def __init__(self) -> None:
        self.saved_mode: list[Any] | None = None
        self.after_ctrl_a = False

    def wants_reading(self, backlog: int) -> bool:
        """Whatever the backlog, so that Ctrl-A X ends a guest that has stopped reading."""
        if not in_foreground():
            return False
        if self.saved_mode is None:
            self.saved_mode = termios.tcgetattr(STDIN)
            pass_keys_through()
        return True

    def read(self) -> bytes:
        keys = read_stdin()
        if not keys:
            raise BrokenPipeError("the terminal has gone")
        return b"".join(self.translate(key) for key in keys)

    def translate(self, key: int) -> bytes:
        if not self.after_ctrl_a:
            self.after_ctrl_a = key == CTRL_A
            return b"" if self.after_ctrl_a else bytes([key])
        self.after_ctrl_a = False
        if key in b"xX":
            raise Quit
        return bytes([CTRL_A] if key == CTRL_A else [CTRL_A, key])

    def close(self) -> None:
        if self.saved_mode is not None:
            with contextlib.suppress(termios.error):
                termios.tcsetattr(STDIN, termios.TCSANOW, self.saved_mode)


def open_input() -> Keyboard | Script:
    try:
        os.fstat(STDIN)
    except OSError:
        # It was closed. This takes its number, which a pipe to QEMU would otherwise get.
        os.open(os.devnull, os.O_RDONLY)
    return Keyboard() if os.isatty(STDIN) else Script()


def read_stdin() -> bytes:
    """Input that cannot be read, as under nohup, counts as ended."""
    try:
        return os.read(STDIN, 4096)
    except OSError:
        return b""


def in_foreground() -> bool:
    """A background job must leave the terminal to the shell."""
    try:
        return os.tcgetpgrp(STDIN) == os.getpgrp()
    except OSError:
        return True


def pass_keys_through() -> None:
    """Unlike tty.setraw, keeps what was typed ahead and leaves the handling of output alone."""
    iflag, oflag, cflag, lflag, ispeed, ospeed, chars = termios.tcgetattr(STDIN)
    iflag &= ~(termios.ICRNL | termios.INLCR | termios.IGNCR | termios.IXON | termios.ISTRIP)
    lflag &= ~(termios.ICANON | termios.ECHO | termios.ISIG | termios.IEXTEN)
    chars[termios.VMIN], chars[termios.VTIME] = 1, 0
    termios.tcsetattr(STDIN, termios.TCSANOW, [iflag, oflag, cflag, lflag, ispeed, ospeed, chars])
