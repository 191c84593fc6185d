"""What malloc costs on each trace, in instructions and in memory."""

import gzip
import re
import sys
from pathlib import Path
from statistics import geometric_mean

from runner import Build, output_of


def unpack(trace, folder):
    data = trace.read_bytes()
    folder.mkdir(parents=True, exist_ok=True)
    unpacked = folder / trace.name.removesuffix(".gz")
    unpacked.write_bytes(gzip.decompress(data) if trace.suffix == ".gz" else data)
    return unpacked


def replay(build, trace):
    output = build.boot("tests/bench/alloc", REPLAY=trace)
    costs = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", output)}
    if costs["misaligned"]:
        sys.exit(f"bench: malloc gave misaligned blocks for {trace.name}")
    return costs


def static_bytes(build):
    """The variables of kernel/mm count as metadata too."""
    objects = (build.folder / build.board / "cairn/kernel/mm").rglob("*.o")
    _, data, bss = output_of(["size", "--totals", *objects]).splitlines()[-1].split()[:3]
    return int(data) + int(bss)


def smallest_heap(build, trace):
    program = build.folder / "host/plain/footprint"
    build.make(program)
    with open(trace) as lines:
        return int(output_of([program], lines)) + static_bytes(build)


def measure_malloc(build, prefix, traces):
    rows = []
    for trace in traces:
        costs = replay(build, trace)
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


def slab_figures(options):
    return measure_malloc(Build(options.build_dir, options.board), "slab", find_traces(options))


def heap_figures(options):
    build = Build(options.build_dir, options.board, MALLOC="heap")
    return measure_malloc(build, "heap", find_traces(options))
