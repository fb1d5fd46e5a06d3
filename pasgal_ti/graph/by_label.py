"""Values that come with a pandas index, which may be in another order than ours."""

from typing import Any

import numpy as np

from ..lazy import importing
from .parts import GraphParts


def aligned(values: Any, ids: Any, what: str, *, numbers_are_ids: bool = False) -> Any:
    """Return the argument `what` with its rows in the order of `ids`.

    Only a Series or a DataFrame has an index to go by. `ids` is an array, a list of arrays for an
    index of several levels, or a function that gives either. Rows that were sorted still have the
    numbers 0..n-1 that pandas gave them, so those count as ids only if `numbers_are_ids`.
    """
    if not _has_index(values) or _counts_rows(values.index):
        return values
    with importing:
        import pandas

    index = values.index
    wanted = ids() if callable(ids) else ids
    if isinstance(wanted, list):
        wanted = pandas.MultiIndex.from_arrays(wanted)
    wanted = pandas.Index(wanted)
    # The caller has the better words for a wrong number of rows.
    if len(index) != len(wanted) or index.equals(wanted):
        return values
    places = _places(index, wanted)
    is_shuffled = index.dtype.kind in "iu" and _counts_rows(index.sort_values())
    if places is not None and (numbers_are_ids or not is_shuffled):
        return values.iloc[places]
    found = "is 0..n-1 in another order" if is_shuffled else "does not list the ids, each once"
    raise ValueError(
        f"the index of {what} {found}; .to_numpy() takes the rows as they stand, and "
        ".sort_index().to_numpy() in the order of the index"
    )


def by_vertex(graph: GraphParts, values: Any, what: str) -> Any:
    """Return the argument `what` with a row for each vertex in turn."""
    return aligned(values, lambda: graph._labels.array, what, numbers_are_ids=True)


def by_edge(graph: GraphParts, values: Any, what: str) -> Any:
    """Return the argument `what` with a row for each edge in turn."""
    return aligned(values, lambda: _edge_names(graph, values.index), what)


def _edge_names(graph: GraphParts, index: Any) -> Any:
    """Return the ids that this index would have for the edges: their ends, or their rows."""
    sources, arcs = graph._edge_arcs()
    if index.nlevels == 1:
        ids = graph._extras.edge_ids
        return np.arange(len(sources[arcs])) if ids is None else ids[arcs]
    labels = graph._labels.array
    tails, heads = labels[sources[arcs]], labels[graph._rows.targets[arcs]]
    if graph._directed:
        return [tails, heads]
    listed = set(index)
    is_turned = [pair not in listed for pair in zip(tails, heads, strict=True)]
    return [np.where(is_turned, heads, tails), np.where(is_turned, tails, heads)]


def _has_index(values: Any) -> bool:
    return hasattr(values, "iloc") and hasattr(values, "reindex")


def _counts_rows(index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))


def _places(index: Any, wanted: Any) -> Any:
    """Return the row of each wanted id, or None unless the rows and the ids match one to one."""
    if not index.is_unique or not wanted.is_unique:
        return None
    # Tuples that are ids may be levels on one side and objects on the other.
    places = index.to_flat_index().get_indexer(wanted.to_flat_index())
    return places if (places >= 0).all() else None
