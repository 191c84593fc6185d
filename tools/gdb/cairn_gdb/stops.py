"""Stops at a panic while the kernel is still there, and tells how the guest ended."""

from __future__ import annotations

import os
from pathlib import Path

import gdb

from . import architecture, kernel


class Exit(gdb.Breakpoint):
    """Every way out leads through os_system_exit(); a panic comes after printing its report."""

    def __init__(self) -> None:
        super().__init__("*os_system_exit", internal=True)
        self.silent = True
        self.status: int | None = None
        self.panicked = False
        gdb.events.stop.connect(self.show_panic)
        gdb.events.exited.connect(self.show_status)

    def stop(self) -> bool:
        status = int(gdb.newest_frame().read_register(architecture.current().first_argument))
        self.status = status if 0 <= status <= 255 else 255
        # `make debug` ends with this status.
        if "CAIRN_STATUS_FILE" in os.environ:
            Path(os.environ["CAIRN_STATUS_FILE"]).write_text(str(self.status))
        self.panicked = int(kernel.symbol("depth", "kernel/fault.c")) > 0
        return self.panicked

    def show_panic(self, _event: gdb.StopEvent) -> None:
        if self.panicked:
            self.panicked = False
            print("The kernel has panicked. `bt` and the `os` commands still work.")
            culprit().select()
            gdb.execute("frame")

    def show_status(self, _event: gdb.ExitedEvent) -> None:
        if self.status is not None:
            print(f"The guest exited with status {self.status}.")
        self.status = None


def culprit() -> gdb.Frame:
    """The frame that trapped, or the one that asked kernel/fault.c to."""
    frame, trapped = gdb.newest_frame(), False
    while frame:
        source = frame.find_sal().symtab
        if trapped and not (source and source.filename.endswith("kernel/fault.c")):
            return frame
        trapped = trapped or frame.type() == gdb.SIGTRAMP_FRAME
        try:
            frame = frame.older()
        except gdb.error:
            break
    return gdb.newest_frame()


def watch(_event: object = None) -> None:
    """An editor may load the extension before the image."""
    if not watching and gdb.lookup_global_symbol("os_system_exit"):
        watching.append(Exit())


watching: list[Exit] = []
gdb.events.stop.connect(watch)
watch()
