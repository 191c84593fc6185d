"""The invariants of the memory layers. Each check raises Broken, or says what it has walked."""

from collections import Counter, defaultdict
from typing import Dict, List, Set

from . import heap, slabs
from .allocations import LIVE_RECORDS, QUARANTINE, Memory
from .blocks import Stretch, block_layer, block_size, stretches
from .kernel import read, word_size
from .memory import counted
from .pages import Bank, Run, page_size
from .records import Record, constant, kernel_variable, layout, linked, require


def _check_inner_pages(bank: Bank, runs: List[Run]) -> None:
    """Compares two columns of the whole map at once, as it may have millions of descriptors."""
    shape, count = layout("page"), (bank.span.stop - bank.span.start) // page_size()
    descriptors = read(bank.descriptors, count * shape.size)
    for column, inner in (("state", constant("PAGE_INNER")), ("order", constant("NO_ORDER"))):
        found = descriptors[shape.offset(column)::shape.size]
        for run in runs:
            first = (run.address - bank.span.start) // page_size()
            require(found.count(inner, first + 1, first + run.pages) == run.pages - 1,
                    "two runs of pages overlap", run.address)


def _check_free_list(memory: Memory, order: int, chunks: Set[int]) -> None:
    head, size = memory.list_head(order), page_size() << order
    require(set(memory.free_list(order)) == chunks and head["chunks"] == len(chunks),
            f"the free list of order {order} does not match the map", head.address)
    unmerged = linked("buddy_unmerged")
    may_wait = order == constant("TOP_ORDER") or (
        order == constant("LAZY_ORDER") and unmerged and int(unmerged.value()))
    for chunk in sorted(chunks):
        require(chunk % size == 0, "a free chunk is not aligned to its size", chunk)
        require(may_wait or chunk ^ size not in chunks, "two free buddies are not merged", chunk)


def check_pages(memory: Memory) -> str:
    counts, chunks, used, reserved = memory.counts, defaultdict(set), 0, 0
    for run in memory.runs:
        if run.is_a("PAGE_FREE"):
            chunks[run.descriptor["order"]].add(run.address)
            continue
        require(run.descriptor["order"] == constant("NO_ORDER"),
                "a page that is not free has an order", run.address)
        if run.is_a("PAGE_RESERVED"):
            reserved += 1
        else:
            used += run.pages
    for index, bank in enumerate(memory.banks):
        runs = [run for run in memory.runs if run.address in bank.span]
        for run in runs:
            require(run.descriptor["bank"] == index, "a page is in the wrong bank", run.address)
        _check_inner_pages(bank, runs)
    for order in range(constant("OS_PAGE_ORDERS")):
        _check_free_list(memory, order, chunks[order])
    require((used, reserved) == (counts["used"], counts["reserved"]),
            "the page counters do not match the map", counts.address)
    require(used <= counts["allowed"] <= counts["total"] - reserved,
            "more pages are promised than are free", counts.address)
    return counted(len(memory.runs), "run")


def _check_gap(memory: Memory, gap: Stretch) -> None:
    require(set(gap.tags) == {constant("TAG_NONE")}, "a free block has a tag", gap.address)
    for address in (gap.address, gap.end - block_size()):
        require(memory.ram.record("block", address, "the page map")["length"] == gap.blocks,
                "a free block was overwritten", address)


def check_blocks(memory: Memory) -> str:
    layer, found = block_layer(), list(stretches(memory))
    gaps: Dict[int, Set[int]] = defaultdict(set)
    for run in memory.runs:
        require(not run.is_a("PAGE_BLOCKS") or run.descriptor["flags"],
                "a page of free blocks was not given back", run.address)
    for stretch in found:
        if not stretch.live:
            _check_gap(memory, stretch)
            gaps[stretch.blocks].add(stretch.address)
        require(constant("TAG_MALLOC") not in stretch.tags[1:],
                "a block has malloc's tag, but starts no allocation", stretch.address)
    for length, head in list(enumerate(layer.array("gaps", "os_link")))[1:]:
        what = f"the list of gaps of {counted(length, 'block')}"
        listed = {gap.address for gap in memory.ram.listed(head.address, "block", "link", what)}
        require(listed == gaps[length] and layer["lengths"] >> length & 1 == bool(listed),
                f"{what} does not match the flags", head.address)
    require(sum(each.blocks for each in found if each.live) == layer["used"]
            and sum(each.size for each in found) == layer["pages"] * page_size(),
            "the block counters do not match the flags", layer.address)
    return counted(sum(each.live for each in found), "allocation")


