"""SciPy's searches that take negative weights."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.sparse.csgraph import NegativeCycleError

import pasgal_ti as pg

from ...graph.inner import arc_weights, out_rows, reweighted
from ...runtime import Ints, memory
from ...search.cycles import CycleError
from .answers import from_each, graph_of, in_scipys_way
from .inputs import UnusualError


@contextmanager
def _with_scipys_errors() -> Iterator[None]:
    try:
        yield
    except CycleError as error:
        raise NegativeCycleError(f"Negative cycle detected: {error}") from None
    except ValueError:  # A weight is NaN, -inf or subnormal, or a sum overflows.
        raise UnusualError from None


def bellman_ford(rows: Any, directed: bool, sources: Ints, with_predecessors: bool) -> Any:
    """Only a cycle that a source reaches is an error, and it reaches none over a weight of inf."""
    shape = *sources.shape, rows.shape[0]
    memory.require(12 * sources.size * rows.shape[0], "the table of distances")
    distances = np.empty(shape)
    parents = np.empty(shape if with_predecessors else 0, np.int32)
    with _with_scipys_errors():
        arrays = rows.indptr, rows.indices, rows.data
        graph = pg.Graph.from_csr(*arrays, directed=directed, copy=False)
        for place, source in np.ndenumerate(sources):
            found = pg.sssp(graph, source, parents=bool(with_predecessors))
            distances[place] = found.distances
            if with_predecessors:
                parents[place] = in_scipys_way(found.parents)
    return (distances, parents) if with_predecessors else distances


def johnson(rows: Any, directed: bool, sources: Ints, with_predecessors: bool) -> Any:
    """A search from all vertices gives potentials, under which no weight is negative.

    So any negative cycle is an error, whether or not a source reaches it.
    """
    graph = graph_of(rows, directed, weighted=True, searched=False)
    with _with_scipys_errors():
        potentials = pg.sssp(graph, np.arange(graph.num_vertices)).distances
        arcs = out_rows(graph)
        weights = arc_weights(graph) + potentials[arcs.sources()] - potentials[arcs.targets]
        # Rounding may leave a weight just below zero.
        found = from_each(reweighted(graph, weights.clip(0)), sources, np.inf, with_predecessors)
    distances = found[0] if with_predecessors else found
    distances += potentials
    distances -= potentials[sources][..., None]
    return found
