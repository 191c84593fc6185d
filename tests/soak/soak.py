"""`make soak`: boots the soak on one emulated machine after another, until time is up or it fails.

Each round's seed is one more than the last, and also chooses the machine. So a seed is all that it
takes to repeat a round.
"""

import argparse
import contextlib
import fcntl
import random
import re
import select
import subprocess
import sys
import time
from pathlib import Path

import pytest

from harness import EVERY_BOARD, ROOT, Cairn, environment
from harness.process import FIXED_RAM, decode

MACHINES = ([(board, 1) for board in EVERY_BOARD]
            + [(board, 4) for board in ("virt", "virt32", "unleashed", "rpi4")])
SEEDS = 2**32

# Several CPUs run in the host's time, and wait for it.
STEPS = {1: 20000, 4: 5000}

# Seconds. The guest prints a dot at each audit. It notices a hang itself, if its timer still runs.
LONGEST_SILENCE = 120


class Failure(Exception):
    """Holds what the round printed."""


def machine_of(seed):
    return MACHINES[seed % len(MACHINES)]


def listen(guest):
    """Returns all that it prints, or raises Failure if it falls silent without ending."""
    output = b""
    while select.select([guest.stdout], [], [], LONGEST_SILENCE)[0]:
        data = guest.stdout.read(65536)
        if not data:
            return decode(output)
        output += data
    raise Failure(f"{decode(output)}\na hang: nothing was printed for {LONGEST_SILENCE} s")


def boot(command):
    """Returns the guest's summary, or raises Failure."""
    # Input stays open and empty: a byte, or its end, would be an interrupt at the host's whim.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          stderr=subprocess.STDOUT, cwd=ROOT, env=environment()) as guest:
        try:
            output = listen(guest)
            guest.wait()
        finally:
            guest.terminate()
    summary = re.search(r"^passed: (.*)$", output, re.MULTILINE)
    if guest.returncode != 0 or not summary:
        raise Failure(output[max(output.find("Cairn "), 0):])
    return summary[1]


@contextlib.contextmanager
def built(cairn, seed, steps):
    """Yields the command that boots a round."""
    board, cpus = machine_of(seed)
    variables = {"ARGS": f"{seed} {steps}"}
    if cpus > 1:
        variables["CPUS"] = cpus
    if board not in FIXED_RAM:
        # Little, so that audits are quick; but unleashed's firmware puts the devicetree at 34M.
        variables["RAM"] = "40M" if board == "unleashed" else "16M"
    cairn.build_dir.mkdir(parents=True, exist_ok=True)
    # The seed is linked into the image, which must not change before it has been booted.
    with open(cairn.build_dir / "soak.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield cairn.launch_command(board, "tests/soak", icount=cpus == 1, **variables)


def soak(cairn, seed, minutes):
    """Runs at least one round, and returns the exit status."""
    start = time.monotonic()
    rounds = 0
    while rounds == 0 or time.monotonic() - start < minutes * 60:
        board, cpus = machine_of(seed)
        print(f"seed {seed}, {board}{f' CPUS={cpus}' * (cpus > 1)}: ", end="", flush=True)
        try:
            with built(cairn, seed, STEPS[cpus]) as command:
                print(boot(command), flush=True)
        except Failure as failure:
            how = "replay it exactly" if cpus == 1 else "try it again (CPUs interleave by chance)"
            print(f"FAILED\n{failure}\nsoak: to {how}: make soak MINUTES=0 SEED={seed}")
            return 1
        rounds += 1
        seed = (seed + 1) % SEEDS
    print(f"soak: {rounds} round{'s' * (rounds > 1)} passed in "
          f"{(time.monotonic() - start) / 60:.1f} minutes")
    return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build-dir", type=Path, required=True)
    parser.add_argument("--minutes", required=True)
    parser.add_argument("--seed", default="")
    arguments = parser.parse_args()
    seed = arguments.seed or str(random.randrange(SEEDS))
    if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", arguments.minutes):
        sys.exit(f"soak: MINUTES={arguments.minutes} is not a number of minutes, such as 10 or 0.5")
    if not re.fullmatch(r"[0-9]{1,10}", seed) or int(seed) >= SEEDS:
        sys.exit(f"soak: SEED={seed} is not a whole number from 0 to {SEEDS - 1}")
    try:
        return soak(Cairn(arguments.build_dir), int(seed), float(arguments.minutes))
    except pytest.fail.Exception as failure:
        sys.exit(f"\nsoak: {failure}")
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
