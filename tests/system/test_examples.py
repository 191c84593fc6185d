"""Each example runs as `make qemu APP=...` runs it, at the host's speed, and shows its point."""

import re

from harness import ROOT


def shown_by(cairn, board, name):
    status, output = cairn.run(board, ROOT / "user/examples" / name, RAM="16M")
    assert status == 0, output
    return output


def test_control_loop(cairn, board):
    output = shown_by(cairn, board, "control_loop")
    assert int(re.search(r"100 steps of 2000 us took (\d+) us", output)[1]) >= 200_000
    assert abs(int(re.search(r"turns at (\d+) rpm", output)[1]) - 3000) <= 10


def test_producer_consumer(cairn, board):
    output = shown_by(cairn, board, "producer_consumer")
    assert re.findall(r"reading (\d) is (\d+), with (\d) more", output) == [
        (str(number), str(number ** 2), str(min(3, 8 - number))) for number in range(1, 9)]


def test_priority_inversion(cairn, board):
    output = shown_by(cairn, board, "priority_inversion")
    assert "semaphore: low held it at priority 16; medium ran before high\n" in output
    assert "mutex: low held it at priority 18; high ran before medium\n" in output


def test_domain_guarantee(cairn, board):
    output = shown_by(cairn, board, "domain_guarantee")
    assert int(re.search(r"the hog took (\d+) pages", output)[1]) > 3000
    assert "no guarantee fails\naudio got 4 of its 4 pages\n" in output


def test_first_malloc(cairn, board):
    assert "with room for 768\n" in shown_by(cairn, board, "first_malloc")


def test_leak(cairn, board):
    assert "336 bytes are still in use\n" in shown_by(cairn, board, "leak")


def test_double_free(cairn, board):
    status, output = cairn.run(board, ROOT / "user/examples/double_free", RAM="16M")
    assert status != 0 and "PANIC: double free\n" in output


def test_deadlock(cairn, board):
    assert "the reader and the sensor are stuck\n" in shown_by(cairn, board, "deadlock")
