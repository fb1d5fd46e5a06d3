"""A graph's edges as its input had them: with loops and parallel edges, and without closed ones."""

from dataclasses import replace

import numpy as np

from ..parallel.arrays import extremes
from ..parallel.csr import Csr
from ..parallel.primitives import distinct
from ..runtime import Array, Ints, Longs
from .aside import SetAside, is_among
from .extras import least_ids
from .parts import G, GraphParts

_NO_VERTICES = np.empty(0, np.int32)


def open_part(graph: G) -> G:
    """Return the graph without its closed edges, which are those of the weight inf."""
    can_be_closed = graph._weights is not None and graph._weights.dtype.kind == "f"
    return graph._cached(_without_closed) if can_be_closed and not graph._extras.literal else graph


def _without_closed(graph: G) -> G:
    rows, weights, aside = graph._rows, np.asarray(graph._weights), graph._aside
    if aside and _has_infinity(np.asarray(aside.weights)):
        aside = aside.where(np.asarray(aside.weights) < np.inf)
    if not _has_infinity(weights):
        return graph if aside is graph._aside else graph._but(aside=aside)
    arcs = np.flatnonzero(weights < np.inf)
    return graph._but(
        rows=Csr(np.searchsorted(arcs, rows.offsets), rows.targets[arcs]),
        weights=weights[arcs],
        extras=graph._extras.among(slice(None), arcs),
        aside=aside,
    )


def _has_infinity(weights: Array) -> bool:
    return len(weights) > 0 and bool(extremes(weights)[1] == np.inf)


def for_all_edges(whole: GraphParts, values: Array, closed: float) -> Array:
    """Turn a value for each open edge into one for each edge, with `closed` for the others."""
    if open_part(whole)._rows.num_arcs == whole._rows.num_arcs:
        return values
    is_open = np.asarray(whole._weights)[whole._edge_arcs()[1]] < np.inf
    spread = np.full(len(is_open), closed, values.dtype)
    spread[is_open] = values
    return spread


def looped_vertices(graph: GraphParts) -> Ints:
    aside = graph._aside
    return distinct(aside.sources[aside.is_loop()]) if aside else _NO_VERTICES


def parallel_pairs(graph: GraphParts) -> tuple[Ints, Ints, Longs]:
    """Return the pairs u < v that several undirected edges join, as u, v and their number."""
    if not graph._aside:
        return _NO_VERTICES, _NO_VERTICES, np.empty(0, np.int64)
    return graph._aside.multiplicities


def with_heaviest(graph: G) -> G:
    """Return the undirected graph in which each edge has the weight of its heaviest row."""
    if not graph._aside or graph._weights is None:
        return graph
    rows, extras = graph._rows, graph._extras
    aside = graph._aside.where(~graph._aside.is_loop())
    weights = graph._weights.copy()
    for listed in (aside, aside.turned()):
        np.maximum.at(weights, listed.arcs_in(rows), np.asarray(aside.weights))
    if extras.edge_ids is not None and aside.ids is not None:
        ends = aside.sources, aside.targets
        ids = least_ids(rows, weights, *ends, aside.weights, aside.ids, [False, True])
        extras = replace(extras, edge_ids=np.where(weights > graph._weights, ids, extras.edge_ids))
    return graph._but(weights=weights, extras=extras)


def every_edge(graph: GraphParts) -> tuple[Ints, Ints, Array | None]:
    """List the sources, targets and weights of all edges, sorted, with loops and parallel ones.

    An undirected edge runs as the input had it if it stands for several, since opposite rows pair
    off when they are read again.
    """
    sources, arcs = graph._edge_arcs()
    weights = None if graph._weights is None else graph._weights[arcs]
    edges = SetAside(sources[arcs], graph._rows.targets[arcs], weights)
    if aside := graph._aside:
        listed = aside.arc_keys() if graph._directed else aside.pair_keys()
        edges = _merged(edges, listed, aside)
    return edges.sources, edges.targets, edges.weights


def every_arc(graph: GraphParts) -> tuple[Csr, Array | None]:
    """Return rows and weights with loops and parallel arcs. Undirected edges run both ways."""
    rows, aside = graph._rows, graph._aside
    if not aside:
        return rows, graph._weights
    if not graph._directed:
        aside = aside.both_ways()
    arcs = _merged(SetAside(rows.sources(), rows.targets, graph._weights), aside.arc_keys(), aside)
    offsets = np.searchsorted(arcs.sources, np.arange(rows.num_vertices + 1, dtype=np.int32))
    return Csr(offsets, arcs.targets), arcs.weights


def _merged(kept: SetAside, listed: Longs, aside: SetAside) -> SetAside:
    """Replace the sorted rows that have the `listed` keys by those that were set aside."""
    kept = kept.where(~is_among(kept.arc_keys(), distinct(listed)))
    others = replace(aside, ids=None, strands=None).without_repeats()
    places = np.searchsorted(kept.arc_keys(), others.arc_keys())
    ours, theirs = kept.columns(), others.columns()
    return SetAside(**{name: np.insert(ours[name], places, theirs[name]) for name in ours})


def has_parallel_edges(graph: GraphParts) -> bool:
    if not graph._aside or not graph._directed:
        return len(parallel_pairs(graph)[0]) > 0
    aside = graph._aside.settled()
    arcs = aside.arc_keys()[~aside.is_loop()]
    return len(distinct(arcs)) < len(arcs)


def without_parallel_edges(graph: G) -> G:
    """Return the graph that remembers only the lightest loop of each vertex."""
    if not graph._aside:
        return graph
    loops = graph._aside.where(graph._aside.is_loop()).in_order()
    return graph._but(aside=loops.where(np.diff(loops.sources, prepend=-1) != 0))


def has_equal_parallels(graph: GraphParts) -> bool:
    """Whether some parallel edges would be one if they were listed by their ends and weight."""
    if not graph._aside or graph._aside.strands is None:
        return False
    aside = graph._aside.where(~graph._aside.is_loop())
    listed = replace(aside, strands=None)
    if graph._directed and len(listed.without_repeats()) < len(aside):
        return True
    # Opposite arcs of different streets would pair off.
    return not np.array_equal(listed.multiplicities, aside.multiplicities)


def as_directed(graph: G) -> G:
    """Return the undirected graph with each of its edges as two arcs."""
    if not graph._aside:
        return graph._but(directed=True)
    # An edge is as light as the lighter of the two rows that paired off to make it.
    edges = graph._aside.parallel.lightest_of_each_strand()
    return graph._but(directed=True, aside=edges.both_ways())
