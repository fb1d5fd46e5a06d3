"""The warning for a guess that could be wrong."""

import sys
import warnings
from pathlib import Path

_PACKAGE = str(Path(__file__).parent.parent)


class GraphWarning(UserWarning):
    """An input was taken in one of several ways that it could have been meant."""


def warn(message: str) -> None:
    """Warn at the line of the caller's own code."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GraphWarning, stacklevel=level)
