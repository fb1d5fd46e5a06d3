"""The steps from a caller's arrays to a graph: checking them, and building the rows.

`Graph` documents the arguments. It passes itself as `kind`, since this module cannot import it.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import Array, Longs, memory
from . import validate
from .build import EdgeList, RowList, build_rows
from .edges import Edges
from .extras import Extras, least_ids
from .parts import G, Origin


def from_edges(
    kind: type[G],
    sources: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike | None,
    num_vertices: int | None,
    directed: bool,
    edge_ids: bool,
) -> G:
    tails = validate.ends(sources, "sources")
    heads = validate.ends(targets, "targets")
    if edge_ids:
        memory.require_indexable(len(tails), "edges with ids")
    if len(tails) != len(heads):
        raise ValueError(f"there are {len(tails):,} sources but {len(heads):,} targets")
    bound = memory.INDEX_LIMIT
    if num_vertices is not None:
        bound = validate.count(num_vertices, "num_vertices")
        memory.require_indexable(bound, "vertices")
    largest = max(
        validate.require_below(tails, bound, "sources"),
        validate.require_below(heads, bound, "targets"),
    )
    lengths = validate.weights_of(weights, len(tails), copy=False)
    if (at := validate.first_nan(lengths)) is not None:
        raise ValueError(f"the edge {tails[at]} -> {heads[at]} has the weight NaN")
    edges = EdgeList(*(validate.owned(ends, np.int32, copy=False) for ends in (tails, heads)))
    size = largest + 1 if num_vertices is None else bound
    graph = _build(kind, edges, lengths, size, directed)
    return _with_ids(graph, edges, lengths, np.arange(len(tails))) if edge_ids else graph


def from_csr(
    kind: type[G],
    offsets: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike | None,
    directed: bool,
    copy: bool,
) -> G:
    rows, lengths = validate.checked_rows(offsets, targets, weights, copy=copy)
    facts = validate.inspect_rows(rows, lengths, symmetry=not directed)
    if facts.simple and (directed or facts.symmetric):
        return kind._assembled(rows, lengths, bool(directed))
    return _build(kind, RowList(rows.offsets, rows.targets), lengths, rows.num_vertices, directed)


def from_labelled_edges(kind: type[G], edges: Edges, directed: bool, extras: Extras | None) -> G:
    size = len(edges.labels.values)
    graph = from_edges(
        kind, edges.sources, edges.targets, edges.weights, size, directed, edge_ids=False
    )
    graph = graph._but(labels=edges.labels, extras=extras)
    return graph if edges.ids is None else _with_ids(graph, edges, edges.weights, edges.ids)


def _build(
    kind: type[G], edges: EdgeList | RowList, weights: Array | None, size: int, directed: bool
) -> G:
    """Build simple rows, and record how many loops and repeated edges that dropped."""
    built = build_rows(edges, weights, size, backward=not directed)
    kept = built.rows.num_arcs if directed else built.rows.num_arcs // 2
    repeats = len(edges.targets) - built.loops - kept
    origin = Origin(built.loops, repeats, dropped_heavier=built.dropped_heavier)
    return kind._assembled(built.rows, built.weights, bool(directed), origin=origin)


def _with_ids(graph: G, edges: Edges | EdgeList, weights: Array | None, ids: Longs) -> G:
    """Give each arc the id of the input edge that it came from."""
    ways = [False] if graph._directed else [False, True]
    found = least_ids(graph._rows, graph._weights, edges.sources, edges.targets, weights, ids, ways)
    return graph._but(extras=replace(graph._extras, edge_ids=found))
