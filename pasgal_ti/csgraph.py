"""`scipy.sparse.csgraph`, with our kernels behind its slowest functions.

>>> from pasgal_ti import csgraph
>>> csgraph.dijkstra([[0, 2, 9], [0, 0, 3], [0, 0, 0]], indices=0).tolist()
[0.0, 2.0, 5.0]
"""

from typing import Any as _Any

from .interop import scipy_proper as _scipy
from .interop.csgraph.acceleration import accelerate
from .interop.csgraph.functions import (
    bellman_ford,
    connected_components,
    dijkstra,
    floyd_warshall,
    johnson,
    minimum_spanning_tree,
    shortest_path,
)

__all__ = [
    "accelerate",
    "bellman_ford",
    "connected_components",
    "dijkstra",
    "floyd_warshall",
    "johnson",
    "minimum_spanning_tree",
    "shortest_path",
]
__all__ += [name for name in _scipy.public_names() if name not in __all__]


def __getattr__(name: str) -> _Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_scipy, name)


def __dir__() -> list[str]:
    return __all__
