"""Runs QEMU, carries bytes to and from it, and sees that it never outlives the launcher."""

from __future__ import annotations

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
from types import FrameType
from typing import Iterator

from .guest_input import STDIN, Keyboard, Quit, Script, open_input
from .guest_output import LONGEST_LINE, OutputFilter

STDOUT, STDERR = 1, 2
PR_SET_PDEATHSIG = 1
FATAL_SIGNALS = (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM)

# How often, in seconds, to look whether the parent and the reader of the output are still there.
WATCH_PERIOD = 0.2


def run(command: list[str], output: OutputFilter) -> int:
    """Returns the guest's status, or 128 plus the signal that cut the run short."""
    for number in FATAL_SIGNALS:
        signal.signal(number, leave)
    # The terminal is to be restored even if the shell has already taken it back.
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    parent = os.getppid()
    try:
        with contextlib.closing(open_input()) as source, started(command) as qemu, \
                contextlib.closing(Warnings(qemu)) as warnings:
            return relay(qemu, source, output, warnings, parent)
    except Quit:
        show(b"\r\n")
        return 0
    except BrokenPipeError:
        return 128 + signal.SIGPIPE


def leave(number: int, _frame: FrameType | None) -> None:
    """Unwinds the stack, which cleans up; a second signal must not interrupt that."""
    for other in FATAL_SIGNALS:
        signal.signal(other, signal.SIG_IGN)
    sys.exit(128 + number)


def die_with_parent() -> None:
    """Covers SIGKILL, which gives the launcher no chance to clean up."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


@contextlib.contextmanager
def started(command: list[str]) -> Iterator[subprocess.Popen[bytes]]:
    # In a session of its own, since QEMU would answer a signal to the whole job with status 0.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          stderr=subprocess.PIPE, start_new_session=True,
                          preexec_fn=die_with_parent) as qemu:
        try:
            yield qemu
        finally:
            qemu.kill()


class Warnings:
    """QEMU's own messages. They could overtake the guest's output, and land inside a line of it."""

    def __init__(self, qemu: subprocess.Popen[bytes]) -> None:
        assert qemu.stderr
        self.pipe = qemu.stderr.fileno()
        self.held = b""
        os.set_blocking(self.pipe, False)

    def pass_on(self, between_lines: bool) -> None:
        with contextlib.suppress(BlockingIOError):
            self.held += os.read(self.pipe, 65536)
        if between_lines or len(self.held) > LONGEST_LINE:
            show(self.held, STDERR)
            self.held = b""

    def close(self) -> None:
        self.pass_on(True)


def relay(qemu: subprocess.Popen[bytes], source: Keyboard | Script, output: OutputFilter,
          warnings: Warnings, parent: int) -> int:
    assert qemu.stdin and qemu.stdout
    to_guest, from_guest = qemu.stdin.fileno(), qemu.stdout.fileno()
    os.set_blocking(to_guest, False)
    backlog = b""
    while output.halt_status is None:
        if os.getppid() != parent:
            return 128 + signal.SIGHUP
        check_reader()
        readers = [from_guest, STDIN] if source.wants_reading(len(backlog)) else [from_guest]
        # Firmware drops what arrives before the kernel's driver is up.
        writers = [to_guest] if backlog and output.guest_listens else []
        readable, writable, _ = select.select([*readers, warnings.pipe], writers, [], WATCH_PERIOD)
        if from_guest in readable:
            data = os.read(from_guest, 65536)
            if not data:
                return final_status(qemu)
            show(output.feed(data))
            if isinstance(source, Script):
                backlog += source.answer(data)
        warnings.pass_on(not output.line)
        if STDIN in readable:
            backlog += source.read()
        if writable:
            backlog = send(to_guest, backlog)
    return output.halt_status


def send(to_guest: int, data: bytes) -> bytes:
    """Returns what is still to be sent."""
    try:
        return data[os.write(to_guest, data):]
    except BlockingIOError:
        return data
    except BrokenPipeError:
        return b""


def show(data: bytes, stream: int = STDOUT) -> None:
    while data:
        try:
            data = data[os.write(stream, data):]
        except BlockingIOError:
            select.select([], [stream], [])


def check_reader() -> None:
    """A quiet guest would never find out by writing that nobody reads any more."""
    poller = select.poll()
    poller.register(STDOUT, 0)
    if any(events & (select.POLLERR | select.POLLHUP) for _, events in poller.poll(0)):
        raise BrokenPipeError


def final_status(qemu: subprocess.Popen[bytes]) -> int:
    status = qemu.wait()
    if status >= 0:
        return status
    print(f"cairn: QEMU was ended by signal {-status}", file=sys.stderr)
    return 128 - status
