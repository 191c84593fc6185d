"""Runs each application of tests/target on each board."""

import re

import pytest

from harness import ROOT

SUITES = sorted({path.parent.name for path in ROOT.glob("tests/target/*/*.c")})


@pytest.mark.parametrize("suite", SUITES)
def test_suite(cairn, every_board, suite):
    status, output = cairn.run(every_board, f"tests/target/{suite}", icount=True)
    report = output[max(output.find("Cairn "), 0):]
    assert not re.search(r"^FAIL ", output, re.MULTILINE), report
    assert status == 0, report
    assert re.search(r"^ok ", output, re.MULTILINE), report
