"""`os tasks`: what each task is doing, and whom it waits for."""

from __future__ import annotations

from typing import Iterator

import gdb

from . import cpus, kernel
from .command import command

# For each kind of wait: its name, the object's type, and the member in which the tasks queue.
AWAITED = {
    "WAIT_SEM": ("semaphore", "os_sem_t", "waiters"),
    "WAIT_MUTEX": ("mutex", "os_mutex_t", "waiters"),
    "WAIT_POOL": ("pool", "os_pool_t", "waiters"),
    "WAIT_COND": ("condition", "os_cond_t", "waiters"),
    "WAIT_QUEUE": ("queue", "os_queue_t", "waiters"),
    "WAIT_EVENT": ("event", "os_event_t", "waiters"),
    "WAIT_WORK": ("work", "os_work_queue_t", "workers"),
}

STACK_PAINT = b"\xa5"  # a macro of kernel/sched/stack.h, and -g keeps no macros


def all_tasks() -> Iterator[gdb.Value]:
    return kernel.walk(kernel.symbol("all_tasks", "sched/registry.c"), "os_task_t", "all")


def name(task: gdb.Value) -> str:
    return kernel.text(task["name"]) or f"#{int(task['id'])}"


def find(wanted: str) -> gdb.Value:
    """By id, or else by name."""
    tasks = list(all_tasks())
    found = ([task for task in tasks if wanted.lstrip("#") == str(int(task["id"]))]
             or [task for task in tasks if wanted == name(task)])
    if not found:
        raise gdb.GdbError(f"no task has the name or id `{wanted}`; `os tasks` lists them")
    if len(found) > 1:
        ids = ", ".join(str(int(task["id"])) for task in found)
        raise gdb.GdbError(f"several tasks are named `{wanted}`: give one of the ids {ids}")
    return found[0]


def is_running(task: gdb.Value) -> bool:
    return cpus.running(task) is not None


def core(task: gdb.Value) -> list[object]:
    """A cell of its own, where there are several CPUs."""
    return [cpus.running(task) if is_running(task) else "-"] if len(cpus.online()) > 1 else []


def state(task: gdb.Value) -> str:
    if int(task["state"]) != kernel.constant("TASK_ACTIVE"):
        return kernel.enum_name("enum task_state", int(task["state"])).replace("TASK_", "").lower()
    if task["waits_for"]:
        return "waiting"
    return "running" if is_running(task) else "ready"


def priority(task: gdb.Value) -> str:
    now, base = int(task["priority"]), int(task["base_priority"])
    return str(now) if now == base else f"{now} (base {base})"


def stack_use(task: gdb.Value) -> str:
    """The high-water mark, which is where the paint ends."""
    bottom, word = kernel.number(task["stack_bottom"]), kernel.word_size()
    size = kernel.number(task["stack_top"]) - bottom
    if size <= 0:
        return "?"
    if kernel.read_word(bottom) != bottom:
        return f"OVERFLOW/{size}"
    for offset in range(word, size, 1024):
        chunk = kernel.read(bottom + offset, min(1024, size - offset))
        painted = len(chunk) - len(chunk.lstrip(STACK_PAINT))
        if painted < len(chunk):
            return f"{size - offset - painted // word * word}/{size}"
    return f"0/{size}"


def wait_kind(task: gdb.Value) -> str:
    return kernel.enum_name("enum wait_kind", int(task["waits_for"]))


def blocker(task: gdb.Value) -> gdb.Value | None:
    """The task that must act before this one can go on, where that is known."""
    if wait_kind(task) == "WAIT_JOIN":
        return kernel.container_of(task["queue"], "os_task_t", "joiner")
    if wait_kind(task) == "WAIT_MUTEX":
        return kernel.container_of(task["queue"], "os_mutex_t", "waiters")["owner"] or None
    return None


def event_of(queue: gdb.Value) -> gdb.Value:
    """Event flags have two queues: tasks wait in the checked one, and the other is empty."""
    def likelihood(index: int) -> tuple[bool, bool]:
        event = events[index]
        return (int(event["checked"]) == index and not event["waiters"][1 - index]["first"],
                "+" not in (kernel.symbol_at(kernel.number(event)) or "+"))

    events = [kernel.container_of(queue - index, "os_event_t", "waiters") for index in (0, 1)]
    return events[max((0, 1), key=likelihood)]


def awaited_object(task: gdb.Value) -> str:
    noun, type_name, member = AWAITED[wait_kind(task)]
    target = kernel.container_of(task["queue"], type_name, member)
    if noun == "event":
        target = event_of(task["queue"])
    return f"{noun} {kernel.symbol_at(kernel.number(target)) or hex(kernel.number(target))}"


def wait(task: gdb.Value) -> str:
    kind, other = wait_kind(task), blocker(task)
    if kind == "WAIT_JOIN":
        return f"join {name(other)}"
    if kind in AWAITED:
        return awaited_object(task) + (f", held by {name(other)}" if other else "")
    return "" if kind == "WAIT_NONE" else kind.replace("WAIT_", "").lower()


def deadlock(first: gdb.Value) -> list[gdb.Value]:
    """The circle of waiting tasks that leads back to this one, or nothing."""
    circle = [first]
    task = blocker(first)
    while task is not None and task not in circle:
        circle.append(task)
        task = blocker(task)
    return circle if task is not None and task == first else []


def report_deadlocks(tasks: list[gdb.Value]) -> None:
    """A semaphore has no holder, so a circle through one shows only in that nobody can go on."""
    circles = [circle for circle in map(deadlock, tasks)
               if circle and circle[0] == min(circle, key=kernel.number)]
    for circle in circles:
        print("DEADLOCK: " + " -> ".join(map(name, [*circle, circle[0]])))
    living = [task for task in tasks if state(task) != "ended"
              and int(task["priority"]) != kernel.constant("IDLE_PRIORITY")]
    if not circles and len(living) > 1 and all(map(waits_for_ever, living)):
        print("DEADLOCK, unless an interrupt or a timer ends a wait: every task waits for ever.")


def waits_for_ever(task: gdb.Value) -> bool:
    return bool(task["waits_for"]) and not task["timeout"]["link"]["next"]


def row(task: gdb.Value) -> list[object]:
    cells = [int(task["id"]), name(task), state(task), *core(task), priority(task)]
    for describe in (stack_use, wait):
        try:
            cells.append(describe(task))
        except gdb.MemoryError:
            cells.append("(damaged)")
    return cells


@command("tasks")
def show_tasks(argument: str) -> None:
    """List the tasks: state, priority, stack use, and what each waits for.

    Usage: os tasks
    STACK is the most that the task has used, and what it has, in bytes.
    With several CPUs, CORE is the one that it is running on.
    """
    if argument:
        raise gdb.GdbError("takes no argument")
    tasks, heading = [], ["CORE"] if len(cpus.online()) > 1 else []
    try:
        for task in all_tasks():
            tasks.append(task)
    finally:
        # What comes before the damage in a broken list is still worth seeing.
        kernel.print_table([["ID", "NAME", "STATE", *heading, "PRIORITY", "STACK", "WAITS FOR"],
                            *map(row, tasks)])
    if not tasks:
        print("There are none yet: the kernel is booting.")
    report_deadlocks(tasks)
