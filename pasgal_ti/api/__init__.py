"""The public calls: real signatures and docstrings in front of the registry's problems."""

from .connectivity import bcc, cc, kcore, scc
from .distances import distance_matrix, pair_distances, shortest_path
from .searches import bfs, sssp

__all__ = [
    "bcc",
    "bfs",
    "cc",
    "distance_matrix",
    "kcore",
    "pair_distances",
    "scc",
    "shortest_path",
    "sssp",
]
