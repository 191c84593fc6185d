"""All that the extension knows about processors: what assembly does has no debug information."""

from __future__ import annotations

from typing import Callable, NamedTuple

import gdb


class Entries(NamedTuple):
    """How to read a valid page-table entry: the counterpart of arch_pte.h."""
    address: Callable[[int], int]
    is_table: Callable[[int, int], bool]  # given the level too
    writable: Callable[[int], bool]
    executable: Callable[[int], bool]


SV39 = Entries(address=lambda entry: entry >> 10 << 12,
               is_table=lambda entry, level: level > 0 and not entry & 0b1110,
               writable=lambda entry: bool(entry & 0b100),
               executable=lambda entry: bool(entry & 0b1000))

ARMV8 = Entries(address=lambda entry: entry & 0xfffffffff000,
                is_table=lambda entry, level: level > 0 and bool(entry & 0b10),
                writable=lambda entry: not entry & 0x80,
                executable=lambda entry: entry >> 53 & 0b11 != 0b11)


class Architecture(NamedTuple):
    first_argument: str  # which also holds the result
    later_arguments: tuple[str, ...]
    return_address: str  # at a function's first instruction
    switched: dict[str, int]  # where arch_switch() leaves each register, in words from saved_sp
    new_task: tuple[str, str]  # the registers that hold a new task's entry and its argument
    entries: Entries


ARCHITECTURES = {
    "riscv": Architecture(first_argument="a0", later_arguments=("a1", "a2"), return_address="ra",
                          switched={"pc": -1, "ra": -1, **{f"s{n}": -3 - n for n in range(12)}},
                          new_task=("s0", "s1"), entries=SV39),
    "aarch64": Architecture(first_argument="x0", later_arguments=("x1", "x2"), return_address="x30",
                            switched={"pc": -1, **{f"x{n}": n - 31 for n in range(19, 31)}},
                            new_task=("x19", "x20"), entries=ARMV8),
}


def current() -> Architecture:
    name = gdb.selected_inferior().architecture().name().split(":")[0]
    if name not in ARCHITECTURES:
        raise gdb.GdbError(f"the architecture {name} is not supported")
    return ARCHITECTURES[name]