def _check_tags(stretch: Stretch) -> None:
    first, tagged = constant("TAG_SLAB_FIRST"), 0
    if slabs.is_slab(stretch):
        tagged = stretch.blocks if stretch.blocks <= constant("SLAB_BLOCKS") else 1
    rest = {constant("TAG_NONE"), constant("TAG_MALLOC")}
    require(stretch.tags[:tagged] == list(range(first, first + tagged))
            and rest.issuperset(stretch.tags[tagged:]), "a block has the wrong tag",
            stretch.address)


def _chain(memory: Memory, first: int, what: str) -> Set[int]:
    return {slab.address for slab in memory.ram.chained(first, "slab", "link.next", what)}


def _check_cache(memory: Memory, cache: Record, own: List[slabs.Slab]) -> None:
    name = f"cache {cache.text('name')}"
    what = f"the list of partial slabs of {name}"
    listed = memory.ram.listed(cache.at("partial"), "slab", "link", what)
    partial = {slab.address for slab in listed}
    require(partial == {slab.header.address for slab in own
                        if slab.header["live"] not in (0, cache["full"])},
            f"{what} does not match the slabs", cache.address)
    what = f"the list of empty slabs of {name}"
    require(_chain(memory, cache["empty"], what)
            == {slab.header.address for slab in own if slab.header["live"] == 0},
            f"{what} does not match the slabs", cache.address)
    used = sum(bin(slab.header["live"]).count("1") for slab in own)
    require((len(own), used) == (cache["slabs"], cache["used"]),
            f"the counters of {name} do not match its slabs", cache.address)


def _check_cpu_caches(found: List[slabs.Slab]) -> None:
    expected = {(at, slab.cache["stride"]) for slab in found for at in slab.cached_objects()}
    for each in slabs.cpu_bins():
        for at in each.objects:
            require((at, each.size) in expected,
                    f"the cache of CPU {each.cpu} holds what is not a free object", at)
            expected.remove((at, each.size))
    for at, _ in expected:
        require(False, "an object is neither in use, nor free, nor in a CPU's cache", at)


def check_slabs(memory: Memory) -> str:
    for stretch in stretches(memory):
        _check_tags(stretch)
    found = slabs.all_slabs(memory)
    if not memory.caches:
        return "no caches"
    layer = kernel_variable("slab_layer")
    surplus = _chain(memory, layer["surplus"], "the list of surplus slabs")
    require(surplus <= {slab.header.address for slab in found if slab.header["live"] == 0},
            "the list of surplus slabs does not match the slabs", layer.address)
    by_cache = defaultdict(list)
    for slab in found:
        require(slab.stretch.blocks == slab.cache["blocks"], "a slab does not match its blocks",
                slab.header.address)
        if slab.header.address not in surplus:
            by_cache[slab.cache.address].append(slab)
    for address, cache in memory.caches.items():
        _check_cache(memory, cache, by_cache[address])
    _check_cpu_caches(found)
    return f"{counted(len(found), 'slab')} of {counted(len(memory.caches), 'cache')}"


def check_domains(memory: Memory) -> str:
    owned: Dict[int, int] = Counter()
    pinned: Dict[int, int] = Counter()
    ids = [domain["id"] for domain in memory.domains]
    for index, domain in enumerate(memory.domains):
        require(domain["self"] == domain.address and (index == 0 or ids[index - 1] < ids[index]),
                "a domain was overwritten", domain.address)
    for run in memory.runs:
        owner = run.descriptor["owner"]
        if run.is_a("PAGE_USED") and owner >= constant("OWNER_FIRST_DOMAIN"):
            require(owner in ids, "a run of pages belongs to no domain", run.address)
            owned[owner] += run.pages
            pinned[owner] += run.pages * run.descriptor["pinned"]
    for domain in memory.domains:
        name, held = f"domain {domain.text('name')}", (owned[domain["id"]], pinned[domain["id"]])
        require(domain["used"] <= domain["guarantee"] + domain["extra"],
                f"{name} has more pages than it is allowed", domain.address)
        # A call that is under way may have paid for pages that it has yet to take.
        require(domain["calls"] or held == (domain["used"], domain["pinned"]),
                f"the counters of {name} do not match the map", domain.address)
    counts = memory.counts
    contracted = sum(max(domain["used"], domain["guarantee"]) for domain in memory.domains)
    require(counts["total"] - counts["reserved"] - counts["allowed"]
            == contracted - sum(owned.values()),
            "the pages kept back do not match the guarantees", counts.address)
    return counted(len(ids), "domain")


