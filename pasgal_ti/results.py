"""The classes of results, under the name by which pickles know them."""

from .algorithms.bcc.result import Blocks, BlocksResult
from .algorithms.distances.paths import PathsResult
from .algorithms.kcore.problem import CoresResult
from .algorithms.nearby.problem import NearestResult
from .algorithms.path.problem import PathResult
from .algorithms.shared.components import ComponentsResult
from .algorithms.shared.search_result import SearchResult
from .registry import Stats

__all__ = [
    "Blocks",
    "BlocksResult",
    "ComponentsResult",
    "CoresResult",
    "NearestResult",
    "PathResult",
    "PathsResult",
    "SearchResult",
    "Stats",
]
