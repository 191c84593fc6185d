"""Until the MMU is on, the image runs where it was loaded: a second set of symbols covers that."""

from __future__ import annotations

import gdb

from . import kernel


def add_symbols(load_address: int) -> None:
    """They go again at the first stop at a linked address."""
    linked = kernel.address_of("_text_start")
    image = gdb.current_progspace().filename
    gdb.execute(f'add-symbol-file "{image}" -o {kernel.number(load_address - linked):#x}',
                to_string=True)

    def remove_symbols(_event: gdb.StopEvent) -> None:
        if gdb.newest_frame().pc() >= linked:
            gdb.events.stop.disconnect(remove_symbols)
            gdb.execute(f"remove-symbol-file -a {load_address:#x}", to_string=True)

    gdb.events.stop.connect(remove_symbols)
