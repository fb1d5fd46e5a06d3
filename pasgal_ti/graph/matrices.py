"""A matrix in the place of a graph, which every call accepts."""

import copy
from typing import Any

import numpy as np

from ..parallel.arrays import extremes
from ..runtime import Array
from . import validate
from .graph import Graph


def as_graph(g: Any, *, weights: bool = True, kept: bool = True) -> Graph:
    """Return `g` if it is a graph, or else the graph of the matrix `g`.

    Without `weights`, a matrix's values may be anything, such as complex, and only inf counts.

    A graph that is not `kept` beyond the call shares the matrix's arrays where it can.
    """
    if isinstance(g, Graph):
        return g
    if not hasattr(g, "tocoo") and not isinstance(g, np.ndarray):
        hint = "; Graph.from_networkx converts it" if hasattr(g, "adjacency") else ""
        hint = "; its to_graph() stores the edges" if hasattr(g, "to_graph") else hint
        raise TypeError(f"expected a Graph or a matrix, not {type(g).__name__}{hint}")
    matrix = validate.sparse_matrix(g)
    if not weights and (is_closed := _closed_entries(matrix)) is not None:
        matrix = copy.copy(matrix)
        matrix.data = np.where(is_closed, np.inf, 0.0)
        return Graph.from_scipy(matrix, copy=kept)
    if not weights and not kept and matrix.format == "csr":
        targets = matrix.indices[: max(int(matrix.indptr[-1]), 0)]
        return Graph.from_csr(matrix.indptr, targets, copy=False)
    if not weights and matrix.dtype.kind in "fc":
        matrix = copy.copy(matrix)
        matrix.data = np.ones(len(matrix.data), bool)
    return Graph.from_scipy(matrix, copy=kept)


def _closed_entries(matrix: Any) -> Array | None:
    """Mark the entries that are inf, if there are any."""
    if matrix.dtype.kind != "f" or not matrix.data.size or extremes(matrix.data)[1] < np.inf:
        return None
    is_closed: Array = matrix.data == np.inf
    return is_closed if is_closed.any() else None
