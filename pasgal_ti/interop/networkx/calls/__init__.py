"""NetworkX's functions, with its names, signatures, types and errors.

Where NetworkX promises no order or no particular one of several shortest paths, ours may differ.
"""

from collections.abc import Callable
from typing import Any

from . import centrality, connectivity, everyday, searches, structure


def named(name: str) -> Callable[..., Any]:
    modules = searches, everyday, connectivity, centrality, structure
    return next(vars(module)[name] for module in modules if name in vars(module))
