"""Devicetrees for tests: our own, and those of real boards from the folder in DEVICETREES."""

import os
from pathlib import Path

import pytest

from .process import run


def real_tree(name):
    """Skips the test if no folder is named. A folder that lacks the file is a failure."""
    folder = os.environ.get("DEVICETREES")
    if not folder:
        pytest.skip("DEVICETREES does not name a folder of real boards' devicetrees")
    path = Path(folder, name).resolve()
    assert path.is_file(), f"DEVICETREES={folder} has no {name}"
    return path


def compile_tree(source, folder):
    path = folder / "tree.dtb"
    status, output = run(["dtc", "-q", "-I", "dts", "-O", "dtb", "-o", path], source)
    assert status == 0, output
    return path


def amended_tree(path, changes, folder):
    """A copy of a compiled tree, with changes in the syntax of the source."""
    return compile_tree(run(["dtc", "-q", "-I", "dtb", "-O", "dts", path]).output + changes, folder)
