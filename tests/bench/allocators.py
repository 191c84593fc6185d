"""What malloc costs on each trace, in instructions and in memory."""

import gzip
import re
import sys
from pathlib import Path
from statistics import geometric_mean

from harness import ROOT
from harness.process import SAME_IMAGE_AS
from runner import Build, output_of

COPIES = 10
TURN = 97  # operations by one copy before the next one goes on


def unpack(trace, folder):
    data = trace.read_bytes()
    folder.mkdir(parents=True, exist_ok=True)
    unpacked = folder / trace.name.removesuffix(".gz")
    unpacked.write_bytes(gzip.decompress(data) if trace.suffix == ".gz" else data)
    return unpacked


def replay(build, trace, **variables):
    output = build.boot("tests/bench/alloc", REPLAY=trace, **variables)
    costs = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", output)}
    if costs["misaligned"]:
        sys.exit(f"bench: malloc gave misaligned blocks for {trace.name}")
    return costs


def static_bytes(build):
    """The variables of kernel/mm count as metadata too."""
    board = SAME_IMAGE_AS.get(build.board, build.board)
    objects = (build.folder / board / "cairn/kernel/mm").rglob("*.o")
    _, data, bss = output_of(["size", "--totals", *objects]).splitlines()[-1].split()[:3]
    return int(data) + int(bss)


def smallest_heap(build, trace):
    program = build.folder / "host/plain/footprint"
    build.make(program)
    with open(trace) as lines:
        return int(output_of([program], lines)) + static_bytes(build)


def measure_malloc(build, prefix, traces, **variables):
    rows = []
    for trace in traces:
        costs = replay(build, trace, **variables)
        row = {name: costs[name] for name in ("malloc_mean", "free_mean", "malloc_max", "free_max")}
        row["footprint"] = smallest_heap(build, trace) / costs["peak_live"]
        rows.append(row)
        for name, value in row.items():
            yield f"{prefix}_{trace.name.split('.')[0]}_{name}", value
    yield f"{prefix}_mean", geometric_mean(row["malloc_mean"] + row["free_mean"] for row in rows)
    yield f"{prefix}_malloc_max", max(row["malloc_max"] for row in rows)
    yield f"{prefix}_free_max", max(row["free_max"] for row in rows)
    yield f"{prefix}_footprint", geometric_mean(row["footprint"] for row in rows)


def find_traces(options):
    packed = sorted(Path(options.traces).glob("*.trace*"))
    if not packed:
        sys.exit(f"bench: TRACES={options.traces} holds no *.trace or *.trace.gz file")
    return [unpack(trace, options.build_dir / "traces") for trace in packed]


def malloc_build(options, malloc, **variables):
    choice = {} if malloc == "slab" else {"MALLOC": malloc}
    return Build(options.build_dir, options.board, **choice, **variables)


def malloc_figures(malloc, options):
    return measure_malloc(malloc_build(options, malloc), malloc, find_traces(options))


def interleave_copies(trace):
    """As if COPIES programs took turns on one allocator, each with ids of its own."""
    steps = [line.split() for line in trace.read_text().splitlines()]
    larger = trace.with_suffix(".x10")
    with open(larger, "w") as out:
        for start in range(0, len(steps), TURN):
            for copy in range(COPIES):
                out.writelines(" ".join([kind, str(int(block) * COPIES + copy), *size]) + "\n"
                               for kind, block, *size in steps[start:start + TURN])
    return larger


def roomier_replay(options):
    """A copy of replay.c that differs only in the length of its table of blocks."""
    source = (ROOT / "tests/bench/alloc/replay.c").read_text()
    copy = options.build_dir / "replay_x10.c"
    copy.write_text(source.replace("MAX_BLOCKS = 32768", f"MAX_BLOCKS = {COPIES} * 32768"))
    return copy


def tenfold_figures(malloc, options):
    traces = [interleave_copies(trace) for trace in find_traces(options)]
    return measure_malloc(malloc_build(options, malloc), f"{malloc}_x10", traces,
                          REPLAY_SOURCE=roomier_replay(options))
