"""Reads the kernel's structures by the thousand: one transfer each, decoded by the debug
information. Nothing that is read is trusted, and no pointer is followed out of RAM."""

from functools import lru_cache
from typing import Dict, Iterator, List, NamedTuple, Optional, Tuple

import gdb

from .kernel import Broken, global_symbol, read

# An application may have a `struct page` or a `heap` of its own.
KERNEL_FILES = ("kernel/mm/", "kernel/sched/", "kernel/cpu.", "include/os/")


def require(holds: object, what: str, address: int) -> None:
    if not holds:
        raise Broken(f"{what}, at {address:#x}")


def _symbol(name: str, domain: int, files: Tuple[str, ...]) -> Optional[gdb.Symbol]:
    for symbol in gdb.lookup_static_symbols(name, domain):
        if symbol.symtab and any(file in symbol.symtab.filename for file in files):
            return symbol
    return None


def _needed(name: str, domain: int) -> gdb.Symbol:
    symbol = _symbol(name, domain, KERNEL_FILES)
    if symbol is None:
        raise gdb.GdbError(f"this image has no `{name}`")
    return symbol


@lru_cache(maxsize=None)
def constant(name: str) -> int:
    """The value of one of the kernel's enumerators."""
    return int(_needed(name, gdb.SYMBOL_VAR_DOMAIN).value())


@lru_cache(maxsize=None)
def linked(name: str, file: str = "") -> Optional[gdb.Symbol]:
    """A global, or a static of `file`; None if the linker has left it out as unused."""
    symbol = (_symbol(name, gdb.SYMBOL_VAR_DOMAIN, (file,)) if file
              else global_symbol(name))
    return symbol if symbol and address_of(symbol) else None


def address_of(symbol: gdb.Symbol) -> int:
    try:
        address = symbol.value().address
    except gdb.error:  # declared in a header, but not in the image
        return 0
    return 0 if address is None else int(address)


class Field(NamedTuple):
    offset: int
    size: int
    signed: bool
    step: int  # the size of an element, if it is an array


class Layout:
    """Where the members of a structure lie. Those of inner ones are named like "link.next"."""

    def __init__(self, struct: gdb.Type) -> None:
        self.size: int = struct.sizeof
        self.fields: Dict[str, Field] = {}
        self._add(struct, "", 0)

    def _add(self, struct: gdb.Type, prefix: str, base: int) -> None:
        for member in struct.fields():
            assert member.type is not None and member.bitpos is not None
            kind, offset = member.type.strip_typedefs(), base + member.bitpos // 8
            if member.name:
                signed = kind.code == gdb.TYPE_CODE_INT and kind.is_signed
                step = kind.target().sizeof if kind.code == gdb.TYPE_CODE_ARRAY else kind.sizeof
                self.fields[prefix + member.name] = Field(offset, kind.sizeof, signed, step)
            if kind.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
                self._add(kind, f"{prefix}{member.name}." if member.name else prefix, offset)

    def offset(self, name: str) -> int:
        return self.fields[name].offset


@lru_cache(maxsize=None)
def layout(struct: str) -> Layout:
    kind = _needed(struct, gdb.SYMBOL_STRUCT_DOMAIN).type
    assert kind is not None
    return Layout(kind)


@lru_cache(maxsize=None)
def has_struct(struct: str) -> bool:
    return _symbol(struct, gdb.SYMBOL_STRUCT_DOMAIN, KERNEL_FILES) is not None


class Record:
    """A copy of one structure: record["member"] is a number."""

    def __init__(self, shape: Layout, address: int, data: Optional[bytes] = None) -> None:
        self.shape, self.address = shape, address
        self.data = read(address, shape.size) if data is None else data

    def __getitem__(self, name: str) -> int:
        offset, size, signed, _ = self.shape.fields[name]
        return int.from_bytes(self.data[offset:offset + size], "little", signed=signed)

    def at(self, name: str) -> int:
        """The address of a member."""
        return self.address + self.shape.offset(name)

    def raw(self, name: str) -> bytes:
        offset, size, _, _ = self.shape.fields[name]
        return self.data[offset:offset + size]

    def text(self, name: str) -> str:
        return self.raw(name).split(b"\0")[0].decode("ascii", "backslashreplace")

    def array(self, name: str, struct: str) -> List["Record"]:
        data, step = self.raw(name), self.shape.fields[name].step
        return [Record(layout(struct), self.at(name) + offset, data[offset:offset + step])
                for offset in range(0, len(data), step)]


def variable(name: str, file: str = "") -> Optional[Record]:
    """A variable that is a structure, or None if it is not linked in."""
    symbol = linked(name, file)
    if symbol is None or symbol.type is None:
        return None
    return Record(Layout(symbol.type.strip_typedefs()), address_of(symbol))


def kernel_variable(name: str, file: str = "") -> Record:
    """The same for one that every image has."""
    record = variable(name, file)
    if record is None:
        raise gdb.GdbError(f"this image has no `{name}`")
    return record


class Ram:
    """The guest's RAM as it is now. Neighbouring structures come in one transfer."""

    WINDOW = 1024

    def __init__(self, ranges: List[range]) -> None:
        self.ranges = ranges
        self._windows: Dict[int, bytes] = {}

    def holds(self, address: int, size: int = 1) -> bool:
        return any(address in span and address + size <= span.stop for span in self.ranges)

    def read(self, address: int, size: int) -> bytes:
        skipped = address % self.WINDOW
        starts = range(address - skipped, address + size, self.WINDOW)
        for start in starts:
            if start not in self._windows:
                self._windows[start] = read(start, self.WINDOW)
        return b"".join(self._windows[start] for start in starts)[skipped:skipped + size]

    def record(self, struct: str, address: int, what: str) -> Record:
        """Follows a pointer. `what` names where it was found, in case it is wild."""
        shape = layout(struct)
        try:
            if address % 4 == 0 and self.holds(address, shape.size):
                return Record(shape, address, self.read(address, shape.size))
        except gdb.MemoryError:
            pass
        raise Broken(f"{what} has a wild pointer, {address:#x}")

    def listed(self, head: int, struct: str, member: str, what: str) -> Iterator[Record]:
        """Walks a list of os_links. Each must point back, so no cycle goes unnoticed."""
        link = self.record("os_link", head, what)
        while True:
            following = self.record("os_link", link["next"], what)
            require(following["prev"] == link.address,
                    f"{what} has a cycle or a link that does not lead back", link.address)
            if following.address == head:
                return
            link = following
            yield self.record(struct, link.address - layout(struct).offset(member), what)

    def chained(self, first: int, struct: str, member: str, what: str) -> Iterator[Record]:
        """Walks a list that ends with NULL."""
        seen = set()
        while first:
            require(first not in seen, f"{what} has a cycle", first)
            seen.add(first)
            record = self.record(struct, first, what)
            yield record
            first = record[member]


def _forget(_event: object) -> None:
    constant.cache_clear()
    linked.cache_clear()
    layout.cache_clear()
    has_struct.cache_clear()


gdb.events.new_objfile.connect(_forget)
