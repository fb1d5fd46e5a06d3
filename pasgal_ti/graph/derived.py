"""What is made from a graph: its views, its parts, and the facts that it caches."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..lazy import importing
from ..parallel.arrays import inverse
from ..parallel.csr import Csr
from ..parallel.lookup import arcs_between
from ..parallel.primitives import starts_of
from ..runtime import Array, Ints, memory
from .aside import SetAside
from .building import Built, RowList, build_rows
from .building.banded import transpose_if_banded
from .extras import in_space
from .locality import renumbered
from .nearest import Extent, PointIndex
from .parts import G, GraphParts
from .undecided import UndecidedWeightsError
from .unsuited import UnsuitedError
from .weights import WeightFacts, examine

if TYPE_CHECKING:
    from ..hierarchy import Layout
    from ..hierarchy.peeling import Core
    from ..hierarchy.structure import Tree

# On a larger graph, keeping the shortcuts' layout would take much memory and save a small share.
MOST_ARCS_OF_A_LAYOUT = 1 << 16


def require_32_bit_arcs(graph: GraphParts, purpose: str) -> None:
    if graph._rows.num_arcs > memory.INDEX_LIMIT:
        raise UnsuitedError(
            f"{purpose} takes up to {memory.INDEX_LIMIT:,} arcs, and this graph has "
            f"{graph._rows.num_arcs:,}"
        )


def name_arc(graph: GraphParts, arc: int) -> str:
    offsets = graph._rows.offsets
    source = int(np.searchsorted(offsets, offsets.dtype.type(arc), "right")) - 1
    ends = graph._labels.at(source), graph._labels.at(int(graph._rows.targets[arc]))
    return f"{ends[0]} {'->' if graph._directed else '-'} {ends[1]}"


def require_decided_weights(graph: GraphParts) -> None:
    if graph._extras.undecided:
        raise UndecidedWeightsError(graph._extras.undecided)


def reweighted(graph: G, weights: Array | None, undecided: str = "") -> G:
    """Return the same edges with these weights, of which there is one for each arc."""
    aside = graph._aside and _reweighted_aside(graph, graph._aside.parallel, weights)
    extras = replace(graph._extras, undecided=undecided)
    return graph._but(weights=weights, extras=extras, aside=aside)


def _reweighted_aside(graph: GraphParts, aside: SetAside, weights: Array | None) -> SetAside:
    """Parallel edges all take their edge's new weight, and loops, which are given none, weigh 0.

    A closed row for which no weight is given must not open, so it goes.
    """
    if weights is None:
        return replace(aside, weights=None)
    arcs = aside.arcs_in(graph._rows)
    is_edge = arcs >= 0
    own = np.zeros(len(aside), weights.dtype)
    own[is_edge] = weights[arcs[is_edge]]
    if graph._weights is None or aside.weights is None:
        return replace(aside, weights=own)
    stays = aside.weights < np.inf
    stays[is_edge] |= graph._weights[arcs[is_edge]] == np.inf
    return replace(aside, weights=own).where(stays)


def facts_of_signed_weights(graph: GraphParts) -> WeightFacts:
    require_decided_weights(graph)
    facts = examine(graph._weights, graph._rows.num_vertices, partial(name_arc, graph))
    return replace(facts, least=min(facts.least, -1.0)) if len(negative_loops(graph)) else facts


def facts_of_weights(graph: GraphParts) -> WeightFacts:
    """Most searches take no negative weights."""
    facts = graph._cached(facts_of_signed_weights)
    if facts.least >= 0:
        return facts
    if len(looped := negative_loops(graph)):
        culprit = f"the loop at {graph._labels.at(int(looped[0]))} has a negative weight"
    else:
        weights = np.asarray(graph._weights)
        arc = int(np.argmax(weights < 0))
        culprit = f"the edge {name_arc(graph, arc)} has the negative weight {weights[arc]}"
    raise UnsuitedError(f"{culprit}; only sssp, shortest_path and propagate take those")


def negative_loops(graph: GraphParts) -> Ints:
    """Return the vertices that have a loop of negative weight."""
    aside = graph._aside
    if not aside or aside.weights is None:
        return np.empty(0, np.int32)
    return aside.sources[aside.is_loop() & (aside.weights < 0)]


def edge_positions(graph: GraphParts) -> Ints:
    """Return, for each arc of an undirected graph, the place of its edge in `edges()`."""
    require_32_bit_arcs(graph, "numbering undirected edges")
    sources, forward = graph._edge_arcs()
    positions = np.cumsum(forward, dtype=np.int32) - 1
    ends = graph._rows.targets[~forward], sources[~forward]
    positions[~forward] = positions[arcs_between(graph._rows, *ends)]
    return positions


def point_tree(graph: GraphParts) -> PointIndex:
    return PointIndex(in_space(np.asarray(graph._extras.coordinates), graph._extras.geographic))


def extent_of(graph: GraphParts) -> Extent:
    return Extent(np.asarray(graph._extras.coordinates), graph._extras.geographic)


def _rebuilt(graph: GraphParts, weights: Array | None, *, forward: bool) -> Built:
    if not forward and (transpose := transpose_if_banded(graph._rows, weights)):
        return Built(*transpose)
    arcs = RowList(graph._rows.offsets, graph._rows.targets)
    return build_rows(arcs, weights, graph._rows.num_vertices, forward=forward, backward=True)


def transposed_rows(graph: GraphParts) -> Csr:
    return _rebuilt(graph, None, forward=False).rows


def reversed_graph(graph: G) -> G:
    # The reversed graph has the same rows, so they need not be kept twice.
    graph._cache.pop(transposed_rows, None)
    rows, weights, *_ = _rebuilt(graph, graph._weights, forward=False)
    extras = graph._extras.following(graph._rows, graph._weights, rows, weights, [True])
    hierarchy = graph._hierarchy and graph._hierarchy.turned()
    return graph._but(
        rows=rows,
        weights=weights,
        origin=graph._origin.inherited(),
        extras=extras,
        hierarchy=hierarchy,
        aside=graph._aside and graph._aside.turned(),
    )


def undirected_graph(graph: G) -> G:
    rows, weights, _, opposites = _rebuilt(graph, graph._weights, forward=True)
    extras = graph._extras.following(graph._rows, graph._weights, rows, weights, [False, True])
    if opposites and (ids := graph._extras.edge_ids) is not None:
        opposites = replace(opposites, ids=ids[opposites.arcs_in(graph._rows)])
    aside = graph._aside
    if opposites:
        aside = aside.with_opposites(opposites) if aside else opposites.in_first_strand()
    return graph._but(
        rows=rows,
        weights=weights,
        directed=False,
        origin=graph._origin.inherited(),
        extras=extras,
        aside=aside,
    )


def subgraph_of(graph: G, kept: Ints) -> G:
    require_32_bit_arcs(graph, "subgraph")
    inside = np.zeros(graph._rows.num_vertices, bool)
    inside[kept] = True
    sources = graph._rows.sources()
    targets = graph._rows.targets
    arcs = np.flatnonzero(inside[sources] & inside[targets])
    numbers = np.cumsum(inside, dtype=np.int32) - 1
    offsets = starts_of(np.bincount(numbers[sources[arcs]], minlength=len(kept)))
    aside = graph._aside
    if aside:
        aside = aside.where(inside[aside.sources] & inside[aside.targets]).renumbered(numbers)
    return graph._but(
        rows=Csr(offsets, numbers[targets[arcs]]),
        weights=None if graph._weights is None else graph._weights[arcs],
        labels=graph._labels.among(kept),
        origin=graph._origin.inherited(),
        extras=graph._extras.among(kept, arcs),
        aside=aside,
    )


def in_order(graph: G, order: Ints) -> G:
    """Return the graph whose vertex v was `order[v]`."""
    numbers = inverse(order)
    extras = graph._extras.among(order, slice(None))
    hierarchy = graph._hierarchy
    rows, weights = renumbered(graph._rows, order, numbers, graph._weights)
    if extras.edge_ids is not None:
        extras = replace(
            extras, edge_ids=renumbered(graph._rows, order, numbers, extras.edge_ids)[1]
        )
    if hierarchy:
        tree = hierarchy.tree
        hierarchy = replace(
            hierarchy, tree=replace(tree, order=numbers[tree.order], ranks=tree.ranks[order])
        )
    return graph._but(
        rows=rows,
        weights=weights,
        labels=graph._labels.among(order),
        extras=extras,
        hierarchy=hierarchy,
        aside=graph._aside and graph._aside.renumbered(numbers),
    )


# The calls below import the hierarchy's modules at first need, for a quicker first answer.


def peeled_core(graph: GraphParts) -> Core:
    with importing:
        from ..hierarchy.peeling import peeled

    return peeled(graph._rows)


def with_new_hierarchy(graph: G) -> G:
    """Order the vertices, and return the graph with the hierarchy of that order."""
    with importing:
        from ..hierarchy import tree_of

    require_32_bit_arcs(graph, "a hierarchy")
    # This refuses unsuitable weights before the costly ordering.
    graph._cached(facts_of_weights)
    core = graph._cache.pop(peeled_core, None)
    return with_hierarchy_on(graph, tree_of(graph._rows, core))


def kept_layout(graph: GraphParts) -> Layout | None:
    """Return what new weights would otherwise work out again, if the graph is small."""
    with importing:
        from ..hierarchy import layout_of

    if graph._hierarchy is None or graph._rows.num_arcs > MOST_ARCS_OF_A_LAYOUT:
        return None
    return layout_of(graph._rows, graph._hierarchy.tree)


def with_hierarchy_on(graph: G, tree: Tree, layout: Layout | None = None) -> G:
    """Return the graph with the hierarchy of its weights on this elimination tree."""
    with importing:
        from ..hierarchy import customised

    facts = graph._cached(facts_of_weights)
    prepared = graph._but(hierarchy=customised(graph._rows, facts, tree, layout))
    prepared._cache[facts_of_weights] = facts
    return prepared
