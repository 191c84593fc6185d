"""Keeps `next` and `step` in their task when they come to the context switch.

GDB tells tasks apart by their stacks when it steps over a call. But it follows a tail call, which
is how the switch is reached. `stepi`, or a breakpoint in the switch, still leads through it.
"""

from __future__ import annotations

import gdb

STEPPING = "cairn_stepping"


def in_switch() -> bool:
    return bool(gdb.newest_frame().name() == "arch_switch")


def begin() -> None:
    gdb.set_convenience_variable(STEPPING, bool(gdb.selected_thread()) and not in_switch())


def come_back(event: gdb.StopEvent) -> None:
    stepping = gdb.convenience_variable(STEPPING)
    gdb.set_convenience_variable(STEPPING, None)
    if stepping and not isinstance(event, (gdb.BreakpointEvent, gdb.SignalEvent)) and in_switch():
        print("Other tasks run now, until this one has its turn again.")
        gdb.execute("finish")


for name in ("next", "step"):
    gdb.execute(f"define hook-{name}\npython import {__name__}; {__name__}.begin()\nend")
gdb.events.stop.connect(come_back)
