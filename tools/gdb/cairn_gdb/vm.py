"""`os vm`: a walk through the page tables, which are read through the kernel's map of RAM."""

from __future__ import annotations

import re

import gdb

from . import architecture, cpus, kernel
from .command import command
from .records import linked

PAGE_SIZES = ("4K", "2M", "1G")  # by level
HALF = 1 << 38  # kernel/mm/vm/vm.h


def _has_mmu() -> bool:
    return kernel.find_symbol("vm_map") is not None


def _linear_map_offset() -> int:
    return kernel.number(kernel.symbol("linear_map_offset"))


def linear(address: int) -> int:
    """As vm_linear(): where the map of RAM has a byte that may be on a guarded stack."""
    if not _has_mmu():
        return address
    start, end = (kernel.number(kernel.symbol(name, "kernel_map.c"))
                  for name in ("stack_area", "device_area"))
    return address - (end - start) if start <= address < end else address


def _processes() -> list[gdb.Value]:
    """Those that have an address space. An image that starts none may have no table."""
    table = linked("process_table")
    if not table:
        return []
    return [process for process in kernel.walk(table.value(), "struct process", "all")
            if kernel.number(process["space"]["root"])]


def _space(address: int, pid: int | None) -> gdb.Value:
    if pid is None:
        running = cpus.current_task()
        found = [each for each in _processes() if kernel.number(each["task"]) == running]
    else:
        found = [each for each in _processes() if int(each["info"]["pid"]) == pid]
    if pid and not found:
        raise gdb.GdbError(f"no process {pid} is running")
    return found[0]["space"] if found and address < HALF else kernel.symbol("kernel_space")


def _walk(root: int, address: int) -> str:
    """Prints each step, and gives the outcome."""
    entries, offset = architecture.current().entries, _linear_map_offset()
    table = kernel.number(root - offset)
    for level in 2, 1, 0:
        shift = 12 + 9 * level
        index = (address >> shift) % 512
        entry = kernel.read_word(kernel.number(table + offset + 8 * index))
        print(f"level {level}  table {table:#012x}  entry {index:3}  {entry:#018x}")
        if not entry & kernel.constant("PTE_VALID"):
            break
        table = entries.address(entry)
        if not entries.is_table(entry, level):
            return (f"physical {table + address % (1 << shift):#x}, in a {PAGE_SIZES[level]} page, "
                    f"r{'w' if entries.writable(entry) else '-'}"
                    f"{'x' if entries.executable(entry) else '-'} "
                    f"{'user' if entry & kernel.constant('PTE_USER') else 'kernel'}"
                    f"{', uncached' if entry & kernel.constant('PTE_DEVICE') else ''}")
    return "not mapped"


@command("vm")
def vm(argument: str) -> None:
    """Walk the page tables to an address, level by level.

    Usage: os vm ADDRESS [PID]
    Without a PID, an address in the lower half is looked up in the running process.
    """
    if not _has_mmu():
        raise gdb.GdbError("not supported: this board has no MMU")
    if not argument:
        raise gdb.GdbError("give an address, and perhaps a PID")
    both = re.fullmatch(r"(.*[\w\]])\s+(\d+)", argument)
    address = kernel.number(gdb.parse_and_eval(f"(unsigned long)({both[1] if both else argument})"))
    root = kernel.number(_space(address, int(both[2]) if both else None)["root"])
    if not root:
        raise gdb.GdbError("boot has not yet built the kernel's map")
    if HALF <= address < kernel.number(-HALF):
        print(f"{address:#x} is outside every address space")
    else:
        print(f"{address:#x} is {_walk(root, address)}")
