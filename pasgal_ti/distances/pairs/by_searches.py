"""Pairs, paths and tables by one search for each source, or for each target if those are fewer."""

from typing import Any, ClassVar

import numpy as np

from ...graph import Graph
from ...hierarchy.queries.tables import BLOCK
from ...parallel.arrays import inverse
from ...parallel.outbox import Lists, Outbox
from ...parallel.primitives import distinct
from ...registry.catalogue import resolve
from ...runtime import Array, Floats, Ints, Longs, func, get_num_threads, memory, meter, ti
from ...search.sssp.problem import Sssp
from ..many_searches.searches import search_each, searching_workers
from ..many_searches.sinks import Cursor, Sink
from .ends import cheaper_direction


class TargetDistances(Sink):
    """This sink keeps the distances of search q to `targets[begins[q]:ends[q]]`."""

    begins: Ints
    ends: Ints
    targets: Ints
    # Search q writes the distance to `targets[i]` at `i + q * row_step`.
    answers: Floats
    row_step: int

    @func
    def wants_more(self, found: Any, floor: float, at: Cursor) -> bool:
        """Go on until all targets are settled. The mark counts those that are known to be."""
        begin, end = self.begins[at.query], self.ends[at.query]
        while begin + at.mark < end:
            if found.distance_to(self.targets[begin + at.mark]) > floor:
                break
            at.mark += 1
        return begin + at.mark < end

    @func
    def finish(self, found: Any, at: Cursor, worker: int) -> bool:
        begin, end = self.begins[at.query], self.ends[at.query]
        for i in range(begin, end):
            self.answers[i + at.query * self.row_step] = found.distance_to(self.targets[i])
        at.work_left -= (end - begin) >> 2
        return True


class _Routes(TargetDistances):
    """This sink also writes the path to each target into an outbox."""

    needs_parents: ClassVar[bool] = True
    outbox: Outbox
    # This is the number of each target's pair.
    pairs: Longs
    # If the searches ran backwards, the parents already lead in the pair's direction.
    turned: int

    @func
    def finish(self, found: Any, at: Cursor, worker: int) -> bool:
        begin, end = self.begins[at.query], self.ends[at.query]
        path = self.outbox.keys
        while (
            begin + at.mark < end and at.work_left > 0 and self.outbox.has_room(worker, found.count)
        ):
            vertex = self.targets[begin + at.mark]
            first = self.outbox.free_place(worker)
            self.answers[begin + at.mark] = found.distance_to(vertex)
            last = first
            while found.distance_to(vertex) < np.inf and last - first < found.count:
                path[last] = vertex
                last += 1
                if vertex == found.vertex(0):
                    break
                vertex = found.parent(vertex)
            for i in range(ti.select(self.turned, 0, (last - first) >> 1)):
                path[first + i], path[last - 1 - i] = path[last - 1 - i], path[first + i]
            self.outbox.close(ti.i32(self.pairs[begin + at.mark]), worker, last)
            at.mark += 1
            at.work_left -= 1 + (last - first)
        return begin + at.mark == end


class _Groups:
    """Pairs, sorted so that those of one search lie together, from its begin to its end."""

    def __init__(self, near: Ints, far: Ints) -> None:
        self.order = np.argsort(near, kind="stable")
        bounds = np.flatnonzero(np.diff(near[self.order], prepend=-1, append=-1)).astype(np.int32)
        self.begins = bounds[:-1]
        self.ends = bounds[1:]
        self.origins = near[self.order[self.begins]]
        self.targets = far[self.order]


def pairs_by_searches(graph: Graph, sources: Ints, targets: Ints, limit: float | None) -> Floats:
    searched, near, far = cheaper_direction(graph, sources, targets)
    groups = _Groups(near, far)
    answers = np.empty(len(sources))
    sink = TargetDistances(groups.begins, groups.ends, groups.targets, answers, row_step=0)
    search_each(searched, groups.origins, limit, sink)
    return answers[inverse(groups.order)]


def paths_by_searches(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None
) -> tuple[Floats, Ints, Ints]:
    searched, near, far = cheaper_direction(graph, sources, targets)
    groups = _Groups(near, far)
    workers = searching_workers(graph, groups.origins)
    lists = Lists(len(sources), graph.num_vertices, workers)
    sink = _Routes(
        begins=groups.begins,
        ends=groups.ends,
        targets=groups.targets,
        answers=np.empty(len(sources)),
        row_step=0,
        outbox=lists.outbox,
        pairs=groups.order,
        turned=int(near is not sources),
    )
    search_each(searched, groups.origins, limit, sink, workers, lists.drain)
    offsets, [vertices] = lists.gathered()
    return sink.answers[inverse(groups.order)], offsets, vertices


def table_by_searches(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None, out: Array | None
) -> Array:
    table = np.empty((len(sources), len(targets))) if out is None else out
    if not table.size:
        return table
    searched, near, far = cheaper_direction(graph, sources, targets)
    rows = table if near is sources else table.T
    origins = distinct(near)
    # The searches write straight into the table if each has one contiguous row of doubles there.
    direct = len(origins) == len(near) and rows.dtype == np.float64 and rows.flags.carray
    step = max((memory.INDEX_LIMIT if direct else BLOCK) // len(far), 1)
    for first in range(0, len(origins), step):
        some = (near if direct else origins)[first : first + step]
        block = rows[first : first + step] if direct else np.empty((len(some), len(far)))
        with meter.part_of(first, len(origins)):
            _fill_rows(searched, some, far, limit, block)
        if not direct:
            for row in np.flatnonzero((near >= some[0]) & (near <= some[-1])):
                rows[row] = block[np.searchsorted(some, near[row])]
    return table


def _fill_rows(
    graph: Graph, sources: Ints, targets: Ints, limit: float | None, rows: Floats
) -> None:
    if len(sources) < get_num_threads() and 2 * len(targets) > graph.num_vertices:
        # There are too few searches to occupy the threads, so all threads work on each in turn.
        for row, source in zip(rows, sources[:, None], strict=True):
            method = resolve(Sssp(graph, source), "auto", {})
            method.run(graph, source, limit).take(targets, out=row, mode="clip")
    else:
        begins = np.zeros(len(sources), np.int32)
        sink = TargetDistances(
            begins, begins + len(targets), targets, rows.reshape(-1), len(targets)
        )
        search_each(graph, sources, limit, sink)
