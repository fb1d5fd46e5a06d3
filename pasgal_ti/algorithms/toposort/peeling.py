"""Counting in-arcs, and the rules by which a local search frees vertices."""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.primitives import fill
from ...parallel.rules import Rules, Task
from ...parallel.sweep import Span, sweep
from ...runtime import Ints, func, get_num_threads, ti


class Freeing(Rules):
    waiting: Ints  # in-arcs that are not yet followed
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
            self.levels[target], self.waiting[target] = (
                ti.max(self.levels[target], label),
                before - 1,
            )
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
    """A few workers count apart, which is several times quicker than atomics."""
    size, shared = rows.num_vertices, get_num_threads() > 2
    counts = fill(np.empty(size * (1 if shared else get_num_threads()), np.int32), 0)
    sweep(_count_in_arcs, rows, rows, counts, 0 if shared else size, shared)
    return counts if len(counts) == size else counts[:size] + counts[size:]
