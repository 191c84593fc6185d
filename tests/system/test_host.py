"""Runs the programs of tests/host, which test the kernel's own sources under the sanitizers."""

import platform
import re
import shutil

import pytest

from harness import ROOT, run


def programs(pattern):
    return sorted(path.stem for path in (ROOT / "tests/host").glob(pattern))


@pytest.mark.parametrize("name", programs("test_*.c"))
def test_unit(cairn, name):
    status, output = run([cairn.host_program(name)])
    assert status == 0, output
    assert re.search(r"\[  PASSED  \] [1-9]", output), output
    assert "[  FAILED  ]" not in output, output


@pytest.mark.parametrize("variant", ["native", "m32"])
@pytest.mark.parametrize("name", programs("model_*.c"))
def test_model(cairn, name, variant):
    if variant == "m32" and (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        pytest.skip("32-bit programs are built only on x86-64 Linux")
    status, output = run([cairn.host_program(name, variant)])
    assert status == 0, output


@pytest.mark.parametrize("name", ["test_slab", "test_malloc", "model_slab", "model_malloc"])
def test_allocators_with_debug(cairn, name):
    status, output = run([cairn.host_program(name, DEBUG=1)])
    assert status == 0, output


def test_debug_wraps_the_heap_too(cairn):
    status, output = run([cairn.host_program("model_malloc", DEBUG=1, MALLOC="heap")])
    assert status == 0, output


def fixed_addresses():
    """Older ThreadSanitizers cannot start where Linux places libraries very freely."""
    command = ["setarch", platform.machine(), "--addr-no-randomize"]
    return command if shutil.which("setarch") and run([*command, "true"])[0] == 0 else []


@pytest.mark.parametrize("variables", [{}, {"DEBUG": 1}, {"MALLOC": "heap"}], ids=str)
def test_allocators_on_threads(cairn, variables):
    program = cairn.host_program("threads_mm", "threads", **variables)
    status, output = run([*fixed_addresses(), program])
    assert status == 0, output
    assert len(re.findall(r"^ok ", output, re.MULTILINE)) == 6, output
