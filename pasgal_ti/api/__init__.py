"""The public calls: real signatures and docstrings in front of the registry's problems."""

from .connectivity import bcc, cc, kcore, scc
from .distances import distance_matrix, pair_distances, shortest_path, shortest_paths
from .nearby import accessibility, distances_within, nearest_targets
from .searches import bfs, sssp

__all__ = [
    "accessibility",
    "bcc",
    "bfs",
    "cc",
    "distance_matrix",
    "distances_within",
    "kcore",
    "nearest_targets",
    "pair_distances",
    "scc",
    "shortest_path",
    "shortest_paths",
    "sssp",
]
