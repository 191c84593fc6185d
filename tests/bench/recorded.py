"""The recorded figures: keeping them, checking against them, and putting them into the manual."""

import os
import re
import sys
from argparse import Namespace

import chart
import tables
from groups import measure
from harness import ROOT
from runner import output_of

FOLDER = ROOT / "tests/bench/recorded"
MANUAL = ROOT / "docs/performance.md"
TOLERANCE = 1.03

# How pages split and merge depends on where the image ends, so any change at all can move the
# default malloc's worst cases by a fifth. They are held to these limits instead.
SLAB_WORST = re.compile(r"slab(?:_\w+)?_(malloc|free)_max")
SLAB_LIMITS = {"malloc": 484, "free": 390}

RECORDED = {
    "virt32": ["kernel", "code", "objects", "masked", "stall", "masked_malloc"],
    "virt": ["kernel", "masked", "slab", "heap", "slab_x10", "heap_x10", "masked_malloc",
             "scaling"],
    "rpi4": ["kernel"],
}

# As much as a minute of CPU time allows.
CHECKED = {"virt32": ["kernel", "masked"], "virt": ["kernel", "slab", "heap"]}

TOOLS = {
    "virt32": ("riscv64-unknown-elf-", "qemu-system-riscv32"),
    "virt": ("riscv64-unknown-elf-", "qemu-system-riscv64"),
    "rpi4": ("aarch64-linux-gnu-", "qemu-system-aarch64"),
}


def versions(options):
    """Counts repeat exactly with one compiler and one release of QEMU, whatever its patch level."""
    prefix, qemu = TOOLS[options.board]
    gcc = output_of([(os.environ.get("CROSS_COMPILE") or prefix) + "gcc", "-dumpfullversion"])
    release = re.search(r"version (\d+\.\d+)", output_of([qemu, "--version"]))[1]
    return f"GCC {gcc.strip()}, QEMU {release}"


def read(board):
    """The versions that a board's figures were recorded with, and the figures."""
    path = FOLDER / f"{board}.txt"
    first, *lines = path.read_text().splitlines() if path.exists() else [""]
    return first.removeprefix("# "), {name: float(value) for name, value in map(str.split, lines)}


def each_board(plan, options):
    for board, groups in plan.items():
        if chosen := [group for group in groups if group in (options.groups or groups)]:
            yield Namespace(**{**vars(options), "board": board}), chosen


def record_board(options, groups):
    """With FIGURES, the other groups keep their values."""
    recorded_with, figures = read(options.board)
    tools = versions(options)
    if not options.groups:
        figures = {}
    elif figures and tools != recorded_with:
        sys.exit(f"bench: the other figures are from {recorded_with}: record all, without FIGURES")
    for name, value in measure(groups, options):
        print(options.board, name, tables.number(value), flush=True)
        figures[name] = value
    lines = [f"# {tools}", *(f"{name} {tables.number(value)}" for name, value in figures.items())]
    (FOLDER / f"{options.board}.txt").write_text("\n".join(lines) + "\n")


def refresh_manual():
    """Fills each `<!-- TABLE BOARD -->` ... `<!-- end -->` with that function of tables.py."""
    figures = {board: read(board)[1] for board in RECORDED}

    def fill(match):
        table = getattr(tables, match["table"])(figures.get(match["board"], figures))
        return f"{match['opening']}\n{table}\n<!-- end -->"

    marked = r"(?P<opening><!-- (?P<table>\w+) (?P<board>\w+) -->\n).*?<!-- end -->"
    MANUAL.write_text(re.sub(marked, fill, MANUAL.read_text(), flags=re.DOTALL))
    MANUAL.with_suffix(".svg").write_text(chart.draw(figures["virt32"]))


def record(options):
    for board_options, groups in each_board(RECORDED, options):
        record_board(board_options, groups)
    refresh_manual()


def complaints(recorded, measured):
    for name, value in measured.items():
        if worst := SLAB_WORST.fullmatch(name):
            if value > SLAB_LIMITS[worst[1]]:
                yield f"{name} is {tables.number(value)}, over its limit of {SLAB_LIMITS[worst[1]]}"
        elif name not in recorded:
            yield f"{name} has no recorded value"
        elif value > recorded[name] * TOLERANCE:
            yield f"{name} rose from {tables.number(recorded[name])} to {tables.number(value)}"


def check_board(options, groups):
    recorded_with, recorded = read(options.board)
    if (tools := versions(options)) != recorded_with:
        print(f"bench: {options.board}: skipped: recorded with {recorded_with}, not {tools}")
        return True
    measured = dict(measure(groups, options))
    found = list(complaints(recorded, measured))
    for line in found or [f"{len(measured)} figures are at most 3% over the recorded ones"]:
        print(f"bench: {options.board}: {line}", flush=True)
    return not found


def check(options):
    if not any(each_board(CHECKED, options)):
        sys.exit(f"bench: the check covers none of FIGURES={' '.join(options.groups)}")
    if not all([check_board(*each) for each in each_board(CHECKED, options)]):
        sys.exit("bench: failed. If the cost is meant, `make bench-record` records it.")
