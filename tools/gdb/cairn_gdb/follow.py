"""Follows one call through the kernel, stopping where chosen functions start and return.

Only first instructions and return addresses are used. There the calling convention says where the
arguments and the result are, whatever the optimiser has done in between.
"""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterable, Iterator, Mapping

import gdb

from . import architecture, cpus, kernel


class Interrupted(Exception):
    """The call will not be followed to its end. The message says why."""


def register(name: str) -> int:
    return kernel.number(gdb.newest_frame().read_register(name))


def running() -> tuple[int, bool]:
    """The address of the current task, and whether a handler has interrupted it."""
    cpu = cpus.selected()
    return (0, False) if cpu is None else (kernel.number(cpu["current"]), cpus.in_handler(cpu))


def starts(names: Iterable[str]) -> dict[int, str]:
    """The first instruction of each function that the linker has kept."""
    symbols = (kernel.global_symbol(name) for name in names)
    addresses = {kernel.number(each.value().address): each.name for each in symbols if each}
    return {address: name for address, name in addresses.items() if address}


class Trap(gdb.Breakpoint):
    def __init__(self, address: int, wanted: Callable[[], bool]) -> None:
        super().__init__(f"*{address:#x}", internal=True)
        self.silent, self.wanted = True, wanted

    def stop(self) -> bool:
        return self.wanted()


@contextmanager
def traps(addresses: Iterable[int], wanted: Callable[[], bool]) -> Iterator[None]:
    placed = [Trap(address, wanted) for address in addresses]
    try:
        yield
    finally:
        for trap in placed:
            trap.delete()


def resume() -> None:
    try:
        gdb.execute("continue")
    except gdb.error:
        if gdb.selected_inferior().threads():
            raise
    if not gdb.selected_inferior().threads():
        raise Interrupted("the guest has ended")


def run_to(names: Iterable[str]) -> str:
    """Runs until anyone calls one of the functions, unless one is just starting. Gives which."""
    entries = starts(names)
    if register("pc") not in entries:
        with traps(entries, lambda: True):
            resume()
    if register("pc") not in entries:
        raise Interrupted("the guest has stopped for another reason")
    return entries[register("pc")]


class Call:
    """Made at a function's first instruction. The calls that it makes add to the same story."""

    def __init__(self, story: list[tuple[str, str]], inner: Mapping[int, Narrator]) -> None:
        machine = architecture.current()
        self.arguments = [register(name)
                          for name in (machine.first_argument, *machine.later_arguments)]
        self.start, self.sp = register("pc"), register("sp")
        self.return_address = register(machine.return_address)
        self.context = running()
        self.story, self.inner = story, inner

    def say(self, layer: str, text: str) -> None:
        self.story.append((layer, text))

    def has_returned(self) -> bool:
        return (register("pc"), register("sp")) == (self.return_address, self.sp)

    def is_ours(self) -> bool:
        """Not in another task or a handler, and not back at the start after an interrupt."""
        return (running() == self.context
                and (register("pc"), register("sp")) != (self.start, self.sp))

    def finish(self, quietly: bool = False) -> int:
        """Runs to the return and gives the result. Unless quietly, inner calls are narrated."""
        inner = {} if quietly else self.inner

        def wanted() -> bool:
            return self.is_ours() and (self.has_returned() or register("pc") in inner)

        while not self.has_returned():  # which after a tail call it has, with the inner one
            with traps([self.return_address, *inner], wanted):
                resume()
            if not wanted():
                raise Interrupted("the guest has stopped for another reason")
            if not self.has_returned():
                inner[register("pc")](Call(self.story, inner))
        return register(architecture.current().first_argument)

    def succeeds(self, quietly: bool = False) -> bool:
        """As finish(), for a function that gives a bool."""
        return self.finish(quietly) & 0xff != 0


Narrator = Callable[[Call], None]
