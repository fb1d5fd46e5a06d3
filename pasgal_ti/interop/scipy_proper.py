"""The names of `scipy.sparse.csgraph` as SciPy has them, also while `accelerate` replaces some."""

from collections.abc import Callable
from typing import Any

from scipy.sparse import csgraph


class Replacement:
    """What is put in the place of one of SciPy's functions."""

    original: Callable[..., Any]


def public_names() -> list[str]:
    return list(csgraph.__all__)


def original(name: str) -> Any:
    value = getattr(csgraph, name)
    return value.original if isinstance(value, Replacement) else value


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return original(name)
