"""`make trace`: the file is compared with what tests/system/apps/traced did."""

import json
import re
import sys

import pytest
from harness import ROOT, Session, environment, make

APP = "tests/system/apps/traced"
ICOUNT = "-icount shift=0,sleep=off"
RING = 16384


class Trace:
    def __init__(self, path):
        document = json.loads(path.read_text())
        self.lost = document["otherData"]["lost_events"]
        self.entries = document["traceEvents"]
        self.tracks = {entry["tid"]: entry["args"]["name"] for entry in self.entries
                       if entry.get("name") == "thread_name"}
        self.all_slices, opened = [], {}
        for entry in self.entries:
            if entry["ph"] == "B":
                assert opened.setdefault(entry["tid"], entry) is entry
            elif entry["ph"] == "E":
                begun = opened.pop(entry["tid"])
                self.all_slices.append({**begun, **begun["args"], **entry["args"],
                                        "end": entry["ts"]})
        assert not opened

    def slices(self, track, name):
        return [each for each in self.all_slices
                if (self.tracks[each["tid"]], each["name"]) == (track, name)]

    def named(self, name):
        return [entry["args"] for entry in self.entries if entry.get("name") == name]


@pytest.fixture
def variables(cairn, board, tmp_path):
    """Shares the kernel's build, but not trace.json, with the other tests."""
    cairn.build(board, "image", BOARD=board, APP=APP, TRACE=1)
    cairn.build(board, "image", BOARD=board, TRACE=1)
    return {"BOARD": board, "O": cairn.folder({"TRACE": 1}), "TRACE_FILE": tmp_path / "trace.json"}


def run(variables, keys, app=APP):
    status, output = make("-s", "trace", input=keys, APP=app, QEMU_FLAGS=ICOUNT, **variables)
    return status, output, Trace(variables["TRACE_FILE"])


def check_totals(trace, output):
    pages, blocks = re.search(r"in use: (\d+) in pages, (\d+) in blocks", output).groups()
    assert trace.named("page")[-1] == {"bytes": int(pages)}
    assert trace.named("block")[-1] == {"bytes": int(blocks)}


def test_tasks_waits_and_interrupts(variables):
    status, output, trace = run(variables, "0")
    assert status == 0 and trace.lost == 0 and output.endswith(" events, 0 lost\n")
    assert {"main", "idle", "listener", "interrupts"} <= set(trace.tracks.values())
    rings = trace.slices("listener", "wait semaphore bell")
    assert [(each["result"], each["woken by"]) for each in rings] == [("ok", "interrupts")] * 5
    assert len(trace.slices("interrupts", "irq 0")) == 5
    timers = trace.slices("interrupts", "timer")
    timed = [each for each in trace.all_slices if each["name"] in ("sleep", "wait mutex gate")]
    assert len(timed) == 8
    assert all(any(timer["ts"] <= each["end"] <= timer["end"] for timer in timers)
               for each in timed)
    assert len(trace.slices("listener", "running")) == 8
    assert len(trace.slices("main", "sleep")) == 6
    [gate] = trace.slices("listener", "wait mutex gate")
    assert (gate["held by"], gate["result"]) == ("main", "timed out")
    assert gate["end"] - gate["ts"] == pytest.approx(50000, abs=20)
    [join] = trace.slices("main", "join listener")
    assert join["woken by"] == "listener" and len(trace.named("ended")) == 1
    runs = [each for each in trace.all_slices if each["name"] == "running"]
    assert all(one["end"] <= following["ts"] for one, following in zip(runs, runs[1:]))


def test_every_layer(variables):
    _, output, trace = run(variables, "0")
    got = dict(re.findall(r"got (\w+) (\w+)", output))
    sizes = {"malloc": 768, "page": 3 * 4096, "block": 512, "slab": 48, "domain": 2 * 4096,
             "heap": 112, "pool": 40 if variables["BOARD"] == "virt32" else 48}
    for layer, size in sizes.items():
        wanted = (hex(int(got[layer], 16)), size)
        for action in ("alloc", "free"):
            assert wanted in [(e["address"], e["bytes"]) for e in trace.named(f"{layer} {action}")]
    assert [each["requested"] for each in trace.named("malloc alloc")] == [513, 1000]
    assert len(trace.named("malloc alloc failed")) == 1
    for layer in ("malloc", "slab", "domain", "heap", "pool"):
        assert trace.named(layer)[-1] == {"bytes": 0}
    check_totals(trace, output)


def test_lost_events(variables):
    _, output, trace = run(variables, "f")
    assert f"{RING} events, {trace.lost} lost" in output
    assert 0 < trace.lost + RING - 4 * 10000 < 500
    assert trace.named(f"{trace.lost} earlier events lost")
    assert len(trace.slices("main", "running")) == 1
    assert {each["bytes"] for each in trace.named("malloc")} == {0, 16}


@pytest.mark.parametrize("key, guest_status", [("x", 7), ("p", 1)])
def test_failure(variables, key, guest_status):
    status, output, trace = run(variables, key)
    assert status != 0 and f"Error {guest_status}" in output
    assert ("PANIC" in output) == (key == "p")
    assert trace.named(f"exit with status {guest_status}")
    check_totals(trace, output)


def test_hang_ended_from_the_keyboard(cairn, variables):
    settings = [f"{name}={value}" for name, value in variables.items()]
    session = Session("make", ["-s", "trace", f"APP={APP}", *settings], cwd=ROOT,
                      env=environment(), encoding="utf-8", timeout=60)
    cairn.sessions.append(session)
    session.expect("PAGES")
    session.send("h")
    session.expect("in blocks")
    session.send("\x01x")
    assert session.wait_for_exit() == 0
    assert len(Trace(variables["TRACE_FILE"]).slices("listener", "wait semaphore bell")) == 5


def test_shell(variables):
    status, _, trace = run({**variables, "RAM": "16385K"}, "alloc 513\n", "user/shell")
    assert status == 0
    assert [each["bytes"] for each in trace.named("block alloc")] == [768]


def test_reader_knows_the_kernels_enums(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(ROOT / "tools"), *sys.path])
    import trace_json
    import trace_ring

    def members(path, prefix):
        return re.findall(rf"^    {prefix}_(\w+),", (ROOT / path).read_text(), re.M)

    assert members("kernel/trace.c", "EVENT") == [kind.name for kind in trace_ring.Kind]
    assert members("kernel/trace.h", "TRACE")[:-1] == [name.upper() for name in trace_ring.LAYERS]
    waits = members("kernel/sched/wait.h", "WAIT")
    assert len(waits) == len(trace_ring.WAITS)
    assert all(name.upper().startswith(wait) for name, wait in zip(trace_ring.WAITS, waits))
    errors = dict(re.findall(r"OS_(E\w+) = (-\d+)", (ROOT / "include/os/error.h").read_text()))
    assert [trace_json.RESULTS[int(errors[name])] for name in ("ETIMEDOUT", "EKILLED")] == [
        "timed out", "killed"]
