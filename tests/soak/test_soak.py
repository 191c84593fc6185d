"""A short pass of the soak, and what `make soak` promises about seeds and failures."""

import re

import pytest

import soak
from harness import MMU_BOARDS, make, run

STEPS = 1500


def seed_for(board, cpus=1):
    return soak.MACHINES.index((board, cpus))


def check_was_busy(summary, board):
    counts = {name: int(count) for count, name in re.findall(r"(\d+) ([a-z-]+),", summary)}
    assert counts.pop("steps") == STEPS
    assert bool(counts.pop("processes")) == (board in (*MMU_BOARDS, "unleashed", "raspi3b"))
    assert len(counts) == 5 and all(counts.values()), summary


def test_a_seed_replays_exactly(cairn, every_board):
    """The digest covers who took each step, and at what time."""
    with soak.built(cairn, seed_for(every_board), STEPS) as command:
        first, second = soak.boot(command), soak.boot(command)
    check_was_busy(first, every_board)
    assert first == second and "digest 00000000" not in first


def test_on_four_cpus(cairn):
    with soak.built(cairn, seed_for("rpi4", 4), STEPS) as command:
        assert soak.boot(command).startswith(f"{STEPS} steps")


def unfenced_loads(elf):
    """Each load-acquire that closely follows a store-release with no barrier between them."""
    listing = run(["aarch64-linux-gnu-objdump", "-d", "--no-show-raw-insn", elf]).output
    assert "\tstlr" in listing
    return re.findall(r"\tstlr.*\n(?:.*:\t(?!dmb|dsb|ret|b\t).*\n){0,4}.*\tldar.*", listing)


def test_no_wake_up_relies_on_an_order_that_qemu_breaks(cairn):
    """Such a pair in a lock's release left all four cores dozing, once in thousands of steps."""
    with soak.built(cairn, seed_for("rpi4", 4), STEPS) as command:
        assert unfenced_loads(re.search(r"--elf (\S+)", command[-1])[1]) == []


def test_a_failure_stops_the_rounds_and_names_its_seed(cairn, monkeypatch, capsys):
    monkeypatch.setitem(soak.STEPS, 1, "two words")
    seed = seed_for("virt32")
    assert soak.soak(cairn, seed, minutes=10) == 1
    output = capsys.readouterr().out
    assert output.startswith(f"seed {seed}, virt32: FAILED\n") and "give ARGS" in output
    assert output.endswith(f"replay it exactly: make soak MINUTES=0 SEED={seed}\n")


def test_a_silent_guest_is_a_hang(monkeypatch):
    monkeypatch.setattr(soak, "LONGEST_SILENCE", 0.1)
    with pytest.raises(soak.Failure, match="a hang"):
        soak.boot(["cat"])


@pytest.mark.parametrize("name, value", [("MINUTES", "ten"), ("SEED", str(2**32))])
def test_a_wrong_variable_is_named(name, value):
    status, output = make("soak", **{name: value})
    assert status != 0 and f"{name}={value} is not" in output
