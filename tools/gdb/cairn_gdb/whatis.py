"""os whatis: what lies at an address, from the layer that serves it down to the pages."""

import re
from typing import Iterator, Optional

import gdb

from . import heap, slabs
from .allocations import LIVE_RECORDS, QUARANTINE, Allocation, Memory
from .blocks import Stretch, stretches
from .command import command
from .kernel import Broken, call_site, symbol_at, word_size
from .memory import counted, parse_address
from .pages import Run, page_size
from .records import address_of, constant, layout, linked

CPU_STACKS = {"irq_stacks": "interrupt", "fault_stacks": "fault"}
GUARDS = {"_irq_stack_guard": "the interrupt stack", "_main_stack_guard": "the stack of task main"}


def _place(address: int, start: int) -> str:
    return "the start of" if address == start else f"{counted(address - start, 'byte')} into"


def _allocation(address: int, found: Allocation, live: bool) -> str:
    noun = {"slab": "object", "heap": "block"}.get(found.layer, "allocation")
    return (f"{found.layer}: {_place(address, found.address)} a {'live' if live else 'free'} {noun}"
            f" of {found.size} bytes at {found.address:#x}, owner {found.owner}")


def _in_stacks(memory: Memory, address: int) -> Iterator[str]:
    for task in memory.tasks:
        bottom, top, name = task["stack_bottom"], task["stack_top"], task.text("name")
        if 0 <= address - task.address < layout("os_task").size:
            yield f"task: {_place(address, task.address)} the control block of task {name}"
        elif bottom <= address < top:
            canary = " (its canary)" if address < bottom + word_size() else ""
            yield (f"stack: of task {name}, {top - address} bytes below its top{canary}; "
                   f"{top - bottom} bytes at {bottom:#x}")
    for name, kind in CPU_STACKS.items():
        stacks = linked(name)
        if stacks and stacks.type and 0 <= address - address_of(stacks) < stacks.type.sizeof:
            size = stacks.type.target().sizeof
            cpu, offset = divmod(address - address_of(stacks), size)
            yield f"stack: the {kind} stack of CPU {cpu}, {size - offset} bytes below its top"
    for name, stack in GUARDS.items():
        if 0 <= address - parse_address(f"&{name}") < page_size():
            yield f"stack: the guard page below {stack}"


def _in_records(memory: Memory, address: int) -> Iterator[str]:
    for state, where in (("live", LIVE_RECORDS), ("freed", QUARANTINE)):
        for record in memory.records(*where):
            start, size = record["allocation.address"], record["allocation.size"]
            if 0 <= address - start < size + constant("RED_ZONE"):
                place = _place(address, start) if address < start + size else "just past the end of"
                yield (f"allocation: {place} {size} {state} bytes at {start:#x}, "
                       f"allocated in {call_site(record['allocation.site'])}")
                if where == QUARANTINE:
                    yield "quarantine: holds it back, so the layers below still count it as live"


def _in_slab(memory: Memory, stretch: Stretch, address: int) -> str:
    slab = slabs.slab_in(memory, stretch, memory.caches)
    objects = slab.objects()
    index = (address - objects.start) // objects.step
    if not 0 <= index < len(objects):
        return f"slab: the {'header' if index < 0 else 'unused end'} of a slab"
    cached = "".join(f", in the cache of CPU {each.cpu}" for each in slabs.cpu_bins(objects.step)
                     if objects[index] in each.objects)
    found = memory.of_object(slab.cache, objects[index])
    return _allocation(address, found, slab.is_live(index)) + cached


def _in_blocks(memory: Memory, address: int) -> Iterator[str]:
    stretch = next(each for each in stretches(memory) if address < each.end)
    extent = f"{counted(stretch.blocks, 'block')} at {stretch.address:#x}"
    if not stretch.live:
        yield f"block: free, in a gap of {extent}"
    elif slabs.is_slab(stretch):
        yield _in_slab(memory, stretch, address)
        cache = slabs.slab_in(memory, stretch, memory.caches).cache
        yield f"block: a slab of cache {cache.text('name')}, {extent}"
    else:
        yield _allocation(address, memory.of_stretch(stretch), True)


def _in_heap(memory: Memory, run: Run, address: int) -> Optional[str]:
    region = heap.region_in(memory, run)
    if region is None:
        return None
    is_mallocs = run.descriptor["owner"] == constant("OWNER_MALLOC_HEAP")
    owner = "malloc" if is_mallocs else f"a heap in {memory.run_owner(run)}"
    for block in heap.blocks_of(memory.ram, region, heap.key_of(region)):
        if block.record.address <= address < block.payload:
            return f"heap: the header of the block at {block.payload:#x}"
        if block.payload <= address < block.end:
            return _allocation(address, memory.of_heap_block(block, owner), block.live)
    return "heap: its own bookkeeping"


def _in_layers(memory: Memory, address: int) -> Iterator[str]:
    run = memory.run_at(address)
    if run is None:
        yield "not in RAM"
    elif run.is_a("PAGE_FREE"):
        yield f"page: free, in a chunk of {counted(run.pages, 'page')} at {run.address:#x}"
    elif run.is_a("PAGE_USED"):
        yield from filter(None, [_in_heap(memory, run, address)])
        yield (_allocation(address, memory.of_run(run), True)
               + (", pinned" if run.descriptor["pinned"] else ""))
    elif not run.is_a("PAGE_RESERVED"):
        yield from _in_blocks(memory, address)
    elif 0 <= address - memory.header["descriptors"] < memory.header["bytes"]:
        yield "page: reserved, for the page map"
    else:
        yield "page: reserved since boot"


def _in_image(memory: Memory, address: int) -> Iterator[str]:
    run = memory.run_at(address)
    if run and not run.is_a("PAGE_RESERVED"):
        return  # the init sections, which boot has freed
    sections = gdb.execute("info files", to_string=True) or ""
    for start, end, name in re.findall(r"(0x\w+) - (0x\w+) is (\.\S+)", sections):
        if int(start, 16) <= address < int(end, 16) and name != ".tbss":
            symbol = symbol_at(address)
            yield f"image: section {name}" + (f", {symbol}" if symbol else "")
            return


@command("whatis")
def whatis(argument: str) -> None:
    """Tell what lies at an address: which layer and allocation, how large, whose, live or free.
Usage: os whatis ADDRESS

The address may be any expression, and may point into the middle of something. Stacks, tasks and
the sections of the image are known too. With DEBUG=1 it names the line that made an allocation."""
    if not argument:
        raise gdb.GdbError("needs an address, as in `os whatis $sp`")
    address, memory = parse_address(argument), Memory()
    print(f"{address:#x}")
    for look in (_in_stacks, _in_records, _in_image, _in_layers):
        try:
            for line in look(memory, address):
                print(f"  {line}")
        except Broken as broken:
            print(f"  broken: {broken}")
