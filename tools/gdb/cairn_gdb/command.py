"""The `os` prefix, and the decorator that puts a function under it."""

from __future__ import annotations

import inspect
from typing import Callable

import gdb

from .kernel import Broken

Action = Callable[[str], None]


class Prefix(gdb.Command):
    """Look inside Cairn: its tasks and its memory."""

    def __init__(self) -> None:
        super().__init__("os", gdb.COMMAND_USER, gdb.COMPLETE_NONE, True)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if argument:
            raise gdb.GdbError(f"os {argument}: no such command; `help os` lists them")
        gdb.execute("help os")


class Subcommand(gdb.Command):
    def __init__(self, name: str, action: Action) -> None:
        self.__doc__ = inspect.getdoc(action)
        self.name, self.action = f"os {name}", action
        super().__init__(self.name, gdb.COMMAND_USER, gdb.COMPLETE_EXPRESSION)

    def invoke(self, argument: str, from_tty: bool) -> None:
        # Without a machine GDB would read the ELF file, and show its initial values as facts.
        if not gdb.selected_inferior().threads():
            raise gdb.GdbError(f"{self.name}: no machine is attached; `make debug` starts one")
        try:
            self.action(argument.strip())
        except (gdb.error, gdb.GdbError, Broken) as error:
            raise gdb.GdbError(f"{self.name}: {error}") from None


def command(name: str) -> Callable[[Action], Action]:
    """Makes a function `os NAME`. Its docstring is the help; an error it raises is one line."""
    def register(action: Action) -> Action:
        Subcommand(name, action)
        return action
    return register


Prefix()
