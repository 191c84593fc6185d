"""Matches the kernel's CPUs with GDB's threads, which come in the hardware's order."""

from __future__ import annotations

import contextlib
from typing import Iterator

import gdb

from . import kernel


def online() -> list[gdb.Value]:
    cpus = kernel.symbol("cpus")
    built_for = cpus.type.range()[1] + 1
    count = min(built_for, int(kernel.symbol("cpus_online"))) if built_for > 1 else 1
    return [cpus[index] for index in range(max(count, 1))]


def running(task: gdb.Value) -> int | None:
    """The number of the CPU whose current task this is."""
    return next((number for number, cpu in enumerate(online()) if cpu["current"] == task), None)


def stack_pointer() -> int:
    return kernel.number(gdb.newest_frame().read_register("sp"))


def on_stack_of(task: gdb.Value) -> bool:
    return kernel.number(task["stack_bottom"]) < stack_pointer() <= kernel.number(task["stack_top"])


def in_handler(cpu: gdb.Value) -> bool:
    depth = kernel.number(cpu["irq_stack_top"]) - stack_pointer()
    return 0 <= depth <= int(kernel.symbol("irq_stacks")[0].type.sizeof)


def selected() -> gdb.Value | None:
    """The CPU of the selected thread, or None for a parked core.

    The stack tells, except in a process or a switch. Then it goes by how QEMU numbers its threads.
    """
    cpus = online()
    if len(cpus) == 1:
        return cpus[0]
    for cpu in cpus:
        if in_handler(cpu) or (cpu["current"] and on_stack_of(cpu["current"])):
            return cpu
    return next((cpu for cpu in cpus if int(cpu["id"]) + 1 == max(gdb.selected_thread().ptid[1:])),
                None)


def current_task() -> int:
    """The address of the selected thread's task, or 0."""
    cpu = selected()
    return 0 if cpu is None else kernel.number(cpu["current"])


def threads() -> list[gdb.InferiorThread]:
    """Those that may be running the kernel, the selected one first."""
    first = gdb.selected_thread()
    others = gdb.selected_inferior().threads() if len(online()) > 1 else ()
    return [first, *(thread for thread in others if thread != first)]


@contextlib.contextmanager
def visiting(thread: gdb.InferiorThread) -> Iterator[None]:
    """Selects a thread, and afterwards the user's thread and frame again."""
    before, level = gdb.selected_thread(), gdb.selected_frame().level()
    if thread == before:
        yield
        return
    thread.switch()
    try:
        yield
    finally:
        before.switch()
        gdb.execute(f"select-frame level {level}", to_string=True)
