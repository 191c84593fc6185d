"""The ways in which a loader may start kernel8.img, and the RAM that it may find."""

import re
import struct
import subprocess

import pytest

from harness import run

MIB = 1 << 20
VIRT_RAM = 0x40000000
SCRIPT = "vm\nrun hello\n"


def test_header(cairn):
    elf = cairn.elf("rpi4")
    cairn.launch_command("rpi4")
    image = (elf.parent / "kernel8.img").read_bytes()
    offset, size, flags, magic = struct.unpack_from("<8xQQQ24xI", image)
    symbols = {name: int(value, 16)
               for value, name in re.findall(r"(\w+) \w (\w+)", run(["nm", elf]).output)}
    assert (offset, flags, magic) == (0, 0b1010, 0x644d5241)
    assert size == symbols["_heap_start"] - symbols["_start"] > len(image)


def test_entry_at_el1(cairn):
    status, output = cairn.run("rpi4", input=SCRIPT, QEMU_FLAGS="-machine virtualization=off")
    assert status == 0 and "hello exited with status 0" in output, output


@pytest.mark.parametrize("loaded, runs", [(0x80000, 2 * MIB), (6 * MIB, 6 * MIB),
                                          (2 * MIB - 0x2000, 2 * MIB),
                                          (63 * MIB, 66 * MIB)])
def test_load_address(cairn, tmp_path, loaded, runs):
    """QEMU obeys the header's offset. In the last case the devicetree lies in the way."""
    cairn.launch_command("rpi4")
    image = bytearray((cairn.elf("rpi4").parent / "kernel8.img").read_bytes())
    struct.pack_into("<Q", image, 8, loaded)
    (tmp_path / "moved").write_bytes(image)
    status, output = cairn.run("rpi4", input=SCRIPT, QEMU_FLAGS=f"-kernel {tmp_path}/moved")
    assert status == 0 and "hello exited with status 0" in output, output
    assert int(re.search(r"(0x\w+) +4K  r-x kernel  text", output)[1], 16) == VIRT_RAM + runs


def test_8_gib_with_holes(cairn, tmp_path):
    """The banks of the largest Pi 4, moved up to where virt has its RAM."""
    banks = [(0, 0x3b400000), (0x40000000, 0xfc000000), (0x100000000, 0x200000000)]
    tree = tmp_path / "tree"
    cairn.run("rpi4", RAM="8G", QEMU_FLAGS=f"-machine dumpdtb={tree}")
    cells = [f"{half:x}" for start, end in banks for value in (VIRT_RAM + start, end - start)
             for half in divmod(value, 1 << 32)]
    subprocess.run(["fdtput", "-tx", tree, "/memory@40000000", "reg", *cells], check=True)

    # QEMU would write its own memory node into a tree that it knew of. So x0 is set by hand.
    at = VIRT_RAM + 64 * MIB
    output = cairn.debug("rpi4", "user/shell", [
        f"restore {tree} binary {at:#x}", f"set $x0 = {at:#x}", "tbreak main", "continue",
        "os check"], RAM="8G", STOP="_start")
    pages = (sum(end - start for start, end in banks) - 2 * MIB) // 4096
    assert f"PAGES   {pages} of 4096 bytes" in output and "PANIC" not in output, output
    assert len(re.findall(r"^RAM ", output, re.M)) == 3


def test_a_broken_devicetree_is_reported(cairn):
    output = cairn.debug("rpi4", "user/shell", [
        "set $x0 = 0", "tbreak arch_power_off", "continue"], STOP="_start")
    assert "PANIC: devicetree: the loader passed none" in output, output
