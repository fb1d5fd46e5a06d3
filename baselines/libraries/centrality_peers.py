"""Closeness, betweenness and the diameter in igraph, NetworKit and rustworkx.

Only a library's call for vertices is timed. Its second one, for edges, counts as adapting.
"""

from typing import Any

import numpy as np

from pasgal_ti import Graph, registry
from pasgal_ti.centrality.closeness.problem import REACHED, TOTAL
from pasgal_ti.centrality.problem import counts_hops, require_hops
from pasgal_ti.graph.inner import cached, weight_facts
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.runtime import Floats, Ints
from pasgal_ti.search.lengths import may_overflow, may_round_integers

from . import adapters, igraph_peer, networkit_peer, rustworkx_peer

# This is igraph's graph with its weights, which are None where hops are counted.
Igraph = tuple[Any, list[float] | None]
# Where most weights are smaller than this, igraph's distances lose digits.
LEAST_IGRAPH_WEIGHT = 1e-4


def _for_igraph(graph: Graph) -> Igraph:
    adapters.require_open_edges(graph)
    if may_overflow(graph):
        raise UnsuitedError("igraph takes no weights whose sums may overflow a double")
    if weight_facts(graph).typical < LEAST_IGRAPH_WEIGHT:
        raise UnsuitedError("igraph loses digits of weights this small; scale them up")
    weights = None if counts_hops(graph) else adapters.edge_lengths(graph).tolist()
    return cached(graph, igraph_peer.prepare), weights


def _for_igraph_closeness(graph: Graph) -> Igraph:
    if weight_facts(graph).least == 0:
        raise UnsuitedError("igraph's closeness takes no weight of zero")
    return cached(graph, _for_igraph)


def _igraph_closeness(prepared: Igraph, sources: Ints, limit: float | None) -> Any:
    peer, weights = prepared
    return peer.closeness(sources.tolist(), "out", limit, weights, normalized=False)


def _of_inverses(scores: Any, *question: Any) -> Floats:
    return adapters.closeness(np.nan_to_num(1 / np.array(scores, float)), *question)


def _igraph_keywords(
    prepared: Igraph, sources: Ints, limit: float | None, *demand: Floats
) -> dict[str, Any]:
    adapters.require_even_demand(demand)
    peer, weights = prepared
    some = None if len(sources) == peer.vcount() else sources.tolist()
    if limit is not None and some is not None:
        raise UnsuitedError("igraph takes sources or a limit, but not both")
    return {"weights": weights, "cutoff": limit, "sources": some}


def _igraph_betweenness(prepared: Igraph, *question: Any) -> Any:
    return prepared[0].betweenness(**_igraph_keywords(prepared, *question))


def _igraph_flows(scores: Any, graph: Graph, *question: Any) -> Any:
    prepared = cached(graph, _for_igraph)
    by_edge = prepared[0].edge_betweenness(**_igraph_keywords(prepared, *question))
    return adapters.flows(scores, by_edge, graph, *question)


def _for_igraph_diameter(graph: Graph) -> Igraph:
    if may_round_integers(graph):
        raise UnsuitedError(
            "igraph rounds sums near 2^53; pass the weights as floats to accept that"
        )
    return cached(graph, _for_igraph)


def _igraph_diameter(prepared: Igraph) -> Any:
    peer, weights = prepared
    source, target, value = peer.farthest_points(weights=weights)
    return value, (source, target)


def _for_networkit(graph: Graph) -> Any:
    adapters.require_open_edges(graph)
    return networkit_peer.prepare(graph, weighted=not counts_hops(graph))


def _networkit_closeness(peer: Any, sources: Ints, limit: float | None) -> Any:
    """NetworKit's closeness takes no sources or limit, so SPSP searches where there are any."""
    library = networkit_peer.library()
    if limit is None and len(sources) == peer.numberOfNodes():
        return library.centrality.Closeness(
            peer, True, library.centrality.ClosenessVariant.GENERALIZED
        ).run()
    return library.distance.SPSP(peer, np.unique(sources).tolist()).run()


