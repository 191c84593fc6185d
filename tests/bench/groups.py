"""The groups of figures that FIGURES can name, and the boards to which each applies."""

import sys
from functools import partial

import allocators
import masked
import scaling
import scheduler
import sizes

GROUPS = {
    "kernel": scheduler.kernel_figures,
    "code": sizes.code_figures,
    "objects": sizes.object_figures,
    "masked": masked.sleeper_figures,
    "stall": scheduler.stall_figures,
    "slab": partial(allocators.malloc_figures, "slab"),
    "heap": partial(allocators.malloc_figures, "heap"),
    "slab_x10": partial(allocators.tenfold_figures, "slab"),
    "heap_x10": partial(allocators.tenfold_figures, "heap"),
    "masked_malloc": masked.malloc_figures,
    "scaling": scaling.scaling_figures,
}


def why_not(group, board):
    if board == "hifive1" and group != "objects":
        return "it has one core" if group == "scaling" else "the benchmark does not fit in 16 KiB"
    if board == "rpi4" and group.startswith("masked"):
        return "the probe is for RISC-V"
    return None


def measure(groups, options):
    """Gives (name, value) as each figure becomes known."""
    for group in groups:
        if reason := why_not(group, options.board):
            print(f"bench: skipping {group} on {options.board}: {reason}", file=sys.stderr)
        else:
            yield from GROUPS[group](options)
