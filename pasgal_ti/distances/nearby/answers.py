"""What lies near each of many sources: all within a limit, the k nearest, or a weighted sum.

No method holds sources × targets. `dijkstra` makes one search for each source, which ends at the
limit or at the k-th target, and wins while that is near. `hierarchy` sweeps a block of rows at a
time. Both hand each source's distances to the same sink.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.inner import weight_facts, with_borrowed
from ...hierarchy.joints import Joints, Terminals
from ...lazy import importing
from ...parallel.csr import Csr
from ...parallel.outbox import Lists
from ...parallel.primitives import distinct
from ...runtime import Floats, Ints
from ...search.limits import EQUAL
from ..many_searches.searches import search_each, searching_workers
from ..many_searches.sinks import Sink
from ..pairs.ends import starts_from_targets
from .sinks import NOT_A_TARGET, Collector, Ranking, Totals

# A searcher gives a sink each source's distances. It is `by_searches` or `pour_rows`.
Searcher = Callable[..., None]


def by_searches(
    graph: Graph,
    sources: Terminals,
    targets: Ints,
    limit: float | None,
    sink: Sink,
    workers: int,
    between: Any = None,
) -> None:
    search_each(graph, sources, limit, sink, workers, between)


class _Slots:
    """A number for each vertex, which is 0 between calls. So a call sets only those of its own."""

    def __init__(self, graph: Graph) -> None:
        self.of_vertices = np.zeros(graph.num_vertices, np.int32)


def _with_slots(graph: Graph, vertices: Ints, use: Callable[[Ints], None]) -> None:
    """Give `use` each vertex's place among these distinct ones, from 1 on, or else 0."""

    def marked(slots: _Slots) -> None:
        slots.of_vertices[vertices] = np.arange(1, len(vertices) + 1)
        use(slots.of_vertices)
        slots.of_vertices[vertices] = 0

    if len(vertices):
        with_borrowed(graph, _Slots, marked)


def within(search: Searcher, graph: Graph, sources: Terminals, targets: Ints, limit: float) -> Any:
    with importing:
        from scipy.sparse import csr_array

    may_turn = search is by_searches and len(sources) > 0 and len(targets) > 0
    if (
        may_turn
        and not isinstance(sources, Joints)
        and starts_from_targets(graph, sources, targets)
    ):
        return within(search, graph.reverse(), targets, sources, limit).T.tocsr()
    order = np.argsort(targets, kind="stable").astype(np.int32)
    firsts = np.flatnonzero(np.diff(targets[order], prepend=-1))
    wanted = targets[order[firsts]]
    columns = Csr(np.concatenate([[0], firsts, [len(order)]]).astype(np.int32), order)
    workers = searching_workers(graph, sources)
    lists = Lists(len(sources), len(targets), workers, with_values=True)

    def collect(slots: Ints) -> None:
        sink = Collector(slots, columns, lists.outbox)
        search(graph, sources, wanted, limit, sink, workers, lists.drain)

    _with_slots(graph, wanted, collect)
    offsets, [places, distances] = lists.gathered()
    table = csr_array((distances, places, offsets), shape=(len(sources), len(targets)))
    table.sort_indices()
    return table


def nearest(
    search: Searcher, graph: Graph, sources: Ints, targets: Ints, limit: float | None, k: int
) -> tuple[Ints, Floats]:
    """Rounding could break a tie either way, so plain searches rank the rows that have one."""
    if search is by_searches or weight_facts(graph).exact_sums or not k:
        return nearest_as_summed(search, graph, sources, targets, limit, k)
    found, distances = nearest_as_summed(search, graph, sources, targets, limit, k + 1)
    nearer, farther = distances[:, :-1], distances[:, 1:]
    is_tied = (farther * (1 - EQUAL) < nearer).any(axis=1)
    found = found[:, :k].copy()
    distances = nearer.copy()
    if is_tied.any():
        again = nearest_as_summed(by_searches, graph, sources[is_tied], targets, limit, k)
        found[is_tied], distances[is_tied] = again
    return found, distances


def nearest_as_summed(
    search: Searcher, graph: Graph, sources: Terminals, targets: Ints, limit: float | None, k: int
) -> tuple[Ints, Floats]:
    wanted = distinct(targets)
    found = np.full((len(sources), k), NOT_A_TARGET, np.int32)
    distances = np.full((len(sources), k), np.inf)

    def rank(slots: Ints) -> None:
        sink = Ranking(slots, found, distances, min(k, len(wanted)))
        search(graph, sources, wanted, limit, sink, searching_workers(graph, sources))

    if k:
        _with_slots(graph, wanted, rank)
    return found, distances


def totals_within(
    search: Searcher,
    graph: Graph,
    sources: Ints,
    values: Floats,
    limit: float,
    reach: float,
    rate: float,
) -> Floats:
    totals = np.zeros((len(sources), values.shape[1]))
    places = np.flatnonzero(values.any(axis=1)).astype(np.int32)
    if len(places):
        sink = Totals(values, totals, reach, rate, exponential=rate != 0)
        search(graph, sources, places, limit, sink, searching_workers(graph, sources))
    return totals
