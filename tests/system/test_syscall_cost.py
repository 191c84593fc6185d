"""The way into the kernel and back stays short."""

import re


def test_a_null_system_call_takes_at_most_110_instructions(cairn, mmu_board):
    status, output = cairn.run(mmu_board, "tests/bench/syscall", icount=True)
    assert status == 0, output
    assert 50 < float(re.search(r"^syscall (\S+)", output, re.MULTILINE)[1]) <= 110
