"""Reads the page map and the buddy allocator's free lists (kernel/mm/map.h)."""

from bisect import bisect_right
from functools import cached_property
from typing import Iterator, List, NamedTuple, Optional

import gdb

from .records import Ram, Record, constant, kernel_variable, layout, require


def page_size() -> int:
    return constant("PAGE_BLOCK_COUNT") * constant("OS_BLOCK_SIZE")


class Bank(NamedTuple):
    span: range  # of addresses
    descriptors: int


class Run(NamedTuple):
    """Pages in a row, and the descriptor that speaks for them."""

    address: int
    pages: int
    descriptor: Record

    @property
    def size(self) -> int:
        return self.pages * page_size()

    @property
    def end(self) -> int:
        return self.address + self.size

    def is_a(self, state: str) -> bool:
        return self.descriptor["state"] == constant(state)


class PageMap:
    """The map as it is now: make a new one when the guest has run."""

    def __init__(self) -> None:
        self.header = kernel_variable("page_map")
        self.counts = kernel_variable("page_counts")
        if not self.header["descriptors"] or not self.counts["total"]:
            raise gdb.GdbError("the page layer has not started yet; continue to main first")
        self.banks: List[Bank] = []
        for bank in self.header.array("banks", "bank"):
            if bank["count"] == 0:
                break
            require(bank["count"] * layout("page").size < self.header["bytes"],
                    "a bank of RAM is larger than the page map", bank.address)
            start = bank["first_frame"] * page_size()
            self.banks.append(Bank(range(start, start + bank["count"] * page_size()),
                                   bank["pages"]))
        self.ram = Ram([bank.span for bank in self.banks])

    def bank_of(self, address: int) -> Optional[Bank]:
        return next((bank for bank in self.banks if address in bank.span), None)

    def descriptor(self, address: int) -> Optional[Record]:
        """That of the page which holds an address; None outside RAM."""
        bank = self.bank_of(address)
        if bank is None:
            return None
        index = (address - bank.span.start) // page_size()
        return self._read(bank.descriptors + index * layout("page").size)

    def _read(self, descriptor: int) -> Record:
        return self.ram.record("page", descriptor, "the page map")

    def page_address(self, descriptor: int) -> Optional[int]:
        """The page that a `struct page *` describes; None for a list's head or a guard."""
        for bank in self.banks:
            index, rest = divmod(descriptor - bank.descriptors, layout("page").size)
            if rest == 0 and bank.span.start + index * page_size() in bank.span:
                return bank.span.start + index * page_size()
        return None

    def _run(self, bank: Bank, address: int) -> Run:
        page = self.descriptor(address)
        assert page is not None
        state, pages = page["state"], 1
        require(constant("PAGE_INNER") != state < constant("PAGE_GUARD"),
                "a page belongs to no run", address)
        if state == constant("PAGE_FREE"):
            pages = 1 << page["order"] if page["order"] < constant("OS_PAGE_ORDERS") else 0
        elif state in (constant("PAGE_USED"), constant("PAGE_BLOCK_SPAN")):
            pages = page["count"]
        require(0 < pages * page_size() <= bank.span.stop - address,
                "a run of pages has an impossible length", address)
        return Run(address, pages, page)

    def walk(self) -> Iterator[Run]:
        """Every run, by rising address."""
        for bank in self.banks:
            address = bank.span.start
            while address < bank.span.stop:
                run = self._run(bank, address)
                yield run
                address = run.end

    @cached_property
    def runs(self) -> List[Run]:
        return list(self.walk())

    def run_at(self, address: int) -> Optional[Run]:
        """The run that holds an address; None outside RAM. Reads only the descriptors near it."""
        bank = self.bank_of(address)
        if bank is None:
            return None
        start = address - address % page_size()
        for near in range(start, bank.span.start - 1, -page_size())[:constant("TOP_PAGES")]:
            page = self.descriptor(near)
            if page and page["state"] != constant("PAGE_INNER"):
                run = self._run(bank, near)
                require(address < run.end, "a page belongs to no run", start)
                return run
        return self.runs[bisect_right([run.address for run in self.runs], address) - 1]

    def list_head(self, order: int) -> Record:
        """Its "chunks" is the length of the list."""
        return self._read(self.header["descriptors"] + order * layout("page").size)

    def free_list(self, order: int) -> Iterator[int]:
        """The addresses of the free chunks of an order, in the order they will be taken."""
        base, what = self.header["descriptors"], f"the free list of order {order}"
        head = chunk = self.list_head(order)
        while True:
            following = base + chunk["next"]
            address = self.page_address(following)
            require(address is not None or following == head.address,
                    f"{what} leads out of the map", chunk.address)
            require(base + self._read(following)["prev"] == chunk.address,
                    f"{what} has a cycle or a link that does not lead back", chunk.address)
            if address is None:
                return
            chunk = self._read(following)
            yield address
