"""Spin searches every state of wait.pml, whole and with each step of the protocol taken out."""

import re
import shutil
from pathlib import Path

import pytest

from harness import run


def verify(folder, *defines):
    shutil.copy(Path(__file__).with_name("wait.pml"), folder)
    for command in (["spin", *defines, "-a", "wait.pml"],
                    ["gcc", "-w", "-DSAFETY", "-o", "pan", "pan.c"], ["./pan", "-w20"]):
        status, output = run(command, cwd=folder)
        assert status == 0, output
    return output


def test_the_protocol_holds_in_every_state(tmp_path):
    output = verify(tmp_path)
    assert "errors: 0" in output, output
    assert "Search not completed" not in output and "too small" not in output
    assert int(re.search(r"(\d+) states, stored", output)[1]) > 10_000


@pytest.mark.parametrize("step, broken", [
    ("LOCK_UNTIL_QUEUED", "no_lost_wake_up"),
    ("IPI", "no_lost_wake_up"),
    ("LOCK_THROUGH_SWITCH", "on_one_cpu"),
    ("CANCEL", "no_lost_token"),
    ("HAND_OVER", "no_doubled_token"),
    ("RELEASE", "no_deadlock"),
])
def test_the_protocol_fails_without(tmp_path, step, broken):
    assert f"assertion violated {broken} " in verify(tmp_path, f"-DWITHOUT_{step}")
