"""What tests/target/context cannot show from inside one run."""

import re
import struct

import pytest


@pytest.mark.parametrize("letter", "slik")
def test_slight_overflow_is_reported_by_name(cairn, arch_board, letter):
    status, output = cairn.run(arch_board, "overflow", letter)
    assert status == 1 and "PANIC: stack overflow" in output, output
    assert re.search(r"^  task +culprit", output, re.M), output


def test_overflow_of_the_idle_stack_is_reported(cairn, arch_board):
    status, output = cairn.run(arch_board, "overflow", "d", icount=True)
    assert status == 1 and "PANIC: stack overflow" in output, output
    assert re.search(r"^  task +idle", output, re.M), output


def test_nearly_full_stack_is_no_overflow(cairn, arch_board):
    status, output = cairn.run(arch_board, "overflow", "n")
    assert status == 0, output


def test_smallest_stack_suffices_in_a_debug_build(cairn, board):
    status, output = cairn.run(board, "tests/target/context", icount=True, DEBUG=1)
    assert status == 0 and "ok smallest_stack" in output, output


def test_interrupt_cancels_a_reservation(cairn):
    """QEMU drops a reservation at every trap and hardware need not, so look for the instruction."""
    sc_w_zero_zero_sp = struct.pack("<I", 0x1801202F)
    with open(cairn.elf("virt", "overflow"), "rb") as elf:
        assert sc_w_zero_zero_sp in elf.read()
