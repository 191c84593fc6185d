"""What the tests use to build Cairn and to drive it. docs/building.md has examples."""

from .cairn import PROMPT, Cairn, Session
from .process import BOARDS, EVERY_BOARD, MMU_BOARDS, ROOT, TIMEOUT, Result, environment, make, run

__all__ = ["BOARDS", "EVERY_BOARD", "MMU_BOARDS", "PROMPT", "ROOT", "TIMEOUT", "Cairn", "Result",
           "Session", "environment", "make", "run"]
