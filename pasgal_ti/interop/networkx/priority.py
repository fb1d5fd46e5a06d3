"""Which calls are worth taking when NetworkX merely gives the backend priority.

A search may end after a few nodes, sooner than a kernel starts, and nothing tells beforehand. So
NetworkX's own code goes first, on a graph that stops it after a budget of nodes. A search that
gets past that also repays the look at every weight with which each of our calls begins.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import networkx as nx

from .info import FUNCTIONS

LEAST_NODES = 2_000  # below this, a launch costs more than NetworkX's whole run
LEAST_NODES_TO_CONVERT = 100_000  # below this, so do converting and our imports
BUDGET, BUDGET_SHARE = 3_000, 16  # nodes; more waste more on large searches, fewer on middling ones
FEW_HOPS = 8
# NetworkX spends more on these than on walking the graph once, which is what converting costs.
_DEAR = {
    name
    for name in FUNCTIONS
    if re.search("source_dijkstra|biconnected|articulation|bridges|core|strong", name)
    and not name.startswith("is_")
}
_NOT_WORTH_CONVERTING = "converting the graph would cost more than it saves"
_LEFT_TO_NETWORKX = {
    # These only pick another call, which NetworkX dispatches in turn.
    *("shortest_path", "shortest_path_length", "has_path", "ego_graph"),
    # These spend their time making Python objects, or may be read only in part.
    *("minimum_spanning_tree", "maximum_spanning_tree"),
    *("topological_generations", "topological_sort", "bfs_layers"),
}
_FROM_EACH = {  # and the argument that may name fewer sources
    "all_pairs_shortest_path_length": "",
    "all_pairs_dijkstra_path_length": "",
    "betweenness_centrality": "k",
    "edge_betweenness_centrality": "k",
    "closeness_centrality": "u",
    "harmonic_centrality": "nbunch",
    "eccentricity": "v",
    "diameter": "",
}
LEAST_STEPS = 200_000  # sources × (nodes + arcs)
LEAST_SOURCES = 16  # fewer do not repay converting
_STARTS = {"source", "sources", "target", "n", "root"}


class OverBudgetError(Exception):
    pass


class _Rationed(Mapping[Any, Any]):
    """An adjacency that gives out only so many rows."""

    def __init__(self, rows: Mapping[Any, Any], budget: int) -> None:
        self._rows, self.left = rows, budget

    def __getitem__(self, node: Any) -> Any:
        self.left -= 1
        if self.left < 0:
            raise OverBudgetError
        return self._rows[node]

    def __contains__(self, node: Any) -> bool:
        return node in self._rows

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def objection_at_a_glance(name: str, G: Any) -> str | None:
    """Why NetworkX should run a call itself, whatever its arguments. This must cost next to nil."""
    if name in _LEFT_TO_NETWORKX:
        return "pasgal_ti would gain nothing on this call itself"
    if name in _FROM_EACH or name == "k_edge_components":
        return None
    cache = getattr(G, "__networkx_cache__", None)
    if not cache:
        return None if name in _DEAR and len(G) >= LEAST_NODES_TO_CONVERT else _NOT_WORTH_CONVERTING
    return None


def objection(name: str, arguments: dict[str, Any]) -> str | None:
    """Why NetworkX should run a call with these arguments itself."""
    G = arguments["G"]
    if name in _FROM_EACH or (name == "k_edge_components" and arguments.get("k") == 3):
        return None if _are_many_searches(name, arguments) else "the searches are too few to gain"
    if isinstance(G._adj, _Rationed) or len(G) < LEAST_NODES:
        return "the graph is too small to gain"
    if arguments.get("root") is not None or _stays_near(name, arguments):
        return "the search may end too soon to gain"
    cache = getattr(G, "__networkx_cache__", None) or {}
    if cache.get("backends", {}).get("pasgal_ti") and not is_view(G):
        return None
    stops_early = arguments.get("cutoff") is not None or arguments.get("target") is not None
    if name in _DEAR and not stops_early and len(G) >= LEAST_NODES_TO_CONVERT:
        return None
    return _NOT_WORTH_CONVERTING


def _are_many_searches(name: str, arguments: dict[str, Any]) -> bool:
    G, key = arguments["G"], _FROM_EACH.get(name, "")
    sources = len(G)
    for given in (arguments.get(key), arguments.get("sources")):
        if given is not None:
            is_a_list = hasattr(given, "__len__") and given not in G
            sources = min(sources, given if key == "k" else len(given) if is_a_list else 1)
    if sources < LEAST_SOURCES or arguments.get("cutoff") is not None or arguments.get("usebounds"):
        return False
    steps = sources * (len(G) + sum(map(len, G._adj.values())))
    if (
        name in ("eccentricity", "diameter")
        and not G.is_directed()
        and not nx.is_connected(G, backend="networkx")
    ):
        return False  # NetworkX raises after its first search
    return steps >= LEAST_STEPS


def is_view(G: Any) -> bool:
    """A view's cache is not cleared when the graph below it changes."""
    return hasattr(G, "_graph")


def _stays_near(name: str, arguments: dict[str, Any]) -> bool:
    cutoff, G = arguments.get("cutoff"), arguments["G"]
    try:
        if cutoff is None or "dijkstra" not in name:
            return cutoff is not None and cutoff <= FEW_HOPS
        edges = G._adj[arguments["source"]].values()
        edges = [data for own in edges for data in own.values()] if G.is_multigraph() else edges
        weight = arguments.get("weight", "weight")
        return cutoff <= FEW_HOPS * max(data.get(weight, 1) for data in edges)
    except (KeyError, TypeError, ValueError):  # whoever runs the call will say what is wrong
        return False


def networkx_goes_first(name: str, arguments: dict[str, Any]) -> bool:
    """Whether the call is a search that may end early."""
    return name not in _FROM_EACH and any(arguments.get(key) is not None for key in _STARTS)


def within_budget(name: str, G: Any, arguments: dict[str, Any]) -> Any:
    """NetworkX's own answer, or OverBudgetError."""
    rationed, budget = object.__new__(type(G)), BUDGET + len(G) // BUDGET_SHARE
    vars(rationed).update(graph=G.graph, _node=G._node, __networkx_cache__=None)
    rationed._adj = _Rationed(G._adj, budget)
    if G.is_directed():
        rationed._pred = _Rationed(G._pred, budget)
    return getattr(nx, name).orig_func(**arguments | {"G": rationed})
