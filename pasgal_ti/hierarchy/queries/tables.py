"""Tables by sweeps. A batch's vectors are staged in the sweep's order, and then dealt to rows."""

from typing import Any

import numpy as np

from ...parallel.sweep import Span
from ...parallel.words import least
from ...runtime import Array, Bundle, Ints, Longs, Vectors, func, memory, meter, ti, vectors
from ..joints import Joints, Terminals
from ..structure import Hierarchy
from .sweeps import Visit, sweep_from

# The vectors of this many columns stay in the L1 cache while they are dealt to the rows.
TILE = 128
# A thread stages at most this many bytes. Beyond that, page faults outweigh wider vectors.
MOST_STAGED = 1 << 24
# This many distances are held at once where the table cannot take them as they come. A larger
# block takes more memory, and fewer launches.
BLOCK = 1 << 24


class _Dealer(Bundle):
    """The consumer that stages a batch's vectors, and then writes each lane to its row."""

    # Each thread has `stride` slots of the stage.
    stage: Vectors
    stride: int
    # Each place of the visit has a slot. Those that are no target share slot 0, which none reads.
    slots: Ints
    # This is the slot of each target.
    columns: Ints
    # Targets that are terminals have `Joints` to slots, and are worked out into their own.
    joints: Any
    # The table is flat, and `steps` lead from one source, and from one target, to the next.
    out: Array
    steps: tuple[int, int]
    limit: float

    @property
    def has_joints(self) -> bool:
        return self.joints is not None

    @func
    def begin(self, worker: int) -> None:
        pass

    @func
    def take(self, place: int, distances: Any, far: Any, worker: int) -> None:
        self.stage[worker * self.stride + self.slots[place]] = distances

    @func
    def finish(self, sources: Longs, far: Any, span: Span) -> None:
        base = span.worker * self.stride
        count = self.columns.shape[0]
        beyond = ti.select(self.limit < ti.f64(far), self.limit, ti.f64(far) - 1.0)
        for tile in range((count + TILE - 1) // TILE):
            if ti.static(self.has_joints):
                for target in range(tile * TILE, ti.min((tile + 1) * TILE, count)):
                    self.join(target, base)
            for lane in range(span.end - span.begin):
                row = ti.i32(sources[span.begin + lane]) * self.steps[0]
                for j in range(tile * TILE, ti.min((tile + 1) * TILE, count)):
                    distance = ti.f64(self.stage[base + self.columns[j]][lane])
                    self.out[row + j * self.steps[1]] = ti.select(
                        distance <= beyond, distance, np.inf
                    )

    @func
    def join(self, target: int, base: int) -> None:
        joints = self.joints
        first = joints.offsets[target]
        best = self.stage[base + joints.vertices[first]] + joints.costs[first]
        for joint in range(first + 1, joints.offsets[target + 1]):
            best = least(best, self.stage[base + joints.vertices[joint]] + joints.costs[joint])
        self.stage[base + self.columns[target]] = best


class _SweptTargets:
    """What a sweep needs for one list of targets."""

    def __init__(self, hierarchy: Hierarchy, targets: Terminals) -> None:
        self._hierarchy = hierarchy
        if isinstance(targets, Joints):
            self._visit = Visit.of(hierarchy.tree, targets.vertices)
            self._joints: Joints | None = targets.renamed(self._visit.columns)
            first_free = self._visit.columns.max() + 1
            self._columns = first_free + np.arange(len(targets), dtype=np.int32) % TILE
        else:
            self._visit = Visit.of(hierarchy.tree, targets)
            self._joints = None
            self._columns = self._visit.columns
        self._stride = int(self._columns.max()) + 4

    def fill(
        self, sources: Terminals, limit: float | None, out: Array, steps: tuple[int, int]
    ) -> None:
        def dealer(workers: int, lanes: int, dtype: type) -> _Dealer:
            return _Dealer(
                stage=vectors(workers * self._stride, lanes, dtype),
                stride=self._stride,
                slots=self._visit.slots,
                columns=self._columns,
                joints=self._joints,
                out=out.reshape(-1),
                steps=steps,
                limit=np.inf if limit is None else limit,
            )

        fitting = MOST_STAGED // (self._stride * (4 if self._hierarchy.narrow else 8))
        most_lanes = 64 if fitting >= 64 else 16
        if self._joints:  # Their costs need doubles, as those of sources do.
            sources = Joints.at(sources)
        sweep_from(self._hierarchy, sources, self._visit.ranks, dealer, most_lanes)


def fill_table(
    hierarchy: Hierarchy, sources: Terminals, targets: Terminals, limit: float | None, out: Array
) -> None:
    """Write the distances into `out`. The fewer of sources and targets take the SIMD lanes."""
    direct = out.flags.carray
    step = max((memory.INDEX_LIMIT if direct else BLOCK) // len(targets), 1)
    turned = len(targets) < min(len(sources), step)
    columns = None if turned else _SweptTargets(hierarchy, targets)
    for first in range(0, len(sources), step):
        some = sources[first : first + step]
        rows = out[first : first + step]
        block = rows if direct else np.empty(rows.shape, rows.dtype)
        if columns:
            with meter.part_of(first, len(sources)):
                columns.fill(some, limit, block, (len(targets), 1))
        else:
            _SweptTargets(hierarchy.turned(), some).fill(targets, limit, block, (1, len(targets)))
        if not direct:
            rows[:] = block
