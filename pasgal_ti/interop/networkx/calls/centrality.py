"""Closeness, betweenness and eccentricities, by NetworkX's conventions."""

import inspect
import math
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms.centrality import betweenness as theirs

import pasgal_ti as pg

from .... import registry
from ....graph import Graph
from ....graph.inner import weight_facts
from ....graph.unsuited import UnsuitedError
from ....parallel.primitives import distinct
from ....results import BetweennessResult
from ....runtime import Array
from ..converted import BackendGraph
from .searches import Node


def closeness_centrality(
    G: BackendGraph, u: Node = None, distance: Any = None, wf_improved: bool = True
) -> Any:
    sources = None if u is None else [G.vertex(u)]
    found = pg.closeness(G.measured(distance).reverse(), sources=sources)
    plain = np.divide(found.reached, found.total, np.zeros(len(found.total)), where=found.total > 0)
    scores = (found.scores if wf_improved else plain).tolist()
    return dict(zip(G.nodes, scores, strict=True)) if u is None else scores[0]


def _bunch(G: BackendGraph, nbunch: Any) -> Array:
    return np.fromiter(map(G.vertex, dict.fromkeys(G.original.nbunch_iter(nbunch))), np.int32)


def harmonic_centrality(
    G: BackendGraph, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Node, float]:
    graph, wanted = G.measured(distance).reverse(), _bunch(G, nbunch)
    if sources is None:
        sums = pg.closeness(graph, sources=wanted).harmonic
    else:
        sums, others = np.zeros(len(wanted)), _bunch(G, sources)
        for part in np.array_split(others, len(others) * len(wanted) // (1 << 24) + 1):
            table = pg.distance_matrix(graph, wanted, part)
            sums += np.divide(1, table, np.zeros(table.shape), where=table > 0).sum(axis=1)
    return dict(zip(G.names(wanted), sums.tolist(), strict=True))


def _may_tie_by_rounding(graph: Graph) -> bool:
    """Short decimals and repeated values do. NetworkX then counts what its own sums make equal."""
    if weight_facts(graph).exact_sums:
        return False
    weights = np.asarray(graph.edge_weights())
    return 4 * len(distinct(weights)) < len(weights) or 2 * (weights.round(6) == weights).mean() > 1


def _flows(G: BackendGraph, k: int | None, weight: Any, seed: Any) -> tuple[BetweennessResult, Any]:
    """With each direction of a pair counted whole.

    The sample is the one that NetworkX would draw.
    """
    graph, sample = G.measured(weight), None if k is None else seed.sample(G.nodes, k)
    sources = None if sample is None else [G.vertex(node) for node in sample]
    how = {"method": "dijkstra", "exact": True} if _may_tie_by_rounding(graph) else {}
    try:
        result = registry.solve("betweenness", graph, sources=sources, **how)  # type: ignore[arg-type]
    except UnsuitedError as error:
        raise NotImplementedError(str(error)) from None
    ways = 1 if graph.directed else 2
    return replace(
        result, scores=ways * result.scores, edge_scores=ways * result.edge_scores
    ), sources


def _scale(G: BackendGraph, others: int, sources: int, normalized: bool) -> float:
    """For sums over so many sources, of `others` vertices that could be one."""
    if others < 2:
        return 1
    if not sources:
        return math.nan
    return 1 / (sources * (others - 1)) if normalized else others / sources / (2 - G.is_directed())


def betweenness_centrality(
    G: BackendGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Node, float]:
    result, sources = _flows(G, None if k == len(G) else k, weight, seed)
    scores, others = result.scores, len(G) - (not endpoints)
    if endpoints:  # a vertex's edges carry what passes it twice, and what starts or ends there once
        ends = np.concatenate(G.measured(weight).edges())
        scores = np.bincount(ends, np.tile(result.edge_scores, 2), len(G)) - scores
    if k is not None and "sampled_nodes" not in inspect.signature(theirs._rescale).parameters:
        # NetworkX 3.4 scales a sample by other rules.
        sums = dict(zip(G.nodes, scores.tolist(), strict=True))
        return theirs._rescale(sums, len(G), normalized, G.is_directed(), k, endpoints)
    scales = np.full(
        len(G), _scale(G, others, others if sources is None else len(sources), normalized), float
    )
    if sources is not None and not endpoints:
        scales[sources] = _scale(G, others, len(sources) - 1, normalized)
    return dict(zip(G.nodes, (scores * scales).tolist(), strict=True))


def edge_betweenness_centrality(
    G: BackendGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: Any = None,
    seed: Any = None,
) -> dict[Any, float]:
    result, _ = _flows(G, k, weight, seed)
    # Up to 3.5, NetworkX has a scaling of its own for edges, which takes a sample for the whole.
    sources = len(G) if k is None or hasattr(theirs, "_rescale_e") else k
    scores = result.edge_scores * _scale(G, len(G), sources, normalized)
    ends = (G.names(side) for side in G.measured(weight).edges())
    found = dict(zip(zip(*ends, strict=True), scores.tolist(), strict=True))
    if not G.is_directed():
        found |= {(v, u): score for (u, v), score in found.items()}
    if not G.is_multigraph():
        return {edge: found.get(edge, 0.0) for edge in G.original.edges}
    shares = {}  # the lightest of parallel edges share their score
    for u, v, key in G.original.edges:
        lengths = {own: data.get(weight, 1) for own, data in G.original._adj[u][v].items()}
        lightest = [own for own, length in lengths.items() if length == min(lengths.values())]
        shares[u, v, key] = found.get((u, v), 0.0) / len(lightest) if key in lightest else 0.0
    return shares


def _not_connected(G: BackendGraph) -> Exception:
    what = "digraph is not strongly" if G.is_directed() else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {what} connected")


def eccentricity(G: BackendGraph, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    graph, wanted = G.measured(weight), _bunch(G, v)
    if v is None and pg.scc(graph).count > 1:
        raise _not_connected(G)
    found = pg.closeness(graph, sources=wanted)
    if (found.reached < len(G) - 1).any():
        raise _not_connected(G)
    values = found.eccentricity.astype(np.int64 if weight_facts(graph).integers else float).tolist()
    return values[0] if v in G else dict(zip(G.names(wanted), values, strict=True))


def diameter(G: BackendGraph, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    graph = G.measured(weight)
    if pg.scc(graph).count > 1:
        raise _not_connected(G)
    value = pg.diameter(graph).value
    return int(value) if weight_facts(graph).integers else value
