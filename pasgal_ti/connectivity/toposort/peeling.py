"""Counting in-arcs, and the rules by which a local search frees vertices."""

import numpy as np

from ...frontier.rules import Rules, Task
from ...parallel.csr import Csr
from ...parallel.primitives import fill
from ...parallel.sweep import Span, sweep
from ...runtime import Ints, func, get_num_threads, ti


class Freeing(Rules):
    # Each vertex counts its in-arcs that are not yet followed.
    waiting: Ints
    levels: Ints

    @func
    def offer(self, vertex: int, label: int) -> int:
        return self.levels[vertex] + 1

    @func
    def admits(self, label: int, target: int) -> bool:
        return True

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        before = self.waiting[target]
        if task.alone:
            self.levels[target] = ti.max(self.levels[target], label)
            self.waiting[target] = before - 1
        else:
            # The level goes first: whoever takes the last unit then sees every other's.
            if self.levels[target] < label:
                ti.atomic_max(self.levels[target], label)
            before = ti.atomic_sub(self.waiting[target], 1)
        return before == 1


@func
def _count_in_arcs(rows: Csr, counts: Ints, stride: int, shared: bool, span: Span) -> None:
    for arc in range(rows.offsets[span.begin], rows.offsets[span.end]):
        at = span.worker * stride + rows.targets[arc]
        if ti.static(shared):
            ti.atomic_add(counts[at], 1)
        else:
            counts[at] = counts[at] + 1


def in_degrees(rows: Csr) -> Ints:
    """Count each vertex's in-arcs. Two threads count apart, which is far quicker than atomics."""
    size = rows.num_vertices
    shared = get_num_threads() > 2
    copies = 1 if shared else get_num_threads()
    counts = fill(np.empty(size * copies, np.int32), 0)
    sweep(_count_in_arcs, rows, rows, counts, 0 if shared else size, shared)
    return counts if copies == 1 else counts[:size] + counts[size:]
