"""The fixtures that all tests share, and the last line of `make test`."""

import os
from pathlib import Path

import pytest

from harness import BOARDS, EVERY_BOARD, MMU_BOARDS, ROOT, Cairn


def pytest_addoption(parser):
    parser.addoption("--build-dir", default=ROOT / "build/tests", help="where the tests build")


@pytest.fixture(params=BOARDS)
def board(request):
    """Runs the test on virt and virt32."""
    return request.param


@pytest.fixture(params=EVERY_BOARD)
def every_board(request):
    """Runs the test on each emulated machine."""
    return request.param


@pytest.fixture(params=sorted({*BOARDS, *MMU_BOARDS}))
def arch_board(request):
    """Runs the test once for each kind of trap entry and context switch."""
    return request.param


@pytest.fixture(params=MMU_BOARDS)
def mmu_board(request):
    """Runs the test once for each kind of MMU."""
    return request.param


@pytest.fixture
def cairn(request):
    """Builds and boots applications."""
    folder = Path(request.config.getoption("--build-dir")).resolve()
    # Make could not take the whole path if the tree lay below a folder with a space in its name.
    instance = Cairn(folder.relative_to(ROOT) if ROOT in folder.parents else folder)
    yield instance
    instance.close()


def pytest_sessionstart():
    os.chdir(ROOT)


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput"):
        return
    passed, failed, errors, skipped = (len(reporter.stats.get(outcome, []))
                                       for outcome in ("passed", "failed", "error", "skipped"))
    reporter.write_line(f"{passed} passed, {failed + errors} failed"
                        + (f", {skipped} skipped" if skipped else ""))
