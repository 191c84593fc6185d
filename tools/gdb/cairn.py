"""Cairn's GDB extension. `make debug` loads it; elsewhere, `source tools/gdb/cairn.py`."""

import importlib
import os
import pkgutil
import sys

FOLDER = os.path.dirname(os.path.abspath(__file__))

sys.dont_write_bytecode = True
if FOLDER not in sys.path:
    sys.path.insert(0, FOLDER)
for module in pkgutil.iter_modules([os.path.join(FOLDER, "cairn_gdb")]):
    importlib.import_module(f"cairn_gdb.{module.name}")
