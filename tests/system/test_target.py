"""Runs each application of tests/target on each board, and on several CPUs."""

import re

import pytest

from harness import ROOT, TIMEOUT

SUITES = sorted({path.parent.name for path in ROOT.glob("tests/target/*/*.c")} - {"smp"})


def check_passes(status, output):
    report = output[max(output.find("Cairn "), 0):]
    assert not re.search(r"^FAIL ", output, re.MULTILINE), report
    assert status == 0, report
    assert re.search(r"^ok ", output, re.MULTILINE), report


@pytest.mark.parametrize("suite", SUITES)
def test_suite(cairn, every_board, suite):
    check_passes(*cairn.run(every_board, f"tests/target/{suite}", icount=True))


def run_on_cores(cairn, board, suite, cores):
    """Without -icount, QEMU gives each core a thread of its own."""
    flags = {} if cores == 4 else {"QEMU_FLAGS": f"-smp {cores}"}
    status, output = cairn.run(board, f"tests/target/{suite}", timeout=4 * TIMEOUT, CPUS=4,
                               RAM="32M", **flags)
    check_passes(status, output)
    return output


@pytest.mark.parametrize("machine, cores", [("virt", 4), ("virt32", 2)])
@pytest.mark.parametrize("suite", SUITES)
def test_suite_on_several_cores(cairn, suite, machine, cores):
    needs_mmu = suite in ("process", "vm")
    run_on_cores(cairn, "virt" if needs_mmu else machine, suite, cores)


@pytest.mark.parametrize("machine, cores", [("virt", 2), ("virt", 4), ("virt32", 4),
                                            ("unleashed", 4), ("rpi4", 4)])
def test_across_cores(cairn, machine, cores):
    assert f", {cores} CPUs\nok " in run_on_cores(cairn, machine, "smp", cores)


def test_locks_are_taken_in_order(cairn):
    check_passes(*cairn.run("virt32", "tests/target/smp", timeout=4 * TIMEOUT, CPUS=2, DEBUG=1))


def test_a_lock_out_of_order_is_reported(cairn):
    status, output = cairn.run("virt32", "lock_order", CPUS=2, DEBUG=1)
    assert status == 1 and 'PANIC: lock order: "sched"' in output, output
