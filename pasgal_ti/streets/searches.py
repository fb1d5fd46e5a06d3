"""Searches between the terminals of a map's graph, by its hierarchy where that is quicker.

A map's costs add up exactly, so these need none of the public calls' care for rounding.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..distances.many_searches.searches import search_each, searching_workers
from ..distances.many_searches.sinks import Cursor, Found, Sink, pour_rows
from ..distances.nearby.answers import Searcher, by_searches, nearest_as_summed, within
from ..distances.pairs.by_searches import TargetDistances, pairs_by_searches, paths_by_searches
from ..graph import Graph
from ..graph.inner import stored_hierarchy
from ..hierarchy.joints import Joints
from ..hierarchy.queries.choice import PlainSearches, Workload, hierarchy_pays
from ..hierarchy.queries.joined import JoinedPaths, PathsUser, find_joined_paths
from ..hierarchy.queries.tables import fill_table
from ..lazy import importing
from ..parallel.outbox import Lists, Outbox
from ..parallel.primitives import spread
from ..parallel.words import least
from ..runtime import Floats, Ints, func, ti
from ..runtime.threads import with_fixed_workers
from .polylines import runs


def _hierarchy_pays(
    graph: Graph, sources: Joints, targets: int, plainly: Callable[[Joints], object]
) -> bool:
    plain = PlainSearches(len(sources), lambda count: plainly(sources[spread(count, len(sources))]))
    workload = Workload(sources=len(sources), targets=targets)
    return graph.has_hierarchy and hierarchy_pays(graph, plain, workload, may_round=True)


def _by_the_quicker(
    answer: Callable[..., Any], graph: Graph, sources: Joints, targets: Ints, *others: Any
) -> Any:
    def by(search: Searcher, some: Joints) -> Any:
        return answer(search, graph, some, targets, *others)

    pays = _hierarchy_pays(graph, sources, len(targets), lambda some: by(by_searches, some))
    return by(pour_rows if pays else by_searches, sources)


@with_fixed_workers
def nearest_vertices(
    graph: Graph, sources: Joints, targets: Ints, bound: float, count: int
) -> tuple[Ints, Floats]:
    """Return a row of the nearest targets for each source, and their costs."""
    return _by_the_quicker(nearest_as_summed, graph, sources, targets, bound, count)


@with_fixed_workers
def costs_within(graph: Graph, sources: Joints, targets: Ints | None, bound: float) -> Any:
    """Return a sparse table with a column for each target, or else for each vertex."""
    if targets is not None:
        return _by_the_quicker(within, graph, sources, targets, bound)
    with importing:
        from scipy.sparse import csr_array

    workers = searching_workers(graph, sources)
    lists = Lists(len(sources), 0, workers, with_values=True)
    search_each(graph, sources, bound, _Everything(lists.outbox), workers, lists.drain)
    offsets, [vertices, costs] = lists.gathered()
    return csr_array((costs, vertices, offsets), (len(sources), graph.num_vertices))


class _Everything(Sink):
    """This sink lists all that was reached, in as many pieces as the outbox needs."""

    outbox: Outbox

    @func
    def finish(self, found: Found, at: Cursor, worker: int) -> bool:
        outbox = self.outbox
        end, count = outbox.free_place(worker), 0
        while at.mark + count < found.count and outbox.has_room(worker, count + 1):
            outbox.keys[end + count] = found.vertex(at.mark + count)
            outbox.values[end + count] = found.distance(at.mark + count)
            count += 1
        outbox.close(at.query, worker, end + count)
        # The earlier pieces lie just before this one, among all that the worker has written.
        outbox.starts[at.query] = outbox.starts[at.query] - at.mark
        at.mark += count
        outbox.lengths[at.query] = at.mark
        return at.mark == found.count


class _TerminalDistances(TargetDistances):
    """Its targets are the vertices of some joints."""

    offsets: Ints
    costs: Floats

    @func
    def finish(self, found: Any, at: Cursor, worker: int) -> bool:
        for terminal in range(self.row_step):
            best = np.inf
            for joint in range(self.offsets[terminal], self.offsets[terminal + 1]):
                best = least(best, found.distance_to(self.targets[joint]) + self.costs[joint])
            self.answers[at.query * self.row_step + terminal] = best
        at.work_left -= ti.i32(self.targets.shape[0]) >> 2
        return True


@with_fixed_workers
def table_between(graph: Graph, sources: Joints, targets: Joints, bound: float) -> Floats:
    """A cost above the bound may be too high, or inf."""
    table = np.empty((len(sources), len(targets)))

    def plainly(some: Joints) -> None:
        begins = np.zeros(len(some), np.int32)
        wanted = begins, begins + len(targets.vertices), targets.vertices
        rows = table.reshape(-1), len(targets)
        search_each(
            graph, some, bound, _TerminalDistances(*wanted, *rows, targets.offsets, targets.costs)
        )

    if _hierarchy_pays(graph, sources, len(targets), plainly):
        fill_table(stored_hierarchy(graph), sources, targets, bound, table)
    else:
        plainly(sources)
    return table


def find_paths(graph: Graph, sources: Joints, targets: Joints, use: PathsUser) -> None:
    """Find a path from `sources[i]` to `targets[i]` for each i, and `use` some at a time."""
    if graph.has_hierarchy:
        find_joined_paths(graph, sources, targets, use)
        return
    pairs = sources.owners()
    ahead = np.repeat(np.arange(len(pairs)), targets.counts[pairs])
    behind = runs(targets.offsets[pairs], targets.counts[pairs])
    tails, heads = sources.vertices[ahead], targets.vertices[behind]
    costs = pairs_by_searches(graph, tails, heads, None)
    costs += sources.costs[ahead] + targets.costs[behind]
    order = np.lexsort((costs, pairs[ahead]))
    best = order[np.searchsorted(pairs[ahead], np.arange(len(sources)))]
    _, offsets, vertices = paths_by_searches(graph, tails[best], heads[best], None)
    notes = np.column_stack([ahead[best], behind[best], offsets[:-1], offsets[1:]])
    use(JoinedPaths(costs[best], notes.astype(np.int32), vertices), 0, len(sources))
