"""Runs GDB in the foreground and a halted QEMU behind it, and sees that they end together."""

from __future__ import annotations

import contextlib
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Iterator

from . import session
from .guest_output import OutputFilter
from .machine import Refusal

# The first knows every architecture, and always has Python.
DEBUGGERS = ("gdb-multiarch", "riscv64-unknown-elf-gdb", "riscv-none-elf-gdb", "riscv64-elf-gdb",
             "riscv64-linux-gnu-gdb")
SETTINGS = Path(__file__).with_name("attach.gdb")


def run(qemu_command: list[str], elf: Path, stop: str, scripts: list[Path], flags: str,
        load_address: str | None, cluster: int) -> int:
    """Returns the guest's status if a script has seen it end, and otherwise GDB's."""
    user_flags = split_flags(flags)
    gdb = [find_gdb(), "-q", "-x", str(SETTINGS)]
    check_stop(gdb[0], elf, stop)
    for number in session.FATAL_SIGNALS:
        signal.signal(number, session.leave)
    with tempfile.TemporaryDirectory(prefix="cairn-") as folder:
        socket, keys = Path(folder, "gdb"), Path(folder, "keys")
        gdb += ["-ex", f"alias keys = shell >{shlex.quote(str(keys))} echo",
                *connection(socket, elf, cluster)]
        for script in scripts:
            gdb += ["-x", str(script)]
        # No other stop needs them, and this one is spared a breakpoint with two locations.
        if load_address and stop != "main":
            gdb += ["-ex", f"python from cairn_gdb import mmu; mmu.add_symbols({load_address})"]
        gdb += ["-ex", f"tbreak {stop}", "-ex", "continue", *user_flags]
        status_file = Path(folder, "status")
        os.environ["CAIRN_STATUS_FILE"] = str(status_file)
        with halted(qemu_command, socket, keys):
            status = attend(gdb)
        return int(status_file.read_text()) if status_file.exists() else status


def connection(socket: Path, elf: Path, cluster: int) -> list[str]:
    """QEMU shows each cluster of CPUs as a process, and GDB starts out in the first."""
    if cluster == 1:
        return [str(elf), "-ex", f"target remote {socket}"]
    # The image comes last: GDB refuses it for a first cluster that has no FPU.
    # On quitting it is to detach, for killing one process would cut it off from the other.
    commands = ["set remote query-attached-packet on", f"target extended-remote {socket}",
                "add-inferior", "inferior 2", f"attach {cluster}", "set schedule-multiple on",
                f"file {elf}"]
    return [word for command in commands for word in ("-ex", command)]


def serve(qemu_command: list[str], address: str, output: OutputFilter) -> int:
    """Like `make qemu`, but the guest waits for a debugger that the user attaches."""
    check_address(address)
    target = f"127.0.0.1:{address}" if address.isdigit() else address
    print(f"cairn: waiting for GDB: target remote {target}", file=sys.stderr)
    stub = f"tcp:{target}" if address.isdigit() else unix_stub(Path(address))
    return session.run([*qemu_command, "-S", "-gdb", stub], output)


def check_address(address: str) -> None:
    """QEMU would delete whatever lies where its socket is to be."""
    path = Path(address)
    if not (0 < int(address) < 65536 if address.isdecimal() else "/" in address):
        raise Refusal(f"GDB_SERVER={address} is neither a port nor the path of a socket, "
                      "such as 1234 or ./gdb.socket")
    if not address.isdecimal() and path.exists() and not path.is_socket():
        raise Refusal(f"GDB_SERVER={address} exists, and is not a socket")


def split_flags(flags: str) -> list[str]:
    try:
        return shlex.split(flags)
    except ValueError as error:
        raise Refusal(f"GDB_FLAGS={flags} is not valid: {str(error).lower()}") from None


def find_gdb() -> str:
    for name in DEBUGGERS:
        if shutil.which(name):
            return name
    raise Refusal(f"GDB is missing: run `make setup`, or install {DEBUGGERS[0]}")


def check_stop(gdb: str, elf: Path, stop: str) -> None:
    """GDB would carry on after the error, and the guest would run with nothing to stop it."""
    trial = subprocess.run([gdb, "-nx", "-batch", "-ex", f"tbreak {stop}", "-ex", "output $bpnum",
                            str(elf)], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if not trial.stdout.endswith("\n1"):
        raise Refusal(f"STOP={stop} is not a function, label or FILE:LINE of {elf}")


def unix_stub(socket: Path) -> str:
    return f"unix:{str(socket).replace(',', ',,')},server=on,wait=off"


@contextlib.contextmanager
def halted(command: list[str], socket: Path, keys: Path) -> Iterator[None]:
    """The keyboard is GDB's, so the guest reads the pipe `keys`; it writes to our own output."""
    os.mkfifo(keys)
    # In a session of its own, so that Ctrl-C does not end it.
    with open(keys, "r+b", buffering=0) as guest_input, subprocess.Popen(
            [*command, "-S", "-gdb", unix_stub(socket)], stdin=guest_input,
            start_new_session=True, preexec_fn=session.die_with_parent) as qemu:
        try:
            while not socket.exists():
                if qemu.poll() is not None:
                    raise Refusal("QEMU ended before GDB could attach")
                time.sleep(0.01)
            yield
        finally:
            qemu.kill()
            # QEMU may have had no time to undo this itself.
            os.set_blocking(session.STDOUT, True)


def attend(command: list[str]) -> int:
    """Waits for GDB, and ends it if make goes away first."""
    parent = os.getppid()
    with subprocess.Popen(command, preexec_fn=become_foreground_job) as gdb:
        signal.signal(signal.SIGINT, lambda number, _frame: gdb.send_signal(number))
        try:
            while os.getppid() == parent:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    status = gdb.wait(session.WATCH_PERIOD)
                    return status if status >= 0 else 128 - status
            return 128 + signal.SIGHUP
        finally:
            gdb.terminate()
            pass_terminal(gdb.pid, os.getpgrp())


def become_foreground_job() -> None:
    """Ctrl-C is for GDB alone: make would remember it, and fail once GDB has ended."""
    session.die_with_parent()
    make = os.getpgrp()
    os.setpgid(0, 0)
    # The shell knows nothing of this job, so it could not resume it after Ctrl-Z.
    signal.signal(signal.SIGTSTP, signal.SIG_IGN)
    pass_terminal(make, os.getpgrp())


def pass_terminal(owner: int, heir: int) -> None:
    """Does nothing if there is no terminal, or if another process group has it."""
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    with contextlib.suppress(OSError), open("/dev/tty", "rb", buffering=0) as terminal:
        if os.tcgetpgrp(terminal.fileno()) == owner:
            os.tcsetpgrp(terminal.fileno(), heir)
