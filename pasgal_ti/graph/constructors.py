"""The steps from a caller's arrays to a graph: checking them, and building the rows.

`Graph` documents the arguments. It passes itself as `kind`, since this module cannot import it.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import Array, memory
from ..runtime.threads import with_fixed_workers
from . import validate
from .aside import SetAside
from .building import EdgeList, RowList, build_rows
from .edges import Edges
from .extras import Extras, least_ids
from .multigraph import looped_vertices
from .parts import G, GraphParts, Origin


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
    if not edge_ids:
        return graph
    return _knowing_rows(graph, Edges(*edges.ends(), lengths, graph._labels).numbered())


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


def from_matrix(kind: type[G], matrix: Any, directed: bool, copy: bool) -> G:
    """Build from a CSR, CSC or COO matrix, in which repeated entries add up."""
    graph = _of_entries(kind, matrix, directed, copy)
    # Building has checked the indices, which SciPy's own passes take on trust.
    may_repeat = graph._origin.repeats or graph._origin.loops > len(looped_vertices(graph))
    if may_repeat and not matrix.has_canonical_format:
        summed = matrix.asformat("csc" if matrix.format == "csc" else "csr", copy=True)
        summed.sum_duplicates()
        if summed.nnz < matrix.nnz:
            return _of_entries(kind, summed, directed, copy=False)
    return graph


def _of_entries(kind: type[G], matrix: Any, directed: bool, copy: bool) -> G:
    if matrix.format == "coo":
        size = matrix.shape[0]
        return from_edges(kind, matrix.row, matrix.col, matrix.data, size, directed, edge_ids=False)
    stored = slice(max(int(matrix.indptr[-1]), 0))
    return from_csr(
        kind, matrix.indptr, matrix.indices[stored], matrix.data[stored], directed, copy
    )


@with_fixed_workers
def from_labelled_edges(
    kind: type[G], edges: Edges, directed: bool, extras: Extras | None = None
) -> G:
    size = len(edges.labels.values)
    graph = from_edges(
        kind, edges.sources, edges.targets, edges.weights, size, directed, edge_ids=False
    )
    graph = graph._but(labels=edges.labels, extras=extras)
    if edges.ids is None and edges.ways is None and not edges.distinct:
        return graph
    return _knowing_rows(graph, edges)


def _build(
    kind: type[G], edges: EdgeList | RowList, weights: Array | None, size: int, directed: bool
) -> G:
    """Build simple rows, and record how many loops and repeated edges that dropped."""
    built = build_rows(edges, weights, size, backward=not directed)
    kept = built.rows.num_arcs if directed else built.rows.num_arcs // 2
    repeats = len(edges.targets) - built.loops - kept
    origin = Origin(built.loops, repeats)
    return kind._assembled(
        built.rows, built.weights, bool(directed), origin=origin, aside=built.aside
    )


def _knowing_rows(graph: G, edges: Edges) -> G:
    """Add what the builder does not see of the input's rows: their ids, and which are distinct."""
    weights = validate.weights_of(edges.weights, len(edges.sources), copy=False)
    sources, targets = (np.asarray(side, np.int32) for side in (edges.sources, edges.targets))
    listed = SetAside(sources, targets, weights, edges.ids)
    extras = graph._extras
    if edges.ids is not None:
        ways = [False] if graph._directed else [False, True]
        given = sources, targets, weights, edges.ids
        extras = replace(extras, edge_ids=least_ids(graph._rows, graph._weights, *given, ways))
    if not graph._aside and edges.ways is None and not edges.distinct:
        return graph._but(extras=extras)
    is_concerned = _are_concerned(graph, listed, edges)
    aside = listed.where(is_concerned)
    if edges.ways is not None:
        aside = aside.stranded_by(edges.ways[is_concerned])
    elif edges.distinct:
        aside = aside.in_order().each_a_strand()
    return graph._but(extras=extras, aside=aside)


def _are_concerned(graph: GraphParts, listed: SetAside, edges: Edges) -> Array:
    """Mark the loops, and all rows between two vertices that more than one edge may join."""
    rows = graph._rows
    arcs = listed.arcs_in(rows)
    # A pair goes by the later of its arcs. Loops have -1, and so the spare place at the end.
    pairs = np.maximum(arcs, listed.turned().arcs_in(rows))
    is_marked = np.zeros(rows.num_arcs + 1, bool)
    is_marked[-1] = True
    if aside := graph._aside:
        is_marked[np.maximum(aside.arcs_in(rows), aside.turned().arcs_in(rows))] = True
    if edges.ways is not None:
        is_marked[pairs[_differ_within(pairs, edges.ways, len(is_marked))]] = True
    elif edges.distinct:
        is_marked[pairs[_differ_within(arcs, np.arange(len(arcs)), len(is_marked))]] = True
    return is_marked[pairs]


def _differ_within(groups: Array, values: Array, size: int) -> Array:
    """Mark some rows of each group whose values are not all equal."""
    any_one = np.empty(size, values.dtype)
    any_one[groups] = values
    return any_one[groups] != values
