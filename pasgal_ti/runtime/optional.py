"""Libraries that are imported only when they are needed."""

import importlib
from typing import Any

from ..lazy import importing


def optional(module: str, extra: str, purpose: str, packages: str = "") -> Any:
    """Import a module, or raise an ImportError that says which extra or `packages` install it."""
    try:
        with importing:
            return importlib.import_module(module)
    except ImportError:
        command = (
            f'pip install ".[{extra}]" in a clone of pasgal-ti, or pip install '
            f"{packages or module.partition('.')[0]}"
        )
        raise ImportError(f"{purpose} needs the extra {extra!r}: {command}", name=module) from None


class LazyModule:
    """Stands for a module that is slow to import, until one of its names is used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # These are probes by doctest, pickle and the like.
            raise AttributeError(name)
        with importing:
            return getattr(importlib.import_module(self._name), name)
