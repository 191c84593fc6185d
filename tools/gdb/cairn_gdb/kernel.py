"""Reads the kernel's memory. Layouts and constants come from the debug information."""

from __future__ import annotations

import os
import re
from typing import Iterator, Sequence

import gdb

OUR_FOLDERS = ("kernel/", "lib/", "include/os/")


class Broken(Exception):
    """A structure in the guest is damaged. The message says how."""


def is_ours(found: gdb.Symbol) -> bool:
    """An application may use any of the kernel's private names for something of its own."""
    known = gdb.lookup_global_symbol("os_system_exit")
    if not known or not found.symtab:
        return False
    top = os.path.dirname(os.path.dirname(known.symtab.filename))
    return os.path.relpath(found.symtab.filename, top or ".").startswith(OUR_FOLDERS)


def global_symbol(name: str) -> gdb.Symbol | None:
    first = gdb.lookup_global_symbol(name)
    if first is None or is_ours(first):
        return first
    # GDB gives one global of a name, but every static. So a common type leads to each file.
    files = (each.symtab.global_block() for each in gdb.lookup_static_symbols("unsigned int"))
    found = (gdb.lookup_symbol(name, block)[0] for block in files)
    return next((each for each in found if each and is_ours(each)), None)


def find_symbol(name: str, file: str = "") -> gdb.Symbol | None:
    """Ignores the selected frame, whose locals may hide a name. `file` ends a static's path."""
    found = [global_symbol(name), *filter(is_ours, gdb.lookup_static_symbols(name))]
    return next((each for each in found if each and each.symtab.filename.endswith(file)), None)


def symbol(name: str, file: str = "") -> gdb.Value:
    """The value of a global or static variable, a function or an enumerator."""
    found = find_symbol(name, file)
    if found is None:
        raise gdb.GdbError(f"this image has no `{name}`")
    return found.value()


def constant(name: str) -> int:
    return int(symbol(name))


def address_of(label: str) -> int:
    """For what has no debug information: the labels of os.ld and of the assembly files."""
    try:  # tools/link_apart.sh renames a label that the application also has
        return number(gdb.parse_and_eval(f"&__cairn_{label}"))
    except gdb.error:
        return number(gdb.parse_and_eval(f"&{label}"))


def enum_name(type_name: str, value: int) -> str:
    """As in enum_name("enum wait_kind", 1). A value that has no name comes back in digits."""
    fields = gdb.lookup_type(type_name).strip_typedefs().fields()
    return next((str(field.name) for field in fields if field.enumval == value), str(value))


def word_size() -> int:
    return int(gdb.lookup_type("void").pointer().sizeof)


def number(value: gdb.Value | int) -> int:
    """A pointer or a word, without sign."""
    return int(value) % (1 << 8 * word_size())


def pointer(address: gdb.Value | int, type_name: str) -> gdb.Value:
    return gdb.Value(number(address)).cast(gdb.lookup_type(type_name).pointer())


def read(address: int, size: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(address, size)) if size else b""


def read_word(address: int) -> int:
    return int.from_bytes(read(address, word_size()), "little")


def text(characters: gdb.Value) -> str:
    """The string in an array of char, which need not be terminated or printable."""
    data = read(number(characters.address), characters.type.sizeof).split(b"\0")[0]
    return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in data)


def offset_of(type_name: str, member: str) -> int:
    return number(pointer(0, type_name)[member].address)


def container_of(address: gdb.Value | int, type_name: str, member: str) -> gdb.Value:
    """A pointer to the structure whose `member` lies at the address."""
    return pointer(number(address) - offset_of(type_name, member), type_name)


def chain(first: gdb.Value, member: str = "next", end: int = 0) -> Iterator[gdb.Value]:
    """Follows pointers until `end`. Raises Broken on a cycle or a pointer to nowhere."""
    seen = set()
    node = first
    while number(node) != end:
        if number(node) in seen:
            raise Broken(f"the list has a cycle at {number(node):#x}")
        seen.add(number(node))
        try:
            following = node[member]
            following.fetch_lazy()
        except gdb.MemoryError:
            raise Broken(f"the list leads to {number(node):#x}, which cannot be read") from None
        yield node
        node = following


def walk(head: gdb.Value, type_name: str, member: str) -> Iterator[gdb.Value]:
    """Pointers to the objects on a list of lib/list.h. `head` is the link, not its address."""
    for link in chain(head["next"], "next", number(head.address)):
        yield container_of(link, type_name, member)


def symbol_at(address: int) -> str | None:
    """`name` or `name+offset`, if the address lies in a variable or function of the image."""
    answer = gdb.execute(f"info symbol {address:#x}", to_string=True)
    match = re.match(r"(\S+?)(?:\.\d+)?(?: \+ (\d+))? in section", answer)
    # The init sections' pages are handed out again after boot, so their symbols would mislead.
    if not match or "in section .init_" in answer:
        return None
    return f"{match[1]}+{match[2]}" if match[2] else match[1]


def call_site(return_address: int) -> str:
    """`function (file:line)` of the call that returns to the address."""
    place = gdb.find_pc_line(return_address - 1)
    if not place.symtab:
        return symbol_at(return_address) or f"{return_address:#x}"
    block = gdb.block_for_pc(return_address - 1)
    while block and not block.function:
        block = block.superblock
    function = block.function.name if block else symbol_at(return_address)
    return f"{function} ({os.path.normpath(place.symtab.filename)}:{place.line})"


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """The first row is the heading."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    for row in rows:
        print("  ".join(str(cell).ljust(width) for cell, width in zip(row, widths)).rstrip())
