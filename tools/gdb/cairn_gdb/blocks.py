"""Reads the block layer: two bits of flags and a tag for each block (kernel/mm/block.h)."""

from typing import Iterator, List, NamedTuple, Optional

from .pages import PageMap, Run
from .records import Record, constant, kernel_variable, require


def block_size() -> int:
    return constant("OS_BLOCK_SIZE")


def block_layer() -> Record:
    return kernel_variable("block_layer")


def split_flags(flags: int) -> List[int]:
    """The flags of each block of a page, from a descriptor's word."""
    return [flags >> 2 * index & 3 for index in range(constant("PAGE_BLOCK_COUNT"))]


def flags_of(run: Run) -> Optional[List[int]]:
    """Those of each page of a run; None if the block layer does not hold it."""
    if run.is_a("PAGE_BLOCK_SPAN"):
        return [constant("OS_BLOCK_TAKEN")] * constant("PAGE_BLOCK_COUNT")
    return split_flags(run.descriptor["flags"]) if run.is_a("PAGE_BLOCKS") else None


def format_flags(flags: List[int]) -> str:
    """Like "01 01 11 00", block 0 first."""
    return " ".join(f"{pair:02b}" for pair in flags)


def tags_of(run: Run) -> List[int]:
    """The tag of each block of a PAGE_BLOCKS page."""
    bits, tags = constant("TAG_BITS"), run.descriptor["tags"]
    return [(tags >> bits * index) % (1 << bits) for index in range(constant("PAGE_BLOCK_COUNT"))]


class Stretch(NamedTuple):
    """One allocation of blocks, or one gap of free ones. It may cross pages."""

    address: int
    live: bool
    tags: List[int]  # of its blocks, but for those of whole pages in its middle
    end: int

    @property
    def size(self) -> int:
        return self.end - self.address

    @property
    def blocks(self) -> int:
        return self.size // block_size()


def stretches(page_map: PageMap) -> Iterator[Stretch]:
    """All that the block layer holds, by rising address."""
    free, last = constant("OS_BLOCK_FREE"), constant("OS_BLOCK_LAST")
    breaks_off = "an allocation of blocks breaks off between pages"
    start, end, live = 0, 0, False  # of the stretch that is open, if it has tags
    tags: List[int] = []
    for run in page_map.runs:
        flags, goes_on = flags_of(run), bool(tags) and live
        if tags and (flags is None or run.address != end):
            require(not live, breaks_off, start)
            yield Stretch(start, live, tags, end)
            tags = []
        if flags is None:
            continue
        end, spans = run.end, run.is_a("PAGE_BLOCK_SPAN")
        require(goes_on == (spans or bool(run.descriptor["continued"])), breaks_off, run.address)
        for index, (pair, tag) in enumerate([] if spans else zip(flags, tags_of(run))):
            address = run.address + index * block_size()
            require(pair & constant("OS_BLOCK_TAKEN") or (pair == free and not (tags and live)),
                    "an allocation of blocks does not end in 11", address)
            if tags and not live and pair != free:
                yield Stretch(start, live, tags, address)
                tags = []
            if not tags:
                start, live = address, pair != free
            tags.append(tag)
            if pair == last:
                yield Stretch(start, live, tags, address + block_size())
                tags = []
    if tags:
        require(not live, breaks_off, start)
        yield Stretch(start, live, tags, end)
