"""The public calls: real signatures and docstrings in front of the registry's problems."""

import importlib
from typing import TYPE_CHECKING

from ..lazy import importing

if TYPE_CHECKING:
    from .centrality import betweenness, closeness, diameter
    from .cohesion import bcc, kcore
    from .connectivity import cc, cc_of_table, scc
    from .distances import distance_matrix, pair_distances, shortest_path, shortest_paths
    from .nearby import accessibility, distances_within, nearest_targets
    from .searches import bfs, sssp
    from .structure import condensation, edge_components, spanning_forest, topological_order

__all__ = [
    "accessibility",
    "bcc",
    "betweenness",
    "bfs",
    "cc",
    "cc_of_table",
    "closeness",
    "condensation",
    "diameter",
    "distance_matrix",
    "distances_within",
    "edge_components",
    "kcore",
    "nearest_targets",
    "pair_distances",
    "scc",
    "shortest_path",
    "shortest_paths",
    "spanning_forest",
    "sssp",
    "topological_order",
]

_HOMES = {
    "centrality": ("betweenness", "closeness", "diameter"),
    "cohesion": ("bcc", "kcore"),
    "connectivity": ("cc", "cc_of_table", "scc"),
    "distances": ("distance_matrix", "pair_distances", "shortest_path", "shortest_paths"),
    "nearby": ("accessibility", "distances_within", "nearest_targets"),
    "searches": ("bfs", "sssp"),
    "structure": ("condensation", "edge_components", "spanning_forest", "topological_order"),
}


def __getattr__(name: str) -> object:
    """Import a call at first use, and no other's algorithms."""
    for home, names in _HOMES.items():
        if name in names:
            with importing:
                globals()[name] = getattr(importlib.import_module(f".{home}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
