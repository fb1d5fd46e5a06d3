"""The classes of results, under the name by which pickles know them."""

from .algorithms.bcc.result import Blocks, BlocksResult
from .algorithms.kcore.problem import CoresResult
from .algorithms.path.problem import PathResult
from .algorithms.shared.components import ComponentsResult
from .algorithms.shared.search_result import SearchResult
from .registry import Stats

__all__ = [
    "Blocks",
    "BlocksResult",
    "ComponentsResult",
    "CoresResult",
    "PathResult",
    "SearchResult",
    "Stats",
]
