"""The warning for something odd in an input, after which the answer is still right."""

import sys
import warnings
from pathlib import Path
from types import CodeType

_PACKAGE = str(Path(__file__).parent.parent)


class GraphWarning(UserWarning):
    """Something about an input is worth knowing, such as a part of it that could not be used."""


def warn(message: str) -> None:
    """Warn at the line of the caller's own code."""
    level, frame = 1, sys._getframe()
    while frame.f_back and _is_ours(frame.f_code):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GraphWarning, stacklevel=level)


def _is_ours(code: CodeType) -> bool:
    """A dataclass's `__init__` is generated, and so is in no file."""
    is_generated = code.co_filename == "<string>" and code.co_name == "__init__"
    return is_generated or code.co_filename.startswith(_PACKAGE)
