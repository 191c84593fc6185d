"""Starting, interrupting and stopping the other cores, on every machine that has some."""

import re

import pytest

from harness import make
from harness.devicetrees import amended_tree
from test_faults import functions
from test_riscv_boards import succeed

MACHINES = ["virt", "virt32", "unleashed", "rpi4", "raspi3b"]


def across(cairn, board, letter, **variables):
    return cairn.run(board, "across", letter, CPUS=4, **variables)


def cores(cairn, board, letter="r", **variables):
    """Gives the hardware's number for each CPU, and the output."""
    status, output = across(cairn, board, letter, **variables)
    assert status == 0, output
    return [int(core) for core in re.findall(r"CPU \d is core (\d+)", output)], output


def assemble(tmp_path, name, address, *flags):
    succeed("riscv64-unknown-elf-gcc", "-nostdlib", f"-Wl,-Ttext={address},-e,{address},-n",
            *flags, f"tests/system/{name}.s", "-o", tmp_path / name)
    return tmp_path / name


@pytest.mark.parametrize("machine", MACHINES)
def test_interrupts_locks_and_processes_reach_every_core(cairn, machine):
    found, output = cores(cairn, machine, "a")
    assert "CPUS    4 running\n" in output
    assert sorted(found) == ([1, 2, 3, 4] if machine == "unleashed" else [0, 1, 2, 3])


def test_fewer_cores_are_told_and_more_stay_parked(cairn, arch_board):
    found, output = cores(cairn, arch_board, QEMU_FLAGS="-smp 2")
    assert len(found) == 2
    assert "CPUS    2 running: built for 4, but the machine has only 2\n" in output
    assert len(set(cores(cairn, arch_board, QEMU_FLAGS="-smp 5")[0])) == 4


def test_a_board_with_one_core_refuses(tmp_path):
    status, output = make(O=tmp_path, BOARD="hifive1", CPUS=2)
    assert status != 0 and len(output.splitlines()) == 1 and "has one core" in output


def test_firmware_that_lets_all_harts_in(cairn, tmp_path):
    firmware = assemble(tmp_path, "old_firmware", "0x80000000")
    assert sorted(cores(cairn, "virt", QEMU_FLAGS=f"-bios {firmware}")[0]) == [0, 1, 2, 3]


def test_a_core_that_the_firmware_refuses_is_left_out(cairn, tmp_path):
    tree = tmp_path / "virt.dtb"
    succeed("qemu-system-aarch64", "-cpu", "cortex-a72", "-smp", "4", "-display", "none",
            "-nic", "none", "-machine", f"virt,gic-version=2,virtualization=on,dumpdtb={tree}")
    tree = amended_tree(tree, "/ { cpus { cpu@1 { reg = <9>; }; }; };", tmp_path)
    found, output = cores(cairn, "rpi4", QEMU_FLAGS=f"-dtb {tree}")
    assert found == [0, 2, 3] and "core 9 is left out: the firmware refuses" in output


def test_a_late_core_is_left_out_and_does_no_harm(cairn, tmp_path):
    delay = assemble(tmp_path, "late_hart", "0x84000000", "-march=rv32imac", "-mabi=ilp32",
                     "-misa-spec=2.2")
    guest = cairn.spawn("virt32", "across", icount=True, CPUS=4,
                        QEMU_FLAGS=f"-device loader,file={delay},cpu-num=1")
    for text in ("core 1 is left out: it did not answer", "CPUS    3 running", "@"):
        guest.expect_exact(text)
    guest.send("r")
    assert guest.wait_for_exit() == 0
    assert re.findall(r"is core (\d)", guest.before) == ["0", "2", "3"]


def test_unmapping_reaches_a_core_with_interrupts_masked(cairn, mmu_board):
    status, output = across(cairn, mmu_board, "u")
    assert status == 1 and "read once\nPANIC: load page fault" in output
    assert "  cpu      3\n" in output


def test_a_fault_in_a_handler_of_the_last_cpu(cairn, arch_board):
    status, output = across(cairn, arch_board, "h")
    calls = functions(cairn.elf(arch_board, "across", CPUS=4), output)
    assert status == 1 and "in a handler)\n  cpu      3\n" in output
    assert calls[0] == "faulty_handler" and calls[-2:] == ["raise", "task_begin"]

    status, output = across(cairn, arch_board, "o")
    assert status == 1 and "PANIC: stack overflow" in output
    assert "in a handler)\n  cpu      3\n" in output


def test_four_panics_print_once(cairn, arch_board):
    status, output = across(cairn, arch_board, "p")
    assert status == 1 and output.count("PANIC") == output.count("backtrace") == 1
    assert re.search(r"^PANIC: from CPU (\d)\n.*\n.*\n  cpu +\1\n", output, re.M), output


@pytest.mark.parametrize("machine", ["virt", "virt32", "rpi4", "raspi3b"])
def test_the_end_stops_cores_that_hold_and_await_locks(cairn, machine):
    status, output = across(cairn, machine, "l")
    # A core that the host holds up past the kernel's patience may finish one turn, or one dot.
    report = re.search(r"4 CPUs, [01] turns\nPANIC: the end\n", output.replace(".", ""))
    assert status == 1 and report, output[-999:]
    assert ".." not in output.split("PANIC")[1]
    assert across(cairn, machine, "e").status == 7
