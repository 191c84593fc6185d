"""Reads the ring of kernel/trace.c from a file that holds the machine's RAM."""

from __future__ import annotations

import enum
import struct
import subprocess
from pathlib import Path
from typing import NamedTuple

from launcher.machine import Refusal

MARK = 0x436169726E547263
HEADER = struct.Struct("<QQIIII")
EVENT_HEAD = struct.Struct("<QIhBB")
NAME_SIZE = 16
TIMER_IRQ = -1

# The ring is part of the image, which every board loads near the start of RAM.
SEARCHED_BYTES = 32 << 20

# In the order of enum trace_layer and enum wait_kind.
LAYERS = ("page", "block", "slab", "heap", "pool", "domain", "malloc")
WAITS = ("none", "sleep", "join", "semaphore", "mutex", "pool", "condition", "queue", "event",
         "work", "process")


class Kind(enum.IntEnum):
    NONE = 0
    TASK_START = 1
    TASK_END = 2
    SWITCH = 3
    WAIT = 4
    WAKE = 5
    IRQ_ENTER = 6
    IRQ_LEAVE = 7
    ALLOC = 8
    FREE = 9
    STOP = 10


class Event(NamedTuple):
    """The kind says whether `words` or `name` has a meaning."""

    microseconds: float
    task: int
    detail: int
    kind: Kind
    cpu: int
    words: tuple[int, ...]
    name: str


class Ring(NamedTuple):
    events: list[Event]
    lost: int
    lost_switches: list[Event]


class Symbols:
    """The image's variables."""

    def __init__(self, nm: str, elf: Path) -> None:
        listing = subprocess.run([nm, "-S", str(elf)], stdin=subprocess.DEVNULL,
                                 capture_output=True, text=True)
        if listing.returncode != 0:
            raise Refusal(f"{nm} cannot read {elf}: {listing.stderr.strip()}")
        rows = (line.split() for line in listing.stdout.splitlines())
        self.variables = [(int(row[0], 16), int(row[1], 16), row[3]) for row in rows
                          if len(row) == 4 and row[2] in "bBdDgGsS"]

    def address_of(self, wanted: str) -> int:
        """Of a global of the kernel's, which is renamed if the application has the same name."""
        starts = {name: start for start, _, name in self.variables}
        for name in (f"__cairn_{wanted}", wanted):
            if name in starts:
                return starts[name]
        raise Refusal(f"the image has no {wanted}: build it with TRACE=1")

    def describe(self, address: int) -> str:
        """The variable around the address. The offset tells apart the objects of a large one."""
        for start, size, name in self.variables:
            if start <= address < start + size:
                name = name.split(".")[0]
                return name if size <= 64 or address == start else f"{name}+{address - start}"
        return hex(address)


def decode(data: bytes, clock_hz: int) -> Event:
    ticks, task, detail, kind, cpu = EVENT_HEAD.unpack_from(data)
    rest = data[EVENT_HEAD.size:]
    words = struct.unpack("<4Q" if len(rest) == 32 else "<4I", rest)
    name = rest[:NAME_SIZE].split(b"\0")[0].decode(errors="replace")
    return Event(round(ticks * 1e6 / clock_hz, 3), task, detail, Kind(kind), cpu, words, name)


def read(ram_file: Path, symbols: Symbols) -> Ring:
    mark = struct.pack("<Q", MARK ^ symbols.address_of("trace_ring"))
    with ram_file.open("rb") as ram:
        start = ram.read(SEARCHED_BYTES).find(mark)
        if start < 0:
            raise Refusal("the kernel stopped before it began to trace, or overwrote the ring")
        ram.seek(start)
        _, recorded, clock_hz, slots, size, cpus = HEADER.unpack(ram.read(HEADER.size))
        data = ram.read(min((cpus + slots) * size, ram_file.stat().st_size))

    def event(index: int) -> Event:
        return decode(data[index * size:(index + 1) * size], clock_hz)

    lost = max(0, recorded - (slots - 1))
    return Ring([event(cpus + number % slots) for number in range(lost, recorded)], lost,
                [each for each in map(event, range(cpus)) if each.kind == Kind.SWITCH])
