"""Reads heaps (kernel/mm/heap_core.h): malloc's with MALLOC=heap, and those in domains."""

from typing import Iterator, List, NamedTuple, Optional

from .pages import PageMap, Run
from .records import Ram, Record, constant, has_struct, layout, require, variable

OVERWRITTEN = "the header of a heap block was overwritten"


class HeapBlock(NamedTuple):
    record: Record
    length: int  # in units
    live: bool
    after_free: bool

    @property
    def payload(self) -> int:
        return self.record.address + layout("heap_tag").size

    @property
    def end(self) -> int:
        return self.record.address + self.length * constant("HEAP_UNIT")


def malloc_heap() -> Optional[Record]:
    """None unless the image has MALLOC=heap, and uses malloc."""
    return variable("heap", "kernel/mm/malloc/heap.c")


def regions(ram: Ram, heap: Record) -> List[Record]:
    return list(ram.listed(heap.at("regions"), "heap_region", "link",
                           "the list of the heap's regions"))


def key_of(tagged: Record) -> int:
    """The key of the heap that sealed this block or region, if nothing has written to it."""
    word = tagged["tag.word"] & ~constant("TAG_AFTER_FREE")
    return ((tagged["tag.seal"] - word) ^ tagged.address) & 0xffffffff


def region_in(page_map: PageMap, run: Run) -> Optional[Record]:
    """The region of a heap that fills a run of pages, if one does."""
    if not has_struct("heap_region"):
        return None
    region = page_map.ram.record("heap_region", run.end - layout("heap_region").size, "a run")
    fills = region["start"] == run.address and run.address < region["first"] < region.address
    return region if fills and region["tag.word"] & ~constant("TAG_AFTER_FREE") == 0 else None


def blocks_of(ram: Ram, region: Record, key: int) -> Iterator[HeapBlock]:
    address = region["first"]
    while address != region.address:
        record = ram.record("heap_block", address, "a region of a heap")
        word = record["tag.word"]
        block = HeapBlock(record, word >> constant("TAG_FLAG_BITS"),
                          not word & constant("TAG_FREE"), bool(word & constant("TAG_AFTER_FREE")))
        require(key_of(record) == key and block.length >= constant("HEAP_MIN_LENGTH")
                and block.end <= region.address, OVERWRITTEN, address)
        yield block
        address = block.end
