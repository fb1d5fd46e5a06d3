"""The classes of results, under the name by which pickles know them.

A stored pickle must open in every later release, so all addresses that one can name stay:

- the classes here, `Comparison` and `Timing` in `comparison`, `Streets`, `Places` and
  `StreetTable` in `streets`, and `Grid` in `grids.grid`;
- `_unpickled` and `Origin` in `graph.graph`, `Labels` in `graph.labels`, and `Csr` in
  `parallel.csr`;
- the errors and warnings in `io.errors`, `runtime.errors`, `graph.undecided`, `graph.unsuited`,
  `graph.warning` and `search.cycles`.
"""

from .centrality.betweenness.problem import BetweennessResult
from .centrality.closeness.problem import ClosenessResult
from .centrality.diameter.problem import DiameterResult
from .connectivity.bcc.result import Blocks, BlocksResult
from .connectivity.edge_components.problem import EdgeComponentsResult
from .connectivity.forest.result import ForestResult
from .connectivity.kcore.problem import CoresResult
from .connectivity.partition import ComponentsResult
from .connectivity.toposort.problem import OrderResult
from .distances.loads.problem import LoadsResult
from .distances.nearby.problem import NearestResult
from .distances.pairs.paths import PathsResult
from .grids.result import GridForest, GridPropagationResult, GridResult
from .registry import Stats
from .search.path.problem import PathResult
from .search.propagate.problem import PropagationResult
from .search.result import SearchResult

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
    "GridForest",
    "GridPropagationResult",
    "GridResult",
    "LoadsResult",
    "NearestResult",
    "OrderResult",
    "PathResult",
    "PathsResult",
    "PropagationResult",
    "SearchResult",
    "Stats",
]
