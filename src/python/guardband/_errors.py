"""The package's own exception and warning."""

from __future__ import annotations

import sys
import warnings
from types import FrameType


class LoadError(Exception):
    """A file cannot be read, holds nothing usable, or passes a limit."""


class LoadWarning(UserWarning):
    """Something was wrong with a file, and the rest of it was loaded."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Points at the caller's line, however deep in the package the cause was found."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
