"""The commands that show the memory layers: os mem, pages, blocks, slabs, domains and leaks."""

from collections import defaultdict
from itertools import islice
from typing import Dict, Iterable, List, Sequence, Tuple

import gdb

from . import heap, slabs
from .allocations import LIVE_RECORDS, Memory
from .blocks import block_layer, block_size, flags_of, format_flags, stretches
from .command import command
from .kernel import call_site, number, word_size
from .pages import PageMap, Run, page_size
from .records import Record, constant, linked, variable

ADDRESSES_SHOWN = 3


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def parse_address(argument: str) -> int:
    """Any expression. An array, a function or a structure stands for its address."""
    value = gdb.parse_and_eval(argument)
    if value.type.strip_typedefs().code in (gdb.TYPE_CODE_ARRAY, gdb.TYPE_CODE_FUNC,
                                            gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        if value.address is None:
            raise gdb.GdbError(f"{argument} is not in memory, so it has no address")
        value = value.address
    return number(value)


def no_argument(argument: str) -> None:
    if argument:
        raise gdb.GdbError("takes no argument")


def _table(headings: str, rows: Sequence[Sequence[object]]) -> None:
    """Columns of numbers go to the right."""
    lines = [headings.split(), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    numeric = [any(isinstance(cell, int) for cell in column) for column in zip(*rows)]
    for line in lines:
        print("  ".join(cell.rjust(width) if right else cell.ljust(width)
                        for cell, width, right in zip(line, widths, numeric)).rstrip())


def _some(addresses: Iterable[int]) -> str:
    first = list(islice(addresses, ADDRESSES_SHOWN + 1))
    return " ".join([hex(address) for address in first[:ADDRESSES_SHOWN]]
                    + ["..."] * (len(first) > ADDRESSES_SHOWN))


def _used_objects(cache: Record) -> int:
    return cache["used"] - slabs.cached_count(cache)


def _free_objects(cache: Record) -> int:
    return cache["slabs"] * slabs.capacity(cache) - _used_objects(cache)


def _malloc_rows(memory: Memory, spare: int) -> List[Sequence[object]]:
    """`spare` is what malloc could have of the pages and blocks, in bytes."""
    counts = variable("malloc_counts")
    if counts is None or heap.malloc_heap():
        return []
    spare += sum(_free_objects(cache) * cache["stride"] for cache in memory.caches.values()
                 if slabs.serves_malloc(cache))
    cached = sum(each.size * len(each.objects) for each in slabs.cpu_bins())
    return [("malloc", "byte", counts["used"] - cached, spare, counts["peak"])]


@command("mem")
def show_mem(argument: str) -> None:
    """Show how much each memory layer has in use, has free, and has had in use at most.
Usage: os mem

Each layer lives on those before it: the slabs are among the used blocks, and the blocks are among
the used pages. What malloc has free includes the pages that no domain is promised."""
    no_argument(argument)
    memory, blocks, core = Memory(), block_layer(), heap.malloc_heap()
    pages, caches = memory.counts, memory.caches.values()
    usable = pages["total"] - pages["reserved"]
    unpromised = (pages["allowed"] - pages["used"]) * page_size()
    free_blocks = blocks["pages"] * constant("PAGE_BLOCK_COUNT") - blocks["used"]
    print(f"RAM: {pages['total'] * page_size() // 1024} KiB in {pages['total']} pages, "
          f"{pages['reserved']} reserved, {usable - pages['allowed']} promised to domains")
    rows: List[Sequence[object]] = [
        ("pages", f"{page_size()} bytes", pages["used"], usable - pages["used"], pages["peak"]),
        ("blocks", f"{block_size()} bytes", blocks["used"], free_blocks, blocks["peak"]),
        ("slabs", "object", sum(map(_used_objects, caches)),
         sum(map(_free_objects, caches)), "-"),
        *_malloc_rows(memory, unpromised + free_blocks * block_size())]
    if core:
        rows.append(("malloc", "byte", core["used"], core["size"] - core["used"] + unpromised,
                     core["peak"]))
    _table("LAYER UNIT USED FREE PEAK", rows)


@command("pages")
def show_pages(argument: str) -> None:
    """Show the buddy allocator's free lists.
Usage: os pages

A line for each order: the pages in one chunk, how many such chunks are free, and the first few in
the order that they will be taken."""
    no_argument(argument)
    page_map = PageMap()
    chunks = [page_map.list_head(order)["chunks"] for order in range(constant("OS_PAGE_ORDERS"))]
    _table("ORDER PAGES CHUNKS FIRST",
           [(order, 1 << order, count, _some(page_map.free_list(order)))
            for order, count in enumerate(chunks)])
    free = sum(count << order for order, count in enumerate(chunks))
    print(f"{counted(free, 'page')} free, of {page_size()} bytes each")


def _print_flags(run: Run) -> None:
    flags = flags_of(run)
    if flags:
        print(f"{run.address:#x}  {format_flags(flags)}"
              + (f"  ({run.pages} pages alike)" if run.pages > 1 else ""))


def _print_blocks_at(page_map: PageMap, address: int) -> None:
    found = next((each for each in stretches(page_map) if each.address <= address < each.end), None)
    if found is None:
        raise gdb.GdbError(f"{address:#x} is not in the block layer; try `os whatis {address:#x}`")
    for run in page_map.runs:
        if run.address < found.end and found.address < run.end:
            _print_flags(run)
            if run.address <= address < run.end:
                index = address % page_size() // block_size()
                print(" " * (len(hex(run.address)) + 2 + 3 * index) + "^^")
    print(f"{address:#x} is in {'an allocation' if found.live else 'a gap'} of "
          f"{counted(found.blocks, 'block')} ({found.size} bytes) at {found.address:#x}")


@command("blocks")
def show_blocks(argument: str) -> None:
    """Show the flags of the pages that are cut into blocks.
Usage: os blocks [ADDRESS]

00 is a free block, 01 a taken one, and 11 the last of its allocation. With an address, which may
be any expression, show only the pages of the allocation or gap there, and point at its block."""
    page_map = PageMap()
    if argument:
        _print_blocks_at(page_map, parse_address(argument))
        return
    for run in page_map.walk():
        _print_flags(run)
    layer = block_layer()
    free = layer["pages"] * constant("PAGE_BLOCK_COUNT") - layer["used"]
    print(f"{counted(layer['pages'], 'page')}: {counted(layer['used'], 'block')} used, {free} free "
          "(00 free, 01 taken, 11 last)")


@command("slabs")
def show_slabs(argument: str) -> None:
    """Show the slab caches.
Usage: os slabs

A line for each cache: the size of an object in bytes, the objects in use, free and in use at most,
the slabs with their size in bytes, and the requests that failed. A cache of malloc appears at its
first use. What CPUs have cached counts as free."""
    no_argument(argument)
    rows = [(cache.text("name"), cache["size"], _used_objects(cache), _free_objects(cache),
             cache["peak"], cache["slabs"], cache["blocks"] * block_size(), cache["failures"])
            for cache in Memory().caches.values()]
    if rows:
        _table("CACHE SIZE USED FREE PEAK SLABS SLAB-SIZE FAILED", rows)
    else:
        print("No slab cache is in use.")


@command("domains")
def show_domains(argument: str) -> None:
    """Show the memory domains.
Usage: os domains

A line for each, in pages: its guarantee and extra allowance, what it has in use, has had at most
and has pinned. Then the requests that failed, and the tasks and heaps that live in it."""
    no_argument(argument)
    unlimited = (1 << 8 * word_size()) - 1
    rows = [(domain["id"], domain.text("name"), domain["guarantee"],
             "any" if domain["extra"] == unlimited else domain["extra"],
             *(domain[name] for name in ("used", "peak", "pinned", "failures", "users")))
            for domain in Memory().domains]
    if rows:
        _table("ID DOMAIN GUARANTEE EXTRA USED PEAK PINNED FAILED USERS", rows)
    else:
        print("There are no domains.")


def _print_by_site(records: List[Record]) -> None:
    sites: Dict[int, List[Record]] = defaultdict(list)
    for record in records:
        sites[record["allocation.site"]].append(record)
    rows = [(sum(record["allocation.size"] for record in made), len(made), call_site(site),
             _some(record["allocation.address"] for record in made))
            for site, made in sites.items()]
    if rows:
        _table("BYTES COUNT CALLER ADDRESSES", sorted(rows, reverse=True))
    print(f"{counted(len(records), 'live allocation')} from malloc and slab caches, "
          f"{sum(row[0] for row in rows)} bytes as asked for")


def _print_by_size(groups: Dict[Tuple[int, str, str], List[int]], which: str) -> None:
    rows = [(size * len(addresses), len(addresses), size, layer, owner, _some(addresses))
            for (size, layer, owner), addresses in groups.items()]
    if rows:
        _table("BYTES COUNT SIZE LAYER OWNER ADDRESSES", sorted(rows, reverse=True))
    print(f"{counted(sum(row[1] for row in rows), which)}, "
          f"{sum(row[0] for row in rows)} bytes as rounded up")


@command("leaks")
def show_leaks(argument: str) -> None:
    """List what is allocated and not yet freed, the most bytes first.
Usage: os leaks

Allocations are grouped by size, layer and owner. With DEBUG=1, those from malloc and slab caches
are grouped by the line that made them. A leak is a group that keeps growing."""
    no_argument(argument)
    memory, has_sites = Memory(), linked(*LIVE_RECORDS) is not None
    if has_sites:
        _print_by_site(memory.records(*LIVE_RECORDS))
    groups: Dict[Tuple[int, str, str], List[int]] = defaultdict(list)
    for each in memory.allocations():
        if not (has_sites and (each.owner == "malloc" or each.layer == "slab")):
            groups[each.size, each.layer, each.owner].append(each.address)
    if not has_sites:
        _print_by_size(groups, "live allocation")
        print("DEBUG=1 adds the call sites of malloc and of slab caches.")
    elif groups:
        print()
        _print_by_size(groups, "other allocation")
