"""The allocators on target in their other builds, and what the default handler says of misuse."""

import re

import pytest

from harness import BOARDS

VARIANTS = [pytest.param("virt", {"DEBUG": 1}, id="debug"),
            pytest.param("virt32", {"MALLOC": "heap"}, id="heap")]
DEFAULTS = [pytest.param(board, {}, id=board) for board in BOARDS]

CAUSES = {
    "d": "double free",
    "m": "free of a pointer into the middle of an allocation",
    "n": "free of a pointer that was never allocated",
    "w": "free to the wrong cache",
}


@pytest.mark.parametrize("machine, variables", VARIANTS)
def test_memory_suite(cairn, machine, variables):
    status, output = cairn.run(machine, "tests/target/memory", icount=True, RAM="32M", **variables)
    assert status == 0 and re.search(r"^ok ", output, re.MULTILINE), output


@pytest.mark.parametrize("machine, variables", DEFAULTS + VARIANTS)
def test_misuse_is_reported(cairn, machine, variables):
    for letter, cause in CAUSES.items():
        status, output = cairn.run(machine, "misuse", letter, **variables)
        address = re.search(r"^freeing (\S+)", output, re.MULTILINE)[1]
        assert status == 1 and f"PANIC: {cause}\n" in output, output
        assert re.search(rf"^  address +{address}\n  task +culprit\nbacktrace", output, re.M)
