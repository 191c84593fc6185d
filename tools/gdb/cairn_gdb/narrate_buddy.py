"""Tells the buddy allocator's splits and merges, from its free lists before and after a call.

These calls run with interrupts masked, so the difference is theirs alone. And a chunk has only one
way to fall into halves, so the difference says which steps were taken, inlined though they are.
"""

from __future__ import annotations

from typing import Iterator, NamedTuple

from . import kernel
from .follow import Call, Narrator
from .pages import PageMap, page_size


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


class Chunk(NamedTuple):
    address: int
    order: int

    @property
    def size(self) -> int:
        return page_size() << self.order

    def halves(self) -> tuple[Chunk, Chunk]:
        return (Chunk(self.address, self.order - 1),
                Chunk(self.address + self.size // 2, self.order - 1))

    def buddy(self) -> Chunk:
        return Chunk(self.address ^ self.size, self.order)

    def is_above(self, chunks: set[Chunk]) -> bool:
        """Whether one of them is a part of this one."""
        return any(0 <= each.address - self.address < self.size and each.order < self.order
                   for each in chunks)


def free_chunks() -> set[Chunk]:
    page_map = PageMap()
    return {Chunk(address, order) for order in range(kernel.constant("OS_PAGE_ORDERS"))
            for address in page_map.free_list(order)}


def splits(chunk: Chunk, left_free: set[Chunk]) -> Iterator[str]:
    if not chunk.is_above(left_free):
        return
    lower, upper = chunk.halves()
    fate = f"{upper.address:#x} stays free" if upper in left_free else f"{lower.address:#x} is used"
    yield f"split order {chunk.order} into two of order {lower.order}: {fate}"
    yield from splits(lower, left_free)
    yield from splits(upper, left_free)


def merges(chunk: Chunk, were_free: set[Chunk]) -> Iterator[str]:
    if not chunk.is_above(were_free):
        return
    lower, upper = chunk.halves()
    yield from merges(lower, were_free)
    yield from merges(upper, were_free)
    yield f"merge {lower.address:#x} and {upper.address:#x} into order {chunk.order}"


def take(call: Call) -> None:
    before = free_chunks()
    call.finish(quietly=True)
    after = free_chunks()
    if before == after:
        call.say("page", "no free chunk is large enough")
    for chunk in before - after:
        taken = (chunk.size - sum(each.size for each in after - before)) // page_size()
        call.say("page", f"take {counted(taken, 'page')} from the free chunk of order "
                         f"{chunk.order} at {chunk.address:#x}")
        for line in splits(chunk, after - before):
            call.say("page", line)


def why_unmerged(chunk: Chunk, free: set[Chunk], lazily: bool) -> str:
    if chunk.order == kernel.constant("TOP_ORDER"):
        return "there is no higher order"
    if lazily and chunk.order == kernel.constant("LAZY_ORDER"):
        return "merging it further is put off, to keep this call short"
    if chunk.buddy() in free:
        return "its buddy is free, but that merge was put off"
    return "its buddy is not a free chunk of that order"


def tell_merges(call: Call, before: set[Chunk], lazily: bool = False) -> None:
    after = free_chunks()
    for chunk in sorted(after - before):
        for line in merges(chunk, before - after):
            call.say("page", line)
        call.say("page", f"{chunk.address:#x} is free at order {chunk.order}: "
                         f"{why_unmerged(chunk, after, lazily)}")


def give(call: Call, lazily: bool = False) -> None:
    first, count = PageMap().page_address(call.arguments[0]), call.arguments[1]
    before = free_chunks()
    call.say("page", f"give back {counted(count, 'page')} at {first:#x}")
    call.finish(quietly=True)
    tell_merges(call, before, lazily)


def merge_next(call: Call) -> None:
    before = free_chunks()
    waiting = next(PageMap().free_list(kernel.constant("LAZY_ORDER")), 0)
    if call.succeeds(quietly=True):
        call.say("page", f"take up the merging of {waiting:#x}, which was put off")
        if free_chunks() == before:
            call.say("page", "its buddy is not a free chunk of that order")
        tell_merges(call, before)


NARRATORS: dict[str, Narrator] = {
    "buddy_take": take,
    "buddy_take_one": take,
    "buddy_take_top": take,
    "buddy_take_from": take,
    "buddy_give": give,
    "buddy_give_lazily": lambda call: give(call, lazily=True),
    "buddy_merge_next": merge_next,
}
