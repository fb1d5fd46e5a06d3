"""SciPy's signatures. Each function tries our kernels, and else leaves the call to SciPy.

`overwrite` is never passed on, so the caller's matrix stays as it is on either path.
"""

import numbers
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csr_matrix, issparse, spmatrix

from ...runtime.optional import LazyModule
from .. import scipy_proper
from . import gains, inputs
from .gains import Request
from .inputs import UnusualError

answers: Any = LazyModule(f"{__package__}.answers")
negative: Any = LazyModule(f"{__package__}.negative")
F = TypeVar("F", bound=Callable[..., Any])
OURS: list[Callable[..., Any]] = []


def _like_scipys(function: F) -> F:
    """List a function as ours, and let `help` and `inspect` show what SciPy says of it."""
    update_wrapper(function, scipy_proper.original(function.__name__), ("__doc__",), ())
    OURS.append(function)
    return function


@_like_scipys
def shortest_path(
    csgraph: Any,
    method: str = "auto",
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
    indices: Any = None,
) -> Any:
    wishes = {
        "directed": directed,
        "return_predecessors": return_predecessors,
        "unweighted": unweighted,
    }
    if gains.may_search(csgraph, indices, relaxes=method in ("BF", "J")):
        chosen = _method_for(csgraph, indices) if method == "auto" else method
        if chosen == "FW" and indices is None:
            return floyd_warshall(csgraph, **wishes)
        for name, function in (("D", dijkstra), ("J", johnson), ("BF", bellman_ford)):
            if chosen == name:
                return function(csgraph, indices=indices, **wishes)
    return scipy_proper.shortest_path(csgraph, method, indices=indices, **wishes)


def _method_for(matrix: Any, indices: Any) -> str:
    """Choose as SciPy does, since its methods differ in how they read a matrix."""
    if issparse(matrix):
        weights = (matrix if matrix.format in ("csr", "csc", "coo") else matrix.tocoo()).data
        count = matrix.nnz
    elif np.ma.isMaskedArray(matrix):
        weights = matrix.compressed()
        count = weights.size
    else:
        weights = matrix[np.isfinite(matrix) & (matrix != 0)]
        count = weights.size
    if indices is None and count >= matrix.shape[0] ** 2 / 4:
        return "FW"
    return "J" if (weights < 0).any() else "D"


@_like_scipys
def dijkstra(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
    limit: float = np.inf,
    min_only: bool = False,
) -> Any:
    wishes = directed, indices, return_predecessors, unweighted
    is_a_limit = isinstance(limit, numbers.Real) and limit >= 0
    if is_a_limit and gains.may_search(csgraph, 0 if min_only else indices):
        return _searched("dijkstra", csgraph, Request(*wishes, float(limit), min_only))
    return scipy_proper.dijkstra(csgraph, *wishes, limit, min_only)


@_like_scipys
def bellman_ford(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
) -> Any:
    wishes = directed, indices, return_predecessors, unweighted
    if gains.may_search(csgraph, indices, relaxes=True):
        return _searched("bellman_ford", csgraph, Request(*wishes))
    return scipy_proper.bellman_ford(csgraph, *wishes)


@_like_scipys
def johnson(
    csgraph: Any,
    directed: bool = True,
    indices: Any = None,
    return_predecessors: bool = False,
    unweighted: bool = False,
) -> Any:
    wishes = directed, indices, return_predecessors, unweighted
    if gains.may_search(csgraph, indices, relaxes=not unweighted):
        return _searched("johnson", csgraph, Request(*wishes))
    return scipy_proper.johnson(csgraph, *wishes)


def _searched(name: str, matrix: Any, search: Request) -> Any:
    """Answer for SciPy's function of this name, or leave the call to it."""
    with suppress(UnusualError):
        sources = inputs.sources_of(search.indices, matrix.shape[0])
        # SciPy gets the converted matrix too, so that it does not convert it again.
        matrix = inputs.rows_of(matrix, search.directed)
        relaxations = {"bellman_ford": sources.size, "johnson": int(not search.unweighted)}
        if gains.searching(matrix, sources, search, relaxations.get(name, 0)):
            if name != "dijkstra" and not search.unweighted and matrix.data.min(initial=0) < 0:
                ask = negative.johnson if name == "johnson" else negative.bellman_ford
                return ask(matrix, search.directed, sources, search.return_predecessors)
            inputs.require_lengths(matrix.data)
            graph = answers.graph_of(matrix, search.directed, weighted=not search.unweighted)
            ask = answers.from_the_nearest if search.min_only else answers.from_each
            return ask(graph, sources, search.limit, search.return_predecessors)
    arguments = list(vars(search).values())
    return scipy_proper.original(name)(matrix, *arguments[: None if name == "dijkstra" else 4])


@_like_scipys
def floyd_warshall(
    csgraph: Any,
    directed: bool = True,
    return_predecessors: bool = False,
    unweighted: bool = False,
    overwrite: bool = False,
) -> Any:
    with suppress(UnusualError):
        is_large = gains.may_beat_floyd_warshall(csgraph)
        if is_large and gains.over_floyd_warshall(rows := inputs.rows_for_floyd_warshall(csgraph)):
            rows = inputs.as_floyd_warshall_reads(csgraph, rows, unweighted)
            graph = answers.graph_of(rows, directed, weighted=True)
            everyone = inputs.sources_of(None, rows.shape[0])
            return answers.from_each(graph, everyone, np.inf, return_predecessors)
    return scipy_proper.floyd_warshall(csgraph, directed, return_predecessors, unweighted)


@_like_scipys
def connected_components(
    csgraph: Any, directed: bool = True, connection: str = "weak", return_labels: bool = True
) -> Any:
    kind = connection.lower() if isinstance(connection, str) else None
    is_strong = kind == "strong" and bool(directed)
    with suppress(UnusualError):
        if kind in ("weak", "strong") and gains.may_label(csgraph, is_strong):
            csgraph = inputs.rows_of(csgraph, is_strong)
            if gains.labelling(csgraph, is_strong):
                count, labels = answers.components(csgraph, is_strong)
                return (count, labels) if return_labels else count
    return scipy_proper.connected_components(csgraph, directed, connection, return_labels)


@_like_scipys
def minimum_spanning_tree(csgraph: Any, overwrite: bool = False) -> Any:
    with suppress(UnusualError):
        if gains.may_span(csgraph):
            rows = inputs.rows_of(csgraph)
            # The kind of the answer follows that of the matrix, also where SciPy gives it.
            csgraph = csr_matrix(rows) if isinstance(csgraph, (spmatrix, np.matrix)) else rows
            if gains.spanning(rows):
                return answers.spanning_tree(csgraph)
    return scipy_proper.minimum_spanning_tree(csgraph)
