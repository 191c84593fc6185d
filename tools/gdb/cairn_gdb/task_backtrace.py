"""`os bt`: the backtrace of any task.

GDB unwinds only from the registers, and those must not be written. So for the length of the command
an unwinder claims that the newest frame was called by the task, with the registers that it saved.
"""

from __future__ import annotations

import contextlib
import re
from typing import Iterator, NamedTuple

import gdb
import gdb.unwinder

from . import architecture, cpus, kernel, tasks
from .command import command


class FrameId(NamedTuple):
    sp: gdb.Value
    pc: gdb.Value


class Graft(gdb.unwinder.Unwinder):
    def __init__(self) -> None:
        super().__init__("cairn-task")
        self.registers: dict[str, int] = {}
        self.level = 0

    def __call__(self, frame: gdb.PendingFrame) -> gdb.UnwindInfo | None:
        if not self.registers or frame.level() > self.level:
            return None
        # The lowest of stacks, or GDB might take the step to the task's stack for corruption.
        lowest = kernel.pointer(1, "void")
        caller = frame.create_unwind_info(FrameId(lowest, frame.read_register("pc")))
        for name, value in self.registers.items():
            caller.add_saved_register(name, kernel.pointer(value, "void"))
        return caller

    @contextlib.contextmanager
    def applied(self, registers: dict[str, int]) -> Iterator[int]:
        """Gives the number of frames that are not the task's: the newest, and those inlined."""
        selected = gdb.selected_frame().level()
        frame = gdb.newest_frame()
        while frame.type() == gdb.INLINE_FRAME:
            frame = frame.older()
        self.level, self.registers = frame.level(), registers
        gdb.invalidate_cached_frames()
        try:
            yield self.level + 1
        finally:
            self.registers = {}
            gdb.invalidate_cached_frames()
            gdb.execute(f"select-frame level {selected}")


def saved_registers(task: gdb.Value) -> dict[str, int]:
    sp, word = kernel.number(task["saved_sp"]), kernel.word_size()
    saved = architecture.current().switched
    return {"sp": sp, **{name: kernel.read_word(sp + at * word) for name, at in saved.items()}}


def owns_registers(task: gdb.Value) -> bool:
    """In a switch `current` changes before the registers do, so the stack decides if it can."""
    for each in [task, *tasks.all_tasks()]:
        if cpus.on_stack_of(each):
            return bool(each == task)
    return cpus.current_task() == kernel.number(task)


def print_saved(registers: dict[str, int]) -> None:
    if registers["pc"] == kernel.address_of("task_begin"):
        entry, argument = (registers[name] for name in architecture.current().new_task)
        print(f"It has not run yet, and will start at {kernel.symbol_at(entry)}({argument:#x}).")
        return
    with GRAFT.applied(registers) as foreign:
        listing = gdb.execute("backtrace", to_string=True)
    for line in listing.replace("<signal handler called>", "<interrupt>").splitlines()[foreign:]:
        print(re.sub(r"^#(\d+) +", lambda match: f"#{int(match[1]) - foreign:<2} ", line))


@command("bt")
def show_backtrace(argument: str) -> None:
    """Print the backtrace of a task, running or not.

    Usage: os bt NAME
           os bt ID
    """
    if not argument:
        raise gdb.GdbError("give the name or id of a task; `os tasks` lists them")
    task = tasks.find(argument)
    several = len(cpus.online()) > 1
    print(f"Task {tasks.name(task)}, {tasks.state(task)}"
          + (f" on CPU {cpus.running(task)}" if several and tasks.is_running(task) else "")
          + (f": {tasks.wait(task)}" if task["waits_for"] else ""))
    for thread in cpus.threads():
        with cpus.visiting(thread):
            if owns_registers(task):
                gdb.execute("backtrace")
                return
    if tasks.state(task) != "ended":
        print_saved(saved_registers(task))


GRAFT = Graft()
gdb.unwinder.register_unwinder(None, GRAFT, replace=True)
