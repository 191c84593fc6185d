"""`os step-alloc` and `os step-free`: run to the next such call, and tell what it did."""

from __future__ import annotations

from typing import Callable, Mapping

import gdb

from . import follow, kernel, narrate_buddy, narrate_layers
from .command import command
from .follow import Call, Interrupted
from .narrate_buddy import counted
from .pages import PageMap

# How each call is shown, given its arguments.
ALLOCATIONS = {
    "os_malloc": "malloc({0})",
    "os_calloc": "calloc({0}, {1})",
    "os_realloc": "realloc({0:#x}, {1})",
    "os_aligned_alloc": "aligned_alloc({0}, {1})",
    "os_block_alloc": "os_block_alloc({0})",
    "os_page_alloc": "os_page_alloc({0}, {1})",
    "os_page_alloc_order": "os_page_alloc_order({0}, {1})",
    "os_page_alloc_request": "os_page_alloc_request({0:#x})",
    "os_slab_alloc": "os_slab_alloc({0:#x})",
    "os_domain_alloc": "os_domain_alloc({0:#x}, {1}, {2})",
    "os_domain_alloc_request": "os_domain_alloc_request({0:#x}, {1:#x})",
    "os_heap_alloc": "os_heap_alloc({0:#x}, {1})",
    "os_heap_alloc_aligned": "os_heap_alloc_aligned({0:#x}, {1}, {2})",
    "os_heap_realloc": "os_heap_realloc({0:#x}, {1:#x}, {2})",
}
FREES = {
    "os_free": "free({0:#x})",
    "os_block_free": "os_block_free({0:#x})",
    "os_page_free": "os_page_free({0:#x})",
    "os_slab_free": "os_slab_free({0:#x}, {1:#x})",
    "os_domain_free": "os_domain_free({0:#x}, {1:#x})",
    "os_heap_free": "os_heap_free({0:#x}, {1:#x})",
}


class Refused(Exception):
    """The call has found a misuse or damage, and is about to report it."""


def fault(cause_argument: int) -> follow.Narrator:
    def narrator(call: Call) -> None:
        raise Refused(kernel.pointer(call.arguments[cause_argument], "char").string())
    return narrator


NARRATORS = {**narrate_buddy.NARRATORS, **narrate_layers.NARRATORS,
             "fault_misuse": fault(0), "fault_fatal": fault(1)}


def caller(call: Call) -> str:
    task, in_handler = call.context
    if in_handler or not task:
        who = "an interrupt handler" if in_handler else "boot"
    else:
        who = "task " + kernel.text(kernel.pointer(task, "os_task_t")["name"])
    return f"{kernel.call_site(call.return_address)}, in {who}"


def room_left() -> str:
    counts = PageMap().counts
    orders = [chunk.order for chunk in narrate_buddy.free_chunks()]
    largest = f"; the largest free chunk is of order {max(orders)}" if orders else ""
    return f"{counted(counts['allowed'] - counts['used'], 'page')} free and unpromised{largest}"


def finish_allocation(call: Call, name: str) -> str:
    result = narrate_layers.take_object(call) if name == "os_slab_alloc" else call.finish()
    if not result:
        return f"NULL, with {room_left()}"
    return f"${gdb.add_history(kernel.pointer(result, 'void'))} = {result:#x}"


def error_name(result: int) -> str:
    code = (result + 2 ** 31) % 2 ** 32 - 2 ** 31
    return next((str(field.name) for field in kernel.symbol("OS_OK").type.fields()
                 if field.enumval == code), str(code))


def finish_free(call: Call, name: str) -> str:
    if name == "os_slab_free":
        place = len(call.story)
        result = error_name(narrate_layers.give_object(call, call.arguments[1]))
        if result != "OS_OK":
            del call.story[place:]
        return result
    result = error_name(call.finish())
    if name == "os_free":
        return "freed" if call.arguments[0] else "NULL is ignored"
    if name == "os_page_free" and result == "OS_OK" and call.arguments[0] and not call.story:
        call.say("page", "one reference is dropped, and others keep the run")
    return result


def tell(story: list[tuple[str, str]]) -> None:
    previous = ""
    for layer, text in story:
        print(f"  {layer if layer != previous else '':8}{text}")
        previous = layer


def step(argument: str, calls: Mapping[str, str], finish: Callable[[Call, str], str]) -> None:
    if argument:
        raise gdb.GdbError("it takes no argument")
    inner = {address: NARRATORS[name] for address, name in follow.starts(NARRATORS).items()}
    story: list[tuple[str, str]] = []
    try:
        name = follow.run_to(calls)
        call = Call(story, inner)
        print(f"{calls[name].format(*call.arguments)} from {caller(call)}")
        story.append(("result", finish(call, name)))
    except Refused as cause:
        story.append(("refused", f"{cause}; the guest is stopped before the fault handler"))
    except Interrupted as reason:
        raise gdb.GdbError(str(reason)) from None
    finally:
        tell(story)


@command("step-alloc")
def step_alloc(argument: str) -> None:
    """Run to the next allocation, and tell it layer by layer.
    Usage: os step-alloc

    Tells the request, the layer chosen, each buddy split, the block flags before and after, and
    the result, which becomes `$`. It follows malloc and its kin, and the calls for blocks, pages,
    slabs, domains and heaps. What other tasks and handlers do meanwhile is left out. The guest
    stops where the call returns."""
    step(argument, ALLOCATIONS, finish_allocation)


@command("step-free")
def step_free(argument: str) -> None:
    """Run to the next free, and tell it layer by layer.
    Usage: os step-free

    As `os step-alloc`, with each merge and any work that is put off. If the free is refused, the
    guest stops before the fault handler runs, where `bt` shows the culprit."""
    step(argument, FREES, finish_free)
