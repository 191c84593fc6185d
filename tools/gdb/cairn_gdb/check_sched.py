"""The invariants of the scheduler. Each check raises Broken, or says what it has walked."""

from typing import Dict, List, Set

from .allocations import Memory
from .kernel import read_word, word_size
from .memory import counted
from .records import Record, address_of, constant, kernel_variable, layout, linked, require
from .vm import linear


def _name(task: Record) -> str:
    return f"task {task.text('name')}"


def _cpus() -> List[Record]:
    cpus, shape = linked("cpus"), layout("cpu")
    assert cpus is not None and cpus.type is not None
    return [Record(shape, address_of(cpus) + offset)
            for offset in range(0, cpus.type.sizeof, shape.size)]


def _by_address(memory: Memory) -> Dict[int, Record]:
    return {task.address: task for task in memory.tasks}


def check_tasks(memory: Memory) -> str:
    last_id = 0
    for task in memory.tasks:
        is_idle = task["base_priority"] == constant("IDLE_PRIORITY")
        require(task["self"] == (0 if is_idle else task.address) and task["id"] > last_id
                and task["state"] <= constant("TASK_ENDED"),
                f"the control block of {_name(task)} was overwritten", task.address)
        last_id = task["id"]
    for cpu in _cpus():
        require(not cpu["current"] or cpu["current"] in _by_address(memory),
                "the current task is not on the list of tasks", cpu.at("current"))
    return counted(len(memory.tasks), "task")


def check_stacks(memory: Memory) -> str:
    running = {cpu["current"] for cpu in _cpus()}
    for task in memory.tasks:
        bottom, top = task["stack_bottom"], task["stack_top"]
        require(bottom < top and memory.ram.holds(linear(bottom), word_size()),
                f"the stack of {_name(task)} is not in RAM", bottom)
        require(read_word(bottom) == bottom, f"the canary of {_name(task)} was overwritten", bottom)
        require(task.address in running or task["state"] == constant("TASK_ENDED")
                or bottom < task["saved_sp"] <= top,
                f"the stack pointer of {_name(task)} is outside its stack", task["saved_sp"])
    return counted(len(memory.tasks), "stack")


def _queued(memory: Memory, tasks: Dict[int, Record], queue: int, what: str) -> Set[int]:
    """Walks the rings of a queue (kernel/sched/task_queue.h), and gives their tasks."""
    found: Set[int] = set()
    first = memory.ram.record("os_task_queue", queue, what)["first"]
    above = constant("OS_PRIORITY_MAX") + 1
    for ring in memory.ram.chained(first, "os_task", "lower", what):
        require(ring["priority"] < above, f"{what} is out of order", ring.address)
        task, above = ring, ring["priority"]
        while task.address not in found:
            require(task.address in tasks, f"{what} holds what is no task", task.address)
            require(task["priority"] == above, f"{what} is out of order", task.address)
            found.add(task.address)
            following = memory.ram.record("os_task", task["next"], what)
            require(following["prev"] == task.address,
                    f"{what} has a cycle or a link that does not lead back", task.address)
            task = following
    return found


def _require_same(tasks: Dict[int, Record], found: Set[int], due: Set[int], what: str) -> None:
    for address in sorted(found ^ due):
        verb = "should not be in" if address in found else "is missing from"
        require(False, f"{_name(tasks[address])} {verb} {what}", address)


def check_ready_queue(memory: Memory) -> str:
    tasks, what = _by_address(memory), "the ready queue"
    found = {task for cpu in _cpus() for task in _queued(memory, tasks, cpu.at("ready"), what)}
    _require_same(tasks, found, {task.address for task in memory.tasks if not task["waits_for"]
                                 and task["state"] == constant("TASK_ACTIVE")}, what)
    return counted(len(found), "task")


def check_wait_queues(memory: Memory) -> str:
    tasks = _by_address(memory)
    queues: Dict[int, Set[int]] = {}
    for task in memory.tasks:
        if task["waits_for"]:
            queues.setdefault(task["queue"], set()).add(task.address)
    for queue, waiters in queues.items():
        what = f"the wait queue of {_name(tasks[min(waiters)])}"
        _require_same(tasks, _queued(memory, tasks, queue, what), waiters, what)
    return counted(len(queues), "queue")


def check_mutexes(memory: Memory) -> str:
    tasks, held = _by_address(memory), set()
    for task in memory.tasks:
        what, due = f"the list of mutexes of {_name(task)}", task["base_priority"]
        for mutex in memory.ram.chained(task["held"], "os_mutex", "next_held", what):
            require(mutex["owner"] == task.address, f"{what} has one of another owner",
                    mutex.address)
            held.add(mutex.at("waiters"))
            if mutex["waiters.first"]:
                waiter = tasks.get(mutex["waiters.first"])
                require(waiter and waiter["waits_for"] and waiter["queue"] == mutex.at("waiters"),
                        f"a mutex of {_name(task)} has a waiter that is none", mutex.address)
                due = max(due, tasks[mutex["waiters.first"]]["priority"])
        require(task["priority"] == due or task["state"] == constant("TASK_ENDED"),
                f"{_name(task)} has priority {task['priority']}, but is due {due}", task.address)
    for task in memory.tasks:
        require(task["waits_for"] != constant("WAIT_MUTEX") or task["queue"] in held,
                f"{_name(task)} waits for a mutex that no task holds", task["queue"])
    return f"{len(held)} held"


def check_timeouts(memory: Memory) -> str:
    pending = kernel_variable("pending", "kernel/sched/timeout.c")
    newest, base = linked("newest", "kernel/sched/timeout.c"), pending["base"]
    found = {int(newest.value())} - {0} if newest else set()
    occupied = int.from_bytes(pending.raw("occupied"), "little")
    for index, bucket in enumerate(pending.array("buckets", "bucket")):
        if not memory.tasks and not bucket["timeouts.next"]:
            break  # boot has not come this far
        what = f"bucket {index} of the time-outs"
        timeouts = list(memory.ram.listed(bucket.at("timeouts"), "os_timeout", "link", what))
        require(occupied >> index & 1 == bool(timeouts), f"the bitmap does not match {what}",
                bucket.address)
        for timeout in timeouts:
            deadline = timeout["deadline"]
            due = (deadline ^ base).bit_length() if deadline > base else constant("BUCKET_DUE")
            require(index == constant("BUCKET_DROPPING")
                    or (index == due and deadline >= bucket["earliest"]),
                    f"a deadline does not belong in {what}", timeout.address)
            found.add(timeout.address)
    for task in memory.tasks:
        is_pending = bool(task["timeout.link.next"])
        require(is_pending == (task.at("timeout") in found),
                f"the time-out of {_name(task)} is lost", task.at("timeout"))
        require(task["waits_for"] or not is_pending,
                f"{_name(task)} has a time-out, but does not wait", task.address)
    return f"{len(found)} pending"
