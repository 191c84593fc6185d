"""All that the extension knows about processors: what assembly does has no debug information."""

from __future__ import annotations

from typing import NamedTuple

import gdb


class Architecture(NamedTuple):
    first_argument: str  # which also holds the result
    later_arguments: tuple[str, ...]
    return_address: str  # at a function's first instruction
    switched: dict[str, int]  # where arch_switch() leaves each register, in words from saved_sp
    new_task: tuple[str, str]  # the registers that hold a new task's entry and its argument


ARCHITECTURES = {
    "riscv": Architecture(first_argument="a0", later_arguments=("a1", "a2"), return_address="ra",
                          switched={"pc": -1, "ra": -1, **{f"s{n}": -3 - n for n in range(12)}},
                          new_task=("s0", "s1")),
}


def current() -> Architecture:
    name = gdb.selected_inferior().architecture().name().split(":")[0]
    if name not in ARCHITECTURES:
        raise gdb.GdbError(f"the architecture {name} is not supported")
    return ARCHITECTURES[name]
