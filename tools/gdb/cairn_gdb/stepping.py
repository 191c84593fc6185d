"""Keeps `next` and `step` in their task when they come to the context switch.

GDB tells tasks apart by their stacks when it steps over a call. But it follows a tail call, which
is how the switch is reached. `stepi`, or a breakpoint in the switch, still leads through it.

GDB also takes each CPU for a thread, and would wait in vain for a task that goes on on another.
"""

from __future__ import annotations

import gdb

from . import architecture, cpus, follow, kernel, task_backtrace

STEPPING = "cairn_stepping"


def frames() -> list[gdb.Frame]:
    found = [gdb.newest_frame()]
    while older := found[-1].older():
        found.append(older)
    return found


class Move(follow.Trap):
    """Stops when another CPU switches to the task that is being stepped."""

    def __init__(self) -> None:
        super().__init__(kernel.address_of("arch_switch"), self.is_happening)
        self.stepped, self.origin = cpus.current_task(), gdb.selected_thread()
        self.depth = len(frames()) - gdb.selected_frame().level()
        self.happened = False

    def is_happening(self) -> bool:
        coming = follow.register(architecture.current().later_arguments[0])
        self.happened = (bool(gdb.convenience_variable(STEPPING)) and coming == self.stepped
                         and gdb.selected_thread() != self.origin)
        return self.happened


def rejoin(task: int, depth: int) -> None:
    """Runs through the switch, and out to the frame in which the step began."""
    saved = task_backtrace.saved_registers(kernel.pointer(task, "os_task_t"))
    print(f"The task has moved to CPU {cpus.running(kernel.pointer(task, 'os_task_t'))}.")
    with follow.traps([saved["pc"]], lambda: follow.register("sp") == saved["sp"]):
        follow.resume()
    inner = [frame for frame in frames()[:-depth] if frame.type() == gdb.NORMAL_FRAME]
    if inner:
        caller = frames()[len(frames()) - depth]
        sp = kernel.number(caller.read_register("sp"))
        with follow.traps([caller.pc()], lambda: follow.register("sp") == sp):
            follow.resume()
    gdb.execute("frame")


def end() -> None:
    while moves:
        move = moves.pop()
        happened, task, depth = move.happened, move.stepped, move.depth
        move.delete()
        if happened:
            rejoin(task, depth)


def in_switch() -> bool:
    return bool(gdb.newest_frame().name() == "arch_switch")


def begin() -> None:
    end()
    if gdb.selected_thread() and len(cpus.online()) > 1 and not in_switch():
        moves.append(Move())
    gdb.set_convenience_variable(STEPPING, bool(gdb.selected_thread()) and not in_switch())


def come_back(event: gdb.StopEvent) -> None:
    stepping = gdb.convenience_variable(STEPPING)
    gdb.set_convenience_variable(STEPPING, None)
    if stepping and not isinstance(event, (gdb.BreakpointEvent, gdb.SignalEvent)) and in_switch():
        print("Other tasks run now, until this one has its turn again.")
        gdb.execute("finish")


moves: list[Move] = []
for name in ("next", "step"):
    gdb.execute(f"define hook-{name}\npython import {__name__}; {__name__}.begin()\nend")
    gdb.execute(f"define hookpost-{name}\npython import {__name__}; {__name__}.end()\nend")
gdb.events.stop.connect(come_back)
