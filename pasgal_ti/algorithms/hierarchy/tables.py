"""Tables by sweeps. A batch's vectors are staged in the sweep's order, and then dealt to rows."""

from typing import Any

import numpy as np

from ...graph.hierarchy.structure import Hierarchy
from ...parallel.sweep import Span
from ...runtime import Array, Bundle, Ints, Longs, Vectors, func, memory, meter, ti, vectors
from .sweeps import sweep_from, visit_for

TILE = 128  # columns whose vectors stay in the first cache while they are dealt
MOST_STAGED = 1 << 24  # bytes for each worker; beyond that, fresh pages cost more than lanes gain
BLOCK = 1 << 24  # distances held at once where the table cannot take them as they come


class _Dealer(Bundle):
    stage: Vectors
    stride: int  # of each worker's stage
    slots: Ints  # in the stage, of each place of the visit; 0 where it is no target
    columns: Ints  # the slot of each target
    out: Array  # flat
    steps: tuple[int, int]  # in it, from one source and from one target to the next
    limit: float

    @func
    def begin(self, worker: int) -> None:
        pass

    @func
    def take(self, place: int, distances: Any, far: Any, worker: int) -> None:
        self.stage[worker * self.stride + self.slots[place]] = distances

    @func
    def finish(self, sources: Longs, far: Any, span: Span) -> None:
        base, count = span.worker * self.stride, self.columns.shape[0]
        beyond = ti.select(self.limit < ti.f64(far), self.limit, ti.f64(far) - 1.0)
        for tile in range((count + TILE - 1) // TILE):
            for lane in range(span.end - span.begin):
                row = ti.i32(sources[span.begin + lane]) * self.steps[0]
                for j in range(tile * TILE, ti.min((tile + 1) * TILE, count)):
                    distance = ti.f64(self.stage[base + self.columns[j]][lane])
                    self.out[row + j * self.steps[1]] = ti.select(
                        distance <= beyond, distance, np.inf
                    )


class _Targets:
    """What a sweep needs for one list of targets."""

    def __init__(self, hierarchy: Hierarchy, targets: Ints) -> None:
        self._hierarchy, self._visit = hierarchy, visit_for(hierarchy, targets)
        ranks = hierarchy.tree.ranks[targets]
        slots = np.zeros(len(hierarchy.tree.order), np.int32)
        slots[ranks] = 1
        wanted = slots[self._visit]
        slots[self._visit] = self._slots = np.cumsum(wanted, dtype=np.int32) * wanted
        self._columns, self._stride = slots[ranks], int(self._slots.max()) + 4

    def fill(self, sources: Ints, limit: float | None, out: Array, steps: tuple[int, int]) -> None:
        def dealer(workers: int, lanes: int, dtype: type) -> _Dealer:
            stage, bound = (
                vectors(workers * self._stride, lanes, dtype),
                np.inf if limit is None else limit,
            )
            return _Dealer(
                stage, self._stride, self._slots, self._columns, out.reshape(-1), steps, bound
            )

        fitting = MOST_STAGED // (self._stride * (4 if self._hierarchy.narrow else 8))
        sweep_from(self._hierarchy, sources, self._visit, dealer, 64 if fitting >= 64 else 16)


def fill_table(
    hierarchy: Hierarchy, sources: Ints, targets: Ints, limit: float | None, out: Array
) -> None:
    """The fewer of sources and targets take the lanes."""
    direct = out.flags.carray
    step = max((memory.INDEX_LIMIT if direct else BLOCK) // len(targets), 1)
    turned = len(targets) < min(len(sources), step)
    columns = None if turned else _Targets(hierarchy, targets)
    for first in range(0, len(sources), step):
        some, rows = sources[first : first + step], out[first : first + step]
        block = rows if direct else np.empty(rows.shape, rows.dtype)
        if columns:
            with meter.part_of(first, len(sources)):
                columns.fill(some, limit, block, (len(targets), 1))
        else:
            _Targets(hierarchy.turned(), some).fill(targets, limit, block, (1, len(targets)))
        if not direct:
            rows[:] = block
