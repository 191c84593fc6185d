"""The longest stretch with interrupts masked, by the probe in masked/."""

import re
import sys
import zlib

from allocators import find_traces, malloc_build
from harness import ROOT
from runner import output_of
from scheduler import SLEEPER_COUNTS, SPACINGS

HOOKS = "tests/bench/masked/hooks.s"

# A stretch longer than this is also told by its place in the source.
TARGET = 600


def probed_build(options, malloc="slab"):
    """The checksum makes a change to the hooks rebuild everything."""
    xlen = 32 if options.board == "virt32" else 64
    checksum = zlib.crc32((ROOT / HOOKS).read_bytes())
    flags = f"-Wa,--defsym,PROBE_XLEN={xlen},--defsym,PROBE_CHECKSUM={checksum},{HOOKS}"
    return malloc_build(options, malloc, EXTRA_CFLAGS=flags)


def longest_masked(build, app, **variables):
    output = build.boot(app, **variables)
    length, *ends = re.search(r"^masked (\d+) from (\w+) to (\w+)$", output, re.MULTILINE).groups()
    if int(length) > TARGET:
        elf = build.folder / build.board / "os.elf"
        places = output_of(["addr2line", "-fips", "-e", elf, *ends])
        print(f"bench: {length} instructions masked, from and to:\n{places}", file=sys.stderr)
    return int(length)


def sleeper_figures(options):
    build = probed_build(options)
    for count in SLEEPER_COUNTS:
        yield f"masked_{count}", max(
            longest_masked(build, "tests/bench/sleepers", SLEEPERS=count, APART=apart)
            for apart in SPACINGS.values())


def malloc_figures(options):
    traces = find_traces(options)
    for malloc in ("slab", "heap"):
        build = probed_build(options, malloc)
        yield f"masked_{malloc}", max(longest_masked(build, "tests/bench/alloc", REPLAY=trace)
                                      for trace in traces)
