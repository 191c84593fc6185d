"""Builds and runs the benchmarks' programs."""

import os
import re
import subprocess
import sys
import zlib
from pathlib import Path

from harness import ROOT, environment
from harness.cairn import ICOUNT, ONLY_HART_3
from harness.process import SAME_IMAGE_AS

TIMEOUT = 600

# Input that never ends. Its end would reach the guest as Ctrl-D, and interrupt a measurement.
SILENCE, _ = os.pipe()


def output_of(command, stdin=SILENCE):
    """Ends the whole run if the command fails: a figure from a failed run means nothing."""
    done = subprocess.run([str(word) for word in command], stdin=stdin, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, cwd=ROOT, env=environment(), timeout=TIMEOUT,
                          text=True, errors="replace")
    if done.returncode != 0:
        sys.exit(f"{done.stdout}\nbench: failed: {' '.join(map(str, command))}")
    return done.stdout


def figures_in(output):
    """The guest's `name value` lines."""
    lines = re.findall(r"^([a-z_0-9]+) (\d+(?:\.\d)?)$", output, re.MULTILINE)
    return [(name, float(value)) for name, value in lines]


class Build:
    """One set of make variables, with a build folder of its own below `root`."""

    def __init__(self, root, board, **variables):
        digest = f"{zlib.crc32(repr(sorted(variables.items())).encode()):08x}"
        self.folder = Path(root) / (digest if variables else "default")
        self.board = board
        self.variables = variables

    def make(self, goal, **variables):
        settings = {"O": self.folder, "BOARD": self.board, **self.variables, **variables}
        return output_of(["make", "-s", "-j2", goal, *(f"{k}={v}" for k, v in settings.items())])

    def boot(self, app, **variables):
        """Returns the guest's output, with instructions as its clock."""
        flags = f"{ICOUNT} {ONLY_HART_3}" if self.board in SAME_IMAGE_AS else ICOUNT
        return self.make("qemu", APP=app, QEMU_FLAGS=flags, **variables)
