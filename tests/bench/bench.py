"""`make bench`: prints one `name value` line for each figure."""

import argparse
import sys
from pathlib import Path

import allocators
import scaling
import scheduler
import sizes

GROUPS = {
    "kernel": scheduler.kernel_figures,
    "code": sizes.code_figures,
    "objects": sizes.object_figures,
    "slab": allocators.slab_figures,
    "heap": allocators.heap_figures,
    "scaling": scaling.scaling_figures,
}


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--board", required=True)
    parser.add_argument("--build-dir", type=Path, required=True)
    parser.add_argument("--traces", required=True)
    parser.add_argument("groups", nargs="*")
    options = parser.parse_args()
    for group in options.groups:
        if group not in GROUPS:
            sys.exit(f"bench: FIGURES={group} is unknown: choose from {' '.join(GROUPS)}")
    for group in options.groups or GROUPS:
        for name, value in GROUPS[group](options):
            print(name, f"{round(value, 3 if value < 10 else 1):g}", flush=True)


if __name__ == "__main__":
    main()
