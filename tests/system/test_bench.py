"""The gate on the figures, and the manual's copy of them. Nothing is measured here."""

import importlib
from argparse import Namespace

import pytest

from harness import ROOT


@pytest.fixture
def recorded(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tests/bench")
    return importlib.import_module("recorded")


@pytest.mark.parametrize("tools, value, passes, words", [
    ("ours", 103, True, "at most 3%"),
    ("ours", 50, True, "at most 3%"),
    ("ours", 103.1, False, "sem rose from 100 to 103.1"),
    ("others", 200, True, "skipped"),
])
def test_the_gate_allows_three_per_cent(recorded, monkeypatch, capsys, tools, value, passes, words):
    monkeypatch.setattr(recorded, "read", lambda board: ("ours", {"sem": 100}))
    monkeypatch.setattr(recorded, "versions", lambda options: tools)
    monkeypatch.setattr(recorded, "measure", lambda groups, options: [("sem", value)])
    assert recorded.check_board(Namespace(board="virt32"), ["kernel"]) == passes
    assert words in capsys.readouterr().out


def test_the_worst_free_is_held_to_a_fixed_limit(recorded):
    before = {"slab_free_max": 340, "heap_free_max": 340}
    assert list(recorded.complaints(before, {"slab_free_max": 390})) == []
    assert len(list(recorded.complaints(before, {"slab_free_max": 391, "heap_free_max": 390}))) == 2


def test_the_manual_shows_the_recorded_figures(recorded, monkeypatch, tmp_path):
    manual, copy = recorded.MANUAL, tmp_path / "performance.md"
    copy.write_text(manual.read_text())
    monkeypatch.setattr(recorded, "MANUAL", copy)
    recorded.refresh_manual()
    for suffix in (".md", ".svg"):
        assert copy.with_suffix(suffix).read_text() == manual.with_suffix(suffix).read_text()
