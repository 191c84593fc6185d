"""Builds applications against shared kernel builds, and boots them through the launcher."""

import fcntl
import hashlib
import re
import shlex
import sys
from pathlib import Path

import pexpect
import pytest

from .process import MACHINES, ROOT, SAME_IMAGE_AS, TIMEOUT, environment, make, run

PROMPT = "cairn> "
SHELL = "user/shell"

# Any other variable may change the kernel, and so gets a build folder of its own.
SAME_KERNEL = {"APP", "ARGS", "BOARD", "DISK", "DISK_READONLY", "GDB_FLAGS", "MACHINE", "PROGRAMS",
               "DTB", "QEMU_FLAGS", "RAM", "STOP"}

# Guest time follows the instructions executed, not the host's clock.
ICOUNT = "-icount shift=0,sleep=off"
# With sleep=off each stop would move the clock on to the next deadline, however far off that is.
ICOUNT_UNDER_GDB = "-icount shift=0"

# OpenSBI 1.1 leaves the harts that it has not started spinning, which under -icount takes the
# guest's time and keeps it from ever being idle. So all but hart 3 start in a loop around wfi.
# QEMU's own build of the firmware would wait for hart 0; this one does not.
ONLY_HART_3 = " ".join([
    "-bios /usr/lib/riscv64-linux-gnu/opensbi/generic/fw_jump.bin",
    "-device loader,addr=0x8000000,data=0xffdff06f10500073,data-len=8",
    *(f"-device loader,addr=0x8000000,cpu-num={hart}" for hart in (0, 1, 2, 4))])


class Session(pexpect.spawn):
    """A guest on a terminal: pexpect, and three short cuts."""

    def wait_for_prompt(self):
        """Returns what came before it."""
        self.expect_exact(PROMPT)
        return self.before.replace("\r", "")

    def ask(self, line):
        """Types a line at the prompt, and returns the answer without echo or prompt."""
        self.send(line + "\r")
        self.expect_exact("\n")
        return self.wait_for_prompt()

    def wait_for_exit(self):
        """Returns the status; `before` holds the last of the output."""
        self.expect(pexpect.EOF)
        self.wait()
        return self.exitstatus


class Cairn:
    """`app` is a folder, or the name of one in tests/system/apps. Keywords in capitals are make's.

    Workers share the build folders, taking turns to build; they boot at the same time.
    """

    def __init__(self, build_dir):
        self.build_dir = build_dir
        self.sessions = []

    def run(self, board, app=SHELL, input="", timeout=TIMEOUT, icount=False, **variables):
        """Pipes the input to the guest, and returns (status, output) when it has ended."""
        return run(self.launch_command(board, app, icount, **variables), input, timeout)

    def spawn(self, board, app=SHELL, timeout=TIMEOUT, icount=False, **variables):
        """Returns a Session, which is closed when the test ends."""
        return self.terminal(self.launch_command(board, app, icount, **variables), timeout)

    def terminal(self, command, timeout=TIMEOUT):
        program, *arguments = command
        session = Session(program, arguments, timeout=timeout, cwd=ROOT, env=environment(),
                          encoding="utf-8", codec_errors="replace")
        session.delaybeforesend = None
        session.logfile_read = sys.stdout
        self.sessions.append(session)
        return session

    def debug(self, board, app, commands, timeout=TIMEOUT, icount=False, **variables):
        """Runs GDB's commands after the stop at main; returns its output and the guest's."""
        flags = "-nx -batch " + " ".join(f"-ex {shlex.quote(line)}" for line in commands)
        command = self.launch_command(board, app, icount, "debug-command",
                                      GDB_FLAGS=flags.replace("$", "$$"), **variables)
        return run(command, timeout=timeout).output

    def elf(self, board, app=SHELL, **variables):
        """Returns the path of the application's os.elf."""
        return ROOT / re.search(r"--elf (\S+)", self.launch_command(board, app, **variables)[-1])[1]

    def launch_command(self, board, app=SHELL, icount=False, goal="launch-command", **variables):
        """Builds the application, and returns the command that `make qemu` would run."""
        if icount:
            clock = ICOUNT if goal == "launch-command" else ICOUNT_UNDER_GDB
            if board == "unleashed":
                clock += " " + ONLY_HART_3
            variables["QEMU_FLAGS"] = f"{clock} {variables.get('QEMU_FLAGS', '')}"
        named = Path("tests/system/apps") / app
        variables.update(MACHINES.get(board, {"BOARD": board}))
        output = self.build(SAME_IMAGE_AS.get(board, variables["BOARD"]), goal,
                            APP=named if named.is_dir() else app, **variables)
        return ["sh", "-c", "exec " + output.splitlines()[-1]]

    def host_program(self, name, variant="native", **variables):
        """Builds a program of tests/host, and returns its path."""
        program = self.folder(variables) / "host" / variant / name
        self.build(f"host-{variant}", program, **variables)
        return program

    def folder(self, variables):
        settings = sorted(f"{name}={value}" for name, value in variables.items()
                          if name not in SAME_KERNEL)
        digest = hashlib.sha256(repr(settings).encode()).hexdigest()[:8]
        return self.build_dir / (digest if settings else "default")

    def build(self, lock_name, goal, input="", **variables):
        folder = self.folder(variables)
        folder.mkdir(parents=True, exist_ok=True)
        with open(folder / f"{lock_name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            status, output = make("-s", "-j2", goal, input=input, O=folder, **variables)
        if status != 0:
            pytest.fail(f"the build failed:\n{output}", pytrace=False)
        return output

    def close(self):
        for session in self.sessions:
            session.close(force=True)
