"""With several CPUs: the shell, the examples, the console, GDB and the trace."""

import re

import pytest
import test_examples
from harness import make
from test_trace import Trace


def test_ps_top_and_demo(cairn):
    status, output = cairn.run("virt", input="ps\ntop 50\ndemo\ncheck\npoweroff\n", CPUS=4)
    assert status == 0 and "error" not in output, output
    assert re.search(r"STATE +CORE PRIO", output) and re.search(r"NAME +CORE PRIO", output)
    assert len(re.findall(r"idle +(?:running +[0-3]|ready +-) +-1 ", output)) == 4
    assert re.search(r"main +running +[0-3] +16 ", output)
    assert re.search(r"main +[0-3] +16 +[\d.]+%", output)
    assert len(re.findall(r"idle +[-0-3] +-1 +(?!0\.0%)[\d.]+%", output)) == 4
    for kind in ("coop", "preempt"):
        assert re.findall(rf"{kind}-(\w) step", output) == list("ABC" * 3)
    assert "after: unchanged" in output


@pytest.mark.parametrize("name", ["control_loop", "producer_consumer", "priority_inversion",
                                  "domain_guarantee", "first_malloc", "leak", "double_free",
                                  "deadlock"])
def test_an_example_still_shows_its_point(cairn, monkeypatch, name):
    run = cairn.run
    monkeypatch.setattr(cairn, "run", lambda *words, **variables: run(*words, CPUS=4, **variables))
    getattr(test_examples, f"test_{name}")(cairn, "virt")


def test_lines_printed_at_once_come_out_whole(cairn):
    status, output = cairn.run("virt", "cores_print", CPUS=4, QEMU_FLAGS="-smp 2")
    lines = [line for line in output.splitlines() if re.search("aaa|bbb|ccc|ddd", line)]
    assert status == 0 and sorted(lines) == ["a" * 150] * 100 + ["b" * 150] * 100, output


def test_gdb_finds_each_task_on_its_core(cairn, arch_board):
    output = cairn.debug(arch_board, "cores", [
        "os tasks", "os bt spinner", "bt", "os check", "tbreak move_and_allocate", "continue",
        "next", "next", "os bt main", "os step-free", "continue"], STOP="all_set", CPUS=4)
    assert re.search(r"main +running +0 +16 ", output), output
    assert re.search(r"spinner +running +1 +0 ", output)
    assert re.search(r"Task spinner, running on CPU 1\n(#.*\n)*?#\d.* spin \(", output)
    assert re.search(r"#0 +all_set \(", output), "the selected thread has changed"
    assert "Nothing is broken." in output
    assert re.search(r"The task has moved to CPU 3.\n(.*\n){1,3}\d+\t +kept = os_malloc", output)
    assert re.search(r"Task main, running on CPU 3\n#0 .*move_and_allocate \(", output), output
    assert re.search(r"free\(0x\w+\) from move_and_allocate .*, in task main\n", output)
    assert "The guest exited with status 0." in output


def test_the_trace_names_the_core(cairn, tmp_path):
    variables = {"BOARD": "virt32", "APP": "tests/system/apps/cores", "CPUS": 2, "TRACE": 1}
    cairn.build("virt32", "image", **variables)
    status, output = make("-s", "trace", O=cairn.folder(variables), **variables,
                          TRACE_FILE=tmp_path / "trace.json")
    assert status == 0, output
    trace = Trace(tmp_path / "trace.json")
    assert {each["cpu"] for each in trace.slices("spinner", "running")} == {1}
    assert [each["cpu"] for each in trace.slices("main", "running")][-2:] == [0, 1]
    for cpu in (0, 1):
        spans = sorted((each["ts"], each["end"]) for each in trace.all_slices
                       if each.get("cpu") == cpu)
        assert all(one[1] <= other[0] for one, other in zip(spans, spans[1:]))
