"""The classes of results, under the name by which pickles know them."""

from .algorithms.bcc.result import Blocks, BlocksResult
from .algorithms.betweenness.problem import BetweennessResult
from .algorithms.closeness.problem import ClosenessResult
from .algorithms.diameter.problem import DiameterResult
from .algorithms.distances.paths import PathsResult
from .algorithms.edge_components.problem import EdgeComponentsResult
from .algorithms.forest.result import ForestResult
from .algorithms.kcore.problem import CoresResult
from .algorithms.nearby.problem import NearestResult
from .algorithms.one_search.result import SearchResult
from .algorithms.partition import ComponentsResult
from .algorithms.path.problem import PathResult
from .algorithms.toposort.problem import OrderResult
from .registry import Stats

__all__ = [
    "BetweennessResult",
    "Blocks",
    "BlocksResult",
    "ClosenessResult",
    "ComponentsResult",
    "CoresResult",
    "DiameterResult",
    "EdgeComponentsResult",
    "ForestResult",
    "NearestResult",
    "OrderResult",
    "PathResult",
    "PathsResult",
    "SearchResult",
    "Stats",
]
