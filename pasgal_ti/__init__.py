"""Parallel graph algorithms that stay fast on large-diameter graphs.

>>> import pasgal_ti as pg
>>> g = pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])
>>> pg.scc(g).labels.tolist()
[0, 0, 0, 1]
"""

import importlib as _importlib
import typing as _typing

from .lazy import importing as _importing

if _typing.TYPE_CHECKING:
    from . import csgraph as csgraph
    from . import registry
    from .api import (
        accessibility,
        bcc,
        betweenness,
        bfs,
        cc,
        cc_of_table,
        closeness,
        condensation,
        diameter,
        distance_matrix,
        distances_within,
        edge_components,
        kcore,
        nearest_targets,
        pair_distances,
        scc,
        shortest_path,
        shortest_paths,
        spanning_forest,
        sssp,
        topological_order,
    )
    from .comparison import Comparison, Timing, compare
    from .generators import generate
    from .graph import Graph, GraphWarning
    from .io import GraphFormatError, osm_tables, read, write
    from .results import (
        BetweennessResult,
        BlocksResult,
        ClosenessResult,
        ComponentsResult,
        CoresResult,
        DiameterResult,
        EdgeComponentsResult,
        ForestResult,
        NearestResult,
        OrderResult,
        PathResult,
        PathsResult,
        SearchResult,
        Stats,
    )
    from .runtime import get_num_threads, set_num_threads
    from .streets import Places, Streets, StreetTable

__version__ = "0.1.0"

__all__ = [
    "BetweennessResult",
    "BlocksResult",
    "ClosenessResult",
    "Comparison",
    "ComponentsResult",
    "CoresResult",
    "DiameterResult",
    "EdgeComponentsResult",
    "ForestResult",
    "Graph",
    "GraphFormatError",
    "GraphWarning",
    "NearestResult",
    "OrderResult",
    "PathResult",
    "PathsResult",
    "Places",
    "SearchResult",
    "Stats",
    "StreetTable",
    "Streets",
    "Timing",
    "accessibility",
    "bcc",
    "betweenness",
    "bfs",
    "cc",
    "cc_of_table",
    "closeness",
    "compare",
    "condensation",
    "diameter",
    "distance_matrix",
    "distances_within",
    "edge_components",
    "generate",
    "get_num_threads",
    "kcore",
    "nearest_targets",
    "osm_tables",
    "pair_distances",
    "read",
    "registry",
    "scc",
    "set_num_threads",
    "shortest_path",
    "shortest_paths",
    "spanning_forest",
    "sssp",
    "topological_order",
    "write",
]

_HOMES = {  # of all but the calls, which are in `api`
    **dict.fromkeys(("Comparison", "Timing", "compare"), "comparison"),
    **dict.fromkeys(("Graph", "GraphWarning"), "graph"),
    **dict.fromkeys(("GraphFormatError", "osm_tables", "read", "write"), "io"),
    **dict.fromkeys(("get_num_threads", "set_num_threads"), "runtime"),
    **{name: "results" for name in __all__ if name.endswith("Result")},
    **dict.fromkeys(("Places", "StreetTable", "Streets"), "streets"),
    "Stats": "registry",
    "generate": "generators",
}


def __getattr__(name: str) -> object:
    """Import at first use: NetworkX imports this package in every process, to list its backends."""
    if name in ("registry", "csgraph"):
        with _importing:
            return _importlib.import_module(f".{name}", __name__)
    if name in __all__:
        with _importing:
            home = _importlib.import_module(f".{_HOMES.get(name, 'api')}", __name__)
            globals()[name] = getattr(home, name)
        return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
