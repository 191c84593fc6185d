"""From the loader to main(), on machines of every size."""

import re
import subprocess

import pytest

from harness import run

MIB = 1024 * 1024


def symbols(elf):
    listing = subprocess.run(["nm", elf], check=True, capture_output=True, text=True).stdout
    return {name: int(value, 16) for value, name in re.findall(r"(\w+) \w (\S+)", listing)}


def logged_range(output, name):
    return [int(end, 16) for end in re.search(rf"^{name} +(\S+) - (\S+)", output, re.M).groups()]


def test_log_gives_the_linkers_ranges(cairn, board):
    status, output = cairn.run(board)
    linker = symbols(cairn.elf(board))
    assert status == 0
    for name in "text", "rodata", "data", "bss":
        assert logged_range(output, name.upper()) == [linker[f"_{name}_start"],
                                                      linker[f"_{name}_end"]]
    assert logged_range(output, "HEAP") == [linker["_heap_start"], linker["_memory_end"]]
    assert linker["_heap_start"] + linker["_heap_size"] == linker["_memory_end"]
    assert re.search(r"^PAGES +[1-9]\d+ ", output, re.M)


@pytest.mark.parametrize("mib", [16, 17, 1024, 8192])
def test_all_ram_is_usable(cairn, board, mib):
    status, output = cairn.run(board, "touch_ram", RAM=f"{mib}M")
    reachable = min(mib, 2048) if board == "virt32" else mib
    touched = int(re.search(r"touched (\d+) KiB", output)[1]) * 1024
    assert status == 0
    assert reachable * MIB * 0.995 - 3 * MIB < touched < reachable * MIB


def test_boot_memory_comes_back(cairn, board):
    """The application overwrites every free page, and then uses the timer and the console."""
    status, output = cairn.run(board, "boot_cost", "f", RAM="16M")
    linker = symbols(cairn.elf(board, "boot_cost"))
    start, end = linker["_init_text_start"], linker["_init_data_end"]
    init, devicetree = map(int, re.search(r"^FREED +(\d+) KiB .* (\d+) KiB", output, re.M).groups())
    assert status == 0, output
    assert init * 1024 == end - start and devicetree >= 4
    assert f"overwrote {init} KiB of init, and the devicetree" in output
    for name in "kernel_main", "mm_init", "machine_discover", "reserved_ranges":
        assert start <= linker[name] < end


def test_start_up_costs_little_for_each_page(cairn, board):
    def boot(ram):
        status, output = cairn.run(board, "boot_cost", "t", icount=True, RAM=ram)
        assert status == 0, output
        return map(int, re.search(r"(\d+) pages after (\d+) ns", output).groups())

    (few, early), (many, late) = boot("128M"), boot("8G")
    assert many > 15 * few
    assert 0 < (late - early) / (many - few) <= 10  # an instruction takes a nanosecond


def test_start_up_leaves_free_pages_alone(cairn, board, tmp_path):
    junk = tmp_path / "junk"
    junk.write_bytes(b"\x5a" * (8 * MIB))
    status, output = cairn.run(board, "boot_cost", "u", RAM="16M",
                               QEMU_FLAGS=f"-device loader,file={junk},addr=0x80400000")
    assert status == 0 and "8192 KiB untouched" in output, output


def test_one_of_many_harts_boots(cairn, board):
    command = cairn.launch_command(board, QEMU_FLAGS="-smp 8")
    for _ in range(6):
        status, output = run(command, "alloc 513\n")
        assert (status, output.count("Cairn 0"), output.count("01 01 11")) == (0, 1, 1)


def test_timer_works_without_sstc(cairn):
    status, output = cairn.run("virt", "tests/target/time", icount=True,
                               QEMU_FLAGS="-cpu rv64,sstc=false")
    assert status == 0 and "sstc" not in output, output


@pytest.mark.parametrize("letter, expected", [("0", 0), ("7", 7), ("9", 255), ("e", 0)])
def test_status_of_main_ends_qemu(cairn, board, letter, expected):
    assert cairn.run(board, "faults", letter).status == expected
