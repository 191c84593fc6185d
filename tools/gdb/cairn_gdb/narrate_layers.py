"""Tells what the layers above the pages do in a call: blocks, slabs, heaps and malloc's choice.

Interrupts may come in during these calls, so nothing is told but what concerns the allocation.
"""

from __future__ import annotations

import gdb

from . import blocks, kernel
from .follow import Call, Narrator
from .kernel import constant, number
from .narrate_buddy import counted
from .pages import PageMap, page_size

Flags = dict[int, list[int]]  # by the address of the page


def all_flags() -> Flags:
    runs = ((run, blocks.flags_of(run)) for run in PageMap().walk())
    return {page: flags for run, flags in runs if flags
            for page in range(run.address, run.end, page_size())}


def length_in(flags: Flags, first: int) -> int:
    """The blocks of an allocation: up to the next 11."""
    size, last = blocks.block_size(), first
    while flags[last - last % page_size()][last % page_size() // size] != constant("OS_BLOCK_LAST"):
        last += size
    return (last - first) // size + 1


def flag_changes(before: Flags, first: int, count: int) -> list[tuple[str, str]]:
    """For the pages that these blocks lie in. Pages in a row that changed alike are told once."""
    after, unused = all_flags(), blocks.split_flags(0)
    groups: list[tuple[list[int], tuple[list[int] | None, list[int] | None]]] = []
    for page in range(first - first % page_size(), first + count * blocks.block_size(),
                      page_size()):
        change = (before.get(page), after.get(page))
        if groups and groups[-1][1] == change:
            groups[-1][0].append(page)
        elif change[0] != change[1]:
            groups.append(([page], change))
    lines = []
    for pages, (old, new) in groups:
        which = "the page at" if len(pages) == 1 else f"each of {len(pages)} pages from"
        note = ", new to this layer" if not old else ", which falls empty" if not new else ""
        lines += [f"flags of {which} {pages[0]:#x}{note}",
                  f"  before  {blocks.format_flags(old or unused)}",
                  f"  after   {blocks.format_flags(new or unused)}"]
    return [("block", line) for line in lines]


def block_take(call: Call) -> None:
    count, before = call.arguments[0], all_flags()
    lengths = blocks.block_layer()["lengths"]
    fit = next((length for length in range(count, lengths.bit_length()) if lengths >> length & 1),
               None)
    source = f"the best fit is a gap of {fit}" if fit else "no gap is that long, so it needs pages"
    call.say("block", f"take {counted(count, 'block')} of {blocks.block_size()} bytes: {source}")
    first = call.finish()
    if first:
        call.story += flag_changes(before, first, count)


def block_give(call: Call) -> None:
    first, count, before = call.arguments[1], call.arguments[2], all_flags()
    call.say("block", f"give back {counted(count, 'block')} at {first:#x}")
    place = len(call.story)  # the flags change before any page goes back
    call.finish()
    call.story[place:place] = flag_changes(before, first, count)


def block_resize(call: Call) -> None:
    first, count, before = call.arguments[1], call.arguments[2], all_flags()
    old = length_in(before, first)
    call.say("block", f"try to turn {counted(old, 'block')} at {first:#x} into {count}")
    if call.succeeds():
        call.story += flag_changes(before, first, max(old, count))


def cache_name(cache: int | gdb.Value) -> str:
    return kernel.text(kernel.pointer(cache, "os_slab_cache_t")["name"])


def slab_object(address: int) -> str | None:
    """Which object this is, if a slab holds it. The byte before an object is in a tagged block."""
    run, size = PageMap().run_at(address - 1), blocks.block_size()
    if not run or not run.is_a("PAGE_BLOCKS"):
        return None
    tag = blocks.tags_of(run)[(address - 1 - run.address) // size]
    if not constant("TAG_SLAB_FIRST") <= tag <= constant("TAG_SLAB_LAST"):
        return None
    slab = ((address - 1) // size - tag + constant("TAG_SLAB_FIRST")) * size
    cache = kernel.pointer(slab, "struct slab")["cache"]
    index, rest = divmod(address - slab - int(cache["first"]), int(cache["stride"]))
    if rest or not 0 <= index < int(cache["full"]).bit_length():
        return None
    return f"object {index} of the slab at {slab:#x}, in {cache_name(cache)}"


def use_bit(description: str) -> str:
    """With several CPUs, an object of malloc's stays live while a CPU's cache has it."""
    cached = " malloc-" in description and kernel.global_symbol("cpu_cache_take")
    return "given bit" if cached else "live bit"


def take_object(call: Call) -> int:
    """Finishes a call that may give an object of a slab."""
    result = call.finish()
    found = slab_object(result) if result else None
    if found:
        call.say("slab", f"take {found}: its {use_bit(found)} goes from 0 to 1")
    return result


def give_object(call: Call, address: int) -> int:
    """Finishes a call that may free one."""
    found, place = slab_object(address) if address else None, len(call.story)
    result = call.finish()
    if found:
        text = f"give back {found}: its {use_bit(found)} goes from 1 to 0"
        call.story.insert(place, ("slab", text))
    return result


def slab_refill(call: Call) -> None:
    cache = kernel.pointer(call.arguments[0], "os_slab_cache_t")
    if number(cache["empty"]):
        plan = "so it uses an empty one that it has kept"
    elif int(cache["flags"]) & constant("OS_SLAB_MANUAL"):
        plan = "and may not grow by itself"
    else:
        plan = "so it needs a new one"
    call.say("slab", f"{cache_name(cache)} has no partly used slab, {plan}")
    if not call.succeeds():
        call.say("slab", "no slab is to be had")


def slab_retire(call: Call) -> None:
    call.finish(quietly=True)
    surplus = number(kernel.symbol("slab_layer")["surplus"]) == call.arguments[0]
    fate = "giving back its blocks is put off" if surplus else "its cache keeps it"
    call.say("slab", f"the slab is now empty: {fate}")


def heap_block(address: int) -> tuple[int, int]:
    """The bytes and the flags of the block whose tag is here."""
    word = int(kernel.pointer(address, "struct heap_tag")["word"])
    return (word >> constant("TAG_FLAG_BITS")) * constant("HEAP_UNIT"), word


def tag_of(allocation: int) -> int:
    return allocation - int(gdb.lookup_type("struct heap_tag").sizeof)


def heap_take(call: Call) -> None:
    allocation = call.finish(quietly=True)
    if not allocation:
        call.say("heap", "no free block is found for it")
        return
    size, _ = heap_block(tag_of(allocation))
    rest, flags = heap_block(tag_of(allocation) + size)
    call.say("heap", f"take {size} bytes at {tag_of(allocation):#x}, tag included")
    if flags & constant("TAG_FREE"):
        call.say("heap", f"split: the {rest} bytes behind them stay free")


def heap_give(call: Call) -> None:
    tag = tag_of(call.arguments[1])
    size, flags = heap_block(tag)
    following, its_flags = heap_block(tag + size)
    merged = call.finish(quietly=True)
    call.say("heap", f"give back {size} bytes at {tag:#x}, tag included")
    if flags & constant("TAG_AFTER_FREE"):
        call.say("heap", f"merge with the {tag - merged} free bytes before")
    if its_flags & constant("TAG_FREE"):
        call.say("heap", f"merge with the {following} free bytes behind")
    call.say("heap", f"{merged:#x} is a free block of {heap_block(merged)[0]} bytes")


def malloc_is_heap() -> bool:
    return kernel.find_symbol("backend_alloc", "heap.c") is not None


def choice(size: int, alignment: int = 0) -> str:
    """The rule of backend_alloc() and backend_alloc_aligned()."""
    if malloc_is_heap():
        return f"{size} bytes come from the heap, as all do with MALLOC=heap"
    small, middling = constant("LARGEST_OBJECT"), constant("LARGEST_IN_BLOCKS")
    if alignment > blocks.block_size():
        return f"blocks are not aligned to {alignment}: use pages"
    if size > middling:
        return f"{size} bytes is over the {middling} that blocks serve: use pages"
    if alignment:
        return f"slabs are not aligned to {alignment}: use blocks"
    if size > small:
        return (f"{size} bytes is over the {small} that slabs serve, and up to {middling}: "
                "use blocks")
    return f"{size} bytes is within the {small} that slabs serve: use a slab"


def backend_alloc(call: Call) -> None:
    call.say("malloc", choice(call.arguments[0]))
    take_object(call)


def backend_alloc_aligned(call: Call) -> None:
    call.say("malloc", choice(call.arguments[1], call.arguments[0]))
    call.finish()


def backend_free(call: Call) -> None:
    give_object(call, call.arguments[0])


def backend_resize(call: Call) -> None:
    call.say("malloc", "resized in place" if call.succeeds() else "it is not resized in place")


def announce(layer: str, text: str) -> Narrator:
    def narrator(call: Call) -> None:
        call.say(layer, text)
        call.finish()
    return narrator


def debug_free(call: Call) -> None:
    call.finish()
    if call.arguments[0]:
        call.say("debug", f"{call.arguments[0]:#x} is poisoned, and waits in quarantine")


def reclaim(call: Call) -> None:
    call.say("reclaim", "there is no room: ask for cached memory back")
    call.say("reclaim", "try again" if call.succeeds() else "there is none left")


NARRATORS: dict[str, Narrator] = {
    "backend_alloc": backend_alloc,
    "backend_alloc_aligned": backend_alloc_aligned,
    "backend_free": backend_free,
    "backend_resize": backend_resize,
    "debug_alloc": announce("debug", "a record and red zones are added to the size"),
    "debug_free": debug_free,
    "block_take": block_take,
    "block_give": block_give,
    "block_resize": block_resize,
    "slab_refill": slab_refill,
    "slab_retire": slab_retire,
    "slab_release_surplus": announce("slab", "give back an empty slab, which a free has put off"),
    "heap_take": heap_take,
    "heap_carve": heap_take,
    "heap_carve_aligned": heap_take,
    "heap_add": announce("heap", "the pages become a new region"),
    "heap_extend": announce("heap", "the pages lengthen the last region"),
    "heap_give": heap_give,
    "run_search": announce("page", "search the map for the lowest free pages that suit"),
    "mm_reclaim": reclaim,
}
