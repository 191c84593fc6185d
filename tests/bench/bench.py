"""`make bench`, `make bench-record` and `make bench-check`."""

import argparse
import sys
from pathlib import Path

import recorded
import tables
from groups import GROUPS, measure


def show(options):
    """Prints one `name value` line for each figure, and then the tables."""
    figures = {}
    for name, value in measure(options.groups or GROUPS, options):
        print(name, tables.number(value), flush=True)
        figures[name] = value
    if comparison := tables.beside_peers(figures):
        print(f"\nCairn on {options.board}. The other kernels ran on rv32imac, as virt32 does,"
              f" and the other allocators on rv64imac.\n\n{comparison}", end="")


GOALS = {"bench": show, "bench-record": recorded.record, "bench-check": recorded.check}


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--goal", choices=GOALS, required=True)
    parser.add_argument("--board", required=True)
    parser.add_argument("--build-dir", type=Path, required=True)
    parser.add_argument("--traces", required=True)
    parser.add_argument("groups", nargs="*")
    options = parser.parse_args()
    for group in options.groups:
        if group not in GROUPS:
            sys.exit(f"bench: FIGURES={group} is unknown: choose from {' '.join(GROUPS)}")
    GOALS[options.goal](options)


if __name__ == "__main__":
    main()