def _networkit_sums(finished: Any, graph: Graph, sources: Ints, limit: float | None) -> Floats:
    if not hasattr(finished, "scores"):
        rows = adapters.cut_off(finished.getDistances(asarray=True), limit)
        totals = rows.sum(axis=1, where=rows < np.inf)[np.searchsorted(np.unique(sources), sources)]
        return adapters.closeness(totals, graph, sources, limit)
    sums = adapters.closeness(0, graph, sources, limit)
    scores = np.array(finished.scores())[sources]
    # A score is reached² / (total · (n - 1)), which is solved for the total here.
    divisors = scores * (graph.num_vertices - 1)
    np.divide(sums[:, REACHED] ** 2, divisors, out=sums[:, TOTAL], where=scores > 0)
    return sums


def _for_networkit_paths(graph: Graph) -> Any:
    if not weight_facts(graph).exact_sums:
        raise UnsuitedError("NetworKit compares float lengths exactly, and so counts other paths")
    return cached(graph, _for_networkit)


def _networkit_betweenness(peer: Any, sources: Ints, limit: float | None, *demand: Floats) -> Any:
    adapters.require_even_demand(demand)
    adapters.require_all_pairs(peer.numberOfNodes(), sources, limit)
    return networkit_peer.library().centrality.Betweenness(peer).run()


def _networkit_flows(finished: Any, graph: Graph, *question: Any) -> Any:
    peer = _for_networkit(graph)
    peer.indexEdges()
    again = networkit_peer.library().centrality.Betweenness(peer, False, True).run().edgeScores()
    ways = 1 if graph.directed else 2
    tails, heads = (side.tolist() for side in graph.edges())
    by_edge = [again[peer.edgeId(u, v)] / ways for u, v in zip(tails, heads, strict=True)]
    return adapters.flows(np.array(finished.scores()) / ways, by_edge, graph, *question)


def _for_networkit_diameter(graph: Graph) -> Any:
    require_hops(graph, "networkit")
    if graph.directed:
        raise UnsuitedError("NetworKit's exact diameter is for undirected graphs")
    return cached(graph, _for_networkit)


def _networkit_diameter(peer: Any) -> Any:
    library = networkit_peer.library().distance
    return library.Diameter(peer, library.DiameterAlgo.EXACT).run().getDiameter()[0]


def _with_our_ends(value: int, graph: Graph) -> Any:
    return value, registry.solve("diameter", graph).ends


def _for_rustworkx(graph: Graph) -> Any:
    require_hops(graph, "rustworkx")
    return cached(graph, rustworkx_peer.prepare)


def _rustworkx_betweenness(peer: Any, sources: Ints, limit: float | None, *demand: Floats) -> Any:
    adapters.require_even_demand(demand)
    adapters.require_all_pairs(peer.num_nodes(), sources, limit)
    return rustworkx_peer.library().betweenness_centrality(peer, normalized=False)


def _rustworkx_flows(scores: Any, graph: Graph, *question: Any) -> Any:
    by_edge = rustworkx_peer.library().edge_betweenness_centrality(_for_rustworkx(graph), False)
    return adapters.flows(
        [scores[v] for v in range(graph.num_vertices)],
        [by_edge[e] for e in range(graph.num_edges)],
        graph,
        *question,
    )


adapters.register(
    "igraph",
    [
        ("closeness", "Graph.closeness", _igraph_closeness, _for_igraph_closeness, _of_inverses),
        ("betweenness", "Graph.betweenness", _igraph_betweenness, _for_igraph, _igraph_flows),
        (
            "diameter",
            "Graph.farthest_points",
            _igraph_diameter,
            _for_igraph_diameter,
            lambda found, _: found,
        ),
    ],
)
adapters.register(
    "networkit",
    [
        (
            "closeness",
            "centrality.Closeness",
            _networkit_closeness,
            _for_networkit,
            _networkit_sums,
        ),
        (
            "betweenness",
            "centrality.Betweenness",
            _networkit_betweenness,
            _for_networkit_paths,
            _networkit_flows,
        ),
        (
            "diameter",
            "distance.Diameter, exact",
            _networkit_diameter,
            _for_networkit_diameter,
            _with_our_ends,
        ),
    ],
)
adapters.register(
    "rustworkx",
    [
        (
            "betweenness",
            "betweenness_centrality",
            _rustworkx_betweenness,
            _for_rustworkx,
            _rustworkx_flows,
        )
    ],
)
