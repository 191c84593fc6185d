"""os check: every structure of the memory layers and the scheduler, from the bottom up."""

import gdb

from . import check_memory, check_sched, cpus
from .allocations import Memory
from .command import command
from .kernel import Broken
from .memory import no_argument

# Each may rely on those before it. One that the image has no use for gives "".
CHECKS = (
    ("pages", check_memory.check_pages),
    ("blocks", check_memory.check_blocks),
    ("slabs", check_memory.check_slabs),
    ("domains", check_memory.check_domains),
    ("heap", check_memory.check_heap),
    ("allocations", check_memory.check_records),
    ("tasks", check_sched.check_tasks),
    ("stacks", check_sched.check_stacks),
    ("ready queue", check_sched.check_ready_queue),
    ("wait queues", check_sched.check_wait_queues),
    ("mutexes", check_sched.check_mutexes),
    ("time-outs", check_sched.check_timeouts),
)


def _warn_if_half_way(who: str) -> None:
    frame = gdb.newest_frame()
    for _ in range(4):  # the list and bit helpers are called from there
        source = frame.find_sal().symtab
        if source and any(part in source.filename for part in ("kernel/mm/", "kernel/sched/")):
            print(f"{who} has stopped in {frame.name()}(), which may be half way through a change.")
            return
        frame = frame.older() or frame


@command("check")
def check(argument: str) -> None:
    """Walk the kernel's structures, and name the first that is broken.
Usage: os check

It covers pages, blocks, slabs, domains and the heap of MALLOC=heap; with DEBUG=1, red zones and
freed memory; then the tasks, their stack canaries, the ready queue, wait queues, held mutexes and
time-outs. A cycle or a wild pointer in a list is reported like any other damage."""
    no_argument(argument)
    memory = Memory()
    for name, walk in CHECKS:
        try:
            summary = walk(memory)
        except (Broken, gdb.MemoryError) as broken:
            print(f"{name:<12} BROKEN: {broken}")
            for thread in cpus.threads():
                with cpus.visiting(thread):
                    _warn_if_half_way(f"Thread {thread.num}" if len(cpus.online()) > 1
                                      else "The guest")
            return
        if summary:
            print(f"{name:<12} ok: {summary}")
    print("Nothing is broken.")
