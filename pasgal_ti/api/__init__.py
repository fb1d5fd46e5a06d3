"""The public calls: real signatures and docstrings in front of the registry's problems."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .centrality import betweenness, closeness, diameter
    from .connectivity import bcc, cc, cc_of_table, kcore, scc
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

_HOMES = "searches", "connectivity", "distances", "nearby", "centrality", "structure"


def __getattr__(name: str) -> object:
    """Import at first use, the simplest calls first, so that those load little else."""
    for home in _HOMES * (name in __all__):
        if hasattr(module := importlib.import_module(f".{home}", __name__), name):
            globals()[name] = getattr(module, name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
