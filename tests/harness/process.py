"""Runs commands with a time-out, in an environment that the user's own make has not touched."""

import os
import signal
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[2]

# What does not depend on the board is tested once for each width and privilege mode.
BOARDS = ["virt", "virt32"]
MMU_BOARDS = ["virt", "rpi4"]

# A board's second emulated machine goes by a name of its own.
MACHINES = {"raspi3b": {"BOARD": "rpi4", "MACHINE": "raspi3b"}}

# These are built in another board's folder.
SAME_IMAGE_AS = {"unleashed": "virt", "visionfive2": "virt"}

# These machines have one size of RAM.
FIXED_RAM = {"hifive1", "raspi3b"}

# visionfive2 has no machine of its own: it is the same image on the same emulator as unleashed.
EVERY_BOARD = sorted({path.parent.name for path in ROOT.glob("boards/*/board.mk")}
                     - {"visionfive2"} | set(MACHINES))

# Seconds. These only end a hang; no test may depend on them.
TIMEOUT = 60
BUILD_TIMEOUT = 300

# Make exports the variables of its command line. Those that choose tools are let through.
NOT_INHERITED = {"MAKEFLAGS", "MFLAGS", "MAKELEVEL", "MAKEOVERRIDES", "APP", "BOARD", "CPUS",
                 "DEBUG", "DIR", "DISK", "DISK_READONLY", "DTB", "TRACE",
                 "EXTRA_CFLAGS", "MACHINE", "MALLOC", "O", "QEMU_FLAGS", "RAM", "TESTS", "V",
                 "GDB_FLAGS", "GDB_SERVER", "LESSON", "PROGRAMS", "STOP", "XLEN"}


class Result(NamedTuple):
    """The output is stdout and stderr together, with CRLF turned into LF."""

    status: int
    output: str


def environment(**changes):
    kept = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
    return {**kept, "LC_ALL": "C", **changes}


def run(command, input="", timeout=TIMEOUT, cwd=ROOT, env=None):
    command = [str(word) for word in command]
    data = input.encode() if isinstance(input, str) else input
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, cwd=cwd, env=env or environment(),
                          start_new_session=True) as process:
        try:
            output = process.communicate(data, timeout)[0]
            return Result(process.returncode, decode(output))
        except subprocess.TimeoutExpired as expired:
            output = expired.output or b""
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    pytest.fail(f"{' '.join(command)}\ndid not end in {timeout} s:\n{decode(output)[-8000:]}",
                pytrace=False)


def decode(output):
    return output.decode(errors="replace").replace("\r\n", "\n")


def make(*goals, input="", cwd=ROOT, env=None, **variables):
    """Runs make as a user would; keywords in capitals are its variables."""
    settings = [f"{name}={value}" for name, value in variables.items()]
    return run(["make", *goals, *settings], input, BUILD_TIMEOUT, cwd, env)
