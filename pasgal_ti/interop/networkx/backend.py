"""The NetworkX backend `pasgal_ti`: conversions, and which calls it takes."""

import inspect
from typing import Any

from . import functions as networkx_functions
from .converted import BackendGraph
from .info import FUNCTIONS

LEAST_NODES = 2_000  # below this, a launch costs more than NetworkX's whole run
LEAST_NODES_TO_CONVERT = 100_000  # below this, so do converting and starting Taichi
# NetworkX spends more on these than on walking the graph once, which is what converting costs.
_DEARER_THAN_CONVERTING = (
    "source_dijkstra",
    "biconnected",
    "articulation",
    "bridges",
    "core",
    "strong",
)


class Backend:
    @staticmethod
    def convert_from_nx(graph: Any, edge_attrs: Any = None, **others: Any) -> BackendGraph:
        return BackendGraph(graph, edge_attrs or ())

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return result.original if isinstance(result, BackendGraph) else result

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        arguments = _bound(name, args, kwargs)
        if arguments is None:
            return "pasgal_ti does not take these arguments"
        if arguments["G"].is_multigraph():
            return "pasgal_ti has no multigraphs"
        if callable(arguments.get("weight")):
            return "pasgal_ti takes no weight functions"
        if name == "core_number" and arguments["G"].is_directed():
            return "NetworkX adds in- and out-degrees, where pasgal_ti takes the undirected view"
        return True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        arguments = _bound(name, args, kwargs) or {}
        graph = arguments.get("G", ())
        if len(graph) < LEAST_NODES:
            return "the graph is too small to gain"
        cache = getattr(graph, "__networkx_cache__", None) or {}
        if isinstance(graph, BackendGraph) or cache.get("backends", {}).get("pasgal_ti"):
            return True
        stops_early = any(arguments.get(key) is not None for key in ("cutoff", "target"))
        dear = any(word in name for word in _DEARER_THAN_CONVERTING)
        if dear and not stops_early and len(graph) >= LEAST_NODES_TO_CONVERT:
            return True
        return "converting the graph would cost more than it saves"


def _bound(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any] | None:
    try:
        return inspect.signature(getattr(networkx_functions, name)).bind(*args, **kwargs).arguments
    except (TypeError, AttributeError):
        return None


for _name in FUNCTIONS:
    setattr(Backend, _name, staticmethod(getattr(networkx_functions, _name)))