def _check_region(memory: Memory, core: Record, region: Record) -> List[heap.HeapBlock]:
    require(heap.key_of(region) == core["key"], "the end of a region was overwritten",
            region.address)
    run = memory.run_at(region["start"])
    require(run and run.is_a("PAGE_USED") and run.address == region["start"]
            and run.descriptor["owner"] == constant("OWNER_MALLOC_HEAP")
            and run.end == region.address + region.shape.size,
            "a region does not match its run of pages", region.address)
    blocks, after_free = list(heap.blocks_of(memory.ram, region, core["key"])), False
    for block in blocks:
        require(block.after_free == after_free, heap.OVERWRITTEN, block.record.address)
        require(block.live or not after_free, "two free blocks were not merged", block.payload)
        after_free = not block.live
        require(block.live or memory.ram.read(block.end - 4, 4)
                == block.length.to_bytes(4, "little"), "a free block was written to", block.payload)
    return blocks


def _class_of(core: Record, length: int) -> int:
    shift = max((length >> core["fineness"]).bit_length() - 1, 0)
    return (shift << core["fineness"]) + (length >> shift)


def _check_heap_lists(memory: Memory, core: Record, free: Dict[int, heap.HeapBlock]) -> None:
    bitmap = int.from_bytes(core.raw("maps"), "little")
    if core["top"]:
        top = free.pop(core["top"], None)
        require(top and top.end == core["last"], "the top is not the last free block", core.address)
    for index in range(core["classes"]):
        back, what = core["lists"] + index * word_size(), f"free list {index}"
        first = int.from_bytes(memory.ram.read(back, word_size()), "little")
        require(bitmap >> index & 1 == bool(first), f"the bitmap does not match {what}", back)
        for record in memory.ram.chained(first, "heap_block", "next", what):
            block = free.pop(record.address, None)
            require(block and record["back"] == back and _class_of(core, block.length) == index,
                    f"{what} does not match the blocks", record.address)
            back = record.at("next")
    require(not free, "a free block is on no list", min(free, default=0))


def check_heap(memory: Memory) -> str:
    core = heap.malloc_heap()
    if core is None:
        return ""
    blocks = [block for region in heap.regions(memory.ram, core)
              for block in _check_region(memory, core, region)]
    unit = constant("HEAP_UNIT")
    require(sum(block.length for block in blocks if block.live) * unit == core["used"]
            and sum(block.length for block in blocks) * unit == core["size"],
            "the counters do not match the blocks", core.address)
    _check_heap_lists(memory, core, {each.record.address: each for each in blocks if not each.live})
    return counted(len(blocks), "block")


def _is_filled(data: bytes, fill: str) -> bool:
    return data.count(constant(fill)) == len(data)


def _check_red_zones(memory: Memory, record: Record) -> None:
    start, size = record["allocation.address"], record["allocation.size"]
    zone = constant("RED_ZONE")
    require(memory.ram.holds(start, size + zone), "the record of an allocation was overwritten",
            record.address)
    require(_is_filled(memory.ram.read(start + size, zone), "FILL_RED"),
            "write past the end of an allocation", start)
    require(_is_filled(record.raw("red_zone"), "FILL_RED"),
            "write before the start of an allocation", record.address + record.shape.size)


def check_records(memory: Memory) -> str:
    """What DEBUG=1 adds: red zones, and the poison of what is in quarantine."""
    if linked(*LIVE_RECORDS) is None:
        return ""
    live, freed = memory.records(*LIVE_RECORDS), memory.records(*QUARANTINE)
    for record in live + freed:
        _check_red_zones(memory, record)
    for record in freed:
        start, size = record["allocation.address"], record["allocation.size"]
        require(_is_filled(read(start, min(size, constant("FILL_LIMIT"))), "FILL_FREED"),
                "write after free", start)
    return f"{len(live)} live, {len(freed)} in quarantine"
