"""What the tests use to build Cairn and to drive it. docs/building.md has examples."""

from .cairn import PROMPT, Cairn, Session
from .process import BOARDS, ROOT, TIMEOUT, Result, environment, make, run

__all__ = ["BOARDS", "PROMPT", "ROOT", "TIMEOUT", "Cairn", "Result", "Session", "environment",
           "make", "run"]
