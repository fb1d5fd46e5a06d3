"""Parallel graph algorithms that stay fast on large-diameter graphs.

>>> import pasgal_ti as pg
>>> g = pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])
>>> pg.scc(g).labels.tolist()
[0, 0, 0, 1]
"""

from . import registry
from .api import bcc, bfs, cc, kcore, scc, sssp
from .comparison import Comparison, Timing, compare
from .generators import generate
from .graph import Graph
from .io import GraphFormatError, read, write
from .results import BlocksResult, ComponentsResult, CoresResult, PathResult, SearchResult, Stats
from .routes import distance_matrix, pair_distances, shortest_path
from .runtime import get_num_threads, set_num_threads

__version__ = "0.1.0"

__all__ = [
    "BlocksResult",
    "Comparison",
    "ComponentsResult",
    "CoresResult",
    "Graph",
    "GraphFormatError",
    "PathResult",
    "SearchResult",
    "Stats",
    "Timing",
    "bcc",
    "bfs",
    "cc",
    "compare",
    "distance_matrix",
    "generate",
    "get_num_threads",
    "kcore",
    "pair_distances",
    "read",
    "registry",
    "scc",
    "set_num_threads",
    "shortest_path",
    "sssp",
    "write",
]
