"""Parents and nearest sources, from finished distances. A parent is one byte: a step's number.

A cell's parent is a strictly nearer neighbour from which it gets exactly its distance. Cells on a
plateau have none, and are adopted by a search from the plateau's rim. So parents form no cycle.

Following the parents gives each cell one of its nearest sources. Where a lower source is as near,
a search spreads that, and the parents are then chosen again among cells with the same source.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..frontier.rules import Lowering, Rules, Task
from ..frontier.search import Search
from ..frontier.stepping import Window
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Ints, func, ti
from ..search.parents import NO_FOREST
from ..search.relaxation import REWORK_TOLERANCE
from .frame import NONE, Frame
from .result import SOURCE, UNREACHED, GridForest
from .stencil import Stencil
from .terrain import Terrain

# Like UNREACHED and SOURCE, these bytes are no steps. An orphan is reached, but has no parent yet.
CLAIMED, ORPHAN = 254, 255
# All steps into so many cells are tried before the next cells, which keeps them in the L1 cache.
BLOCK = 512


class _Forest(Bundle):
    """`rules` are those of the finished search, whose words are the distances."""

    stencil: Stencil
    rules: Lowering
    steps: Array
    # This is the rank of each cell's source, or None until parents must keep to one source.
    nearest: Any = None
    by_source: bool = False

    @func
    def is_tight(self, cell: int, arc: int, target: int) -> bool:
        """Whether the arc lies on a shortest path to its target, if that is reached."""
        offer = self.rules.offer(cell, self.rules.words[cell])
        fits = self.rules.along(offer, arc, target) == self.rules.words[target]
        if ti.static(self.by_source):
            fits &= self.nearest[cell] == self.nearest[target]
        return fits

    @func
    def has_path(self, cell: int) -> bool:
        return (self.steps[cell] < UNREACHED) | (self.steps[cell] == SOURCE)

    @func
    def choose_nearer(self, margin: int, span: Span) -> None:
        """Choose parents among strictly nearer cells. The span's result counts the orphans."""
        distances = self.rules.words
        begin = ti.max(span.begin, margin)
        last = ti.min(span.end, self.stencil.size - 1 - margin)
        while begin < last:
            end = ti.min(begin + BLOCK, last)
            for cell in range(begin, end):
                self.steps[cell] = ti.u8(ti.select(distances[cell] < np.inf, ORPHAN, UNREACHED))
            for each in range(self.stencil.degree(0)):
                self.try_step(self.stencil.taken[each], begin, end)
            for cell in range(begin, end):
                span.result += ti.i64(self.steps[cell] == ORPHAN)
            begin = end

    @func
    def try_step(self, step: int, begin: int, end: int) -> None:
        distances = self.rules.words
        shift = self.stencil.shifts[step]
        for cell in range(begin, end):
            parent = cell - shift
            is_nearer = (distances[parent] < distances[cell]) & (distances[cell] < np.inf)
            fits = self.is_tight(parent, self.stencil.spans.first_arc(parent) + step, cell)
            self.steps[cell] = ti.select(is_nearer & fits, ti.u8(step), self.steps[cell])

    @func
    def is_beside_an_orphan(self, cell: int) -> bool:
        found = False
        if self.has_path(cell):
            for each in range(self.stencil.degree(cell)):
                found |= self.steps[cell + self.stencil.shifts[self.stencil.taken[each]]] == ORPHAN
        return found

    @func
    def find_sources(self, nearest: Ints, span: Span) -> None:
        """Climb from each cell to one whose source is known, and give that to the cells passed.

        Threads may climb the same path. A stale read only makes one climb farther, and all stores
        to a cell write the same value.
        """
        for cell in range(span.begin, span.end):
            if self.steps[cell] != UNREACHED:
                top, source = cell, nearest[cell]
                while source == NONE:
                    top -= self.stencil.shifts[ti.i32(self.steps[top])]
                    source = nearest[top]
                below = cell
                while below != top:
                    nearest[below] = source
                    below -= self.stencil.shifts[ti.i32(self.steps[below])]


class _CellAdoption(Rules):
    """The rules by which orphans get their parents. A label is the step on offer."""

    forest: _Forest

    @func
    def offer(self, vertex: int, label: int) -> int:
        return vertex

    @func
    def along(self, offer: int, arc: int, target: int) -> int:
        step = ORPHAN
        if self.forest.steps[target] == ORPHAN:
            if self.forest.is_tight(offer, arc, target):
                step = arc % self.forest.stencil.spans.steps
        return step

    @func
    def admits(self, label: int, target: int) -> bool:
        return label != ORPHAN

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        """Each cell is claimed once, and after its parent was, so no race makes a cycle.

        The minimum changes no other byte, and atomics on one byte have one order on any processor.
        """
        claimed = ti.atomic_min(self.forest.steps[target], ti.u8(CLAIMED)) == ORPHAN
        if claimed:
            self.forest.steps[target] = ti.u8(label)
        return claimed


class _LowestCell(Lowering):
    """A label is a source's rank, and it travels along tight arcs. A source is its own nearest."""

    forest: _Forest

    @func
    def offer(self, vertex: int, label: int) -> int:
        return ti.i64(vertex) << 32 | label

    @func
    def along(self, offer: int, arc: int, target: int) -> int:
        label = NONE
        if (ti.i32(offer) < self.words[target]) & (self.forest.steps[target] < UNREACHED):
            if self.forest.is_tight(ti.i32(offer >> 32), arc, target):
                label = ti.i32(offer)
        return label

    @func
    def has_more_to_give(self, cell: int) -> bool:
        stencil = self.forest.stencil
        found = False
        if self.words[cell] != NONE:
            offer = self.offer(cell, self.words[cell])
            for each in range(stencil.degree(cell)):
                step = stencil.taken[each]
                target = cell + stencil.shifts[step]
                if self.words[cell] < self.words[target]:
                    arc = stencil.spans.first_arc(cell) + step
                    found |= self.along(offer, arc, target) != NONE
        return found


def forest_of(
    terrain: Terrain, rules: Lowering, roots: Ints, positions: Array, *, may_fall: bool = False
) -> GridForest:
    """`roots` are the sorted cells at which paths start, and `positions` is what to call them.

    If labels `may_fall` along a path, being nearer rules out no cycle, so all cells are adopted.
    """
    frame = terrain.frame
    forest = _Forest(terrain.stencil(), rules, frame.full(UNREACHED, np.uint8))
    _choose_parents(frame, forest, roots, may_fall)
    if len(roots) <= 1:
        return GridForest(frame.shape, forest.steps, int(positions.sum()))
    nearest = frame.full(NONE, np.int32)
    nearest[roots] = np.arange(len(roots))
    sweep(_Forest.find_sources, frame.size, forest, nearest)
    if _settle_ties(_LowestCell(nearest, np.inf, forest)):
        _choose_parents(frame, replace(forest, nearest=nearest, by_source=True), roots, may_fall)
    sweep(_look_up, frame.size, nearest, np.append(positions, -1).astype(np.int32))
    return GridForest(frame.shape, forest.steps, frame.taken_off(nearest))


def _choose_parents(frame: Frame, forest: _Forest, roots: Ints, may_fall: bool) -> None:
    if may_fall:
        forest.steps[forest.rules.words < np.inf] = ORPHAN
        forest.steps[roots] = SOURCE
        adopters = roots
    else:
        margin = int(frame.strides.sum())
        orphans = sweep(_Forest.choose_nearer, _chunks(forest.stencil), forest, margin).sum()
        forest.steps[roots] = SOURCE
        if orphans == len(roots):
            return
        adopters = _cells_where(_Forest.is_beside_an_orphan, forest.stencil, forest)
    search = Search(forest.stencil, _CellAdoption(forest))
    search.seed(adopters)
    search.run()
    if forest.steps.max() == ORPHAN:
        raise ValueError(NO_FOREST)


def _settle_ties(rules: _LowestCell) -> bool:
    """Give each cell the lowest of its nearest sources, and return whether that changed any."""
    stencil = rules.forest.stencil
    contested = _cells_where(_LowestCell.has_more_to_give, stencil, rules)
    if len(contested):
        # Lower sources go first, since what a higher one takes before them is searched twice.
        search = Search(stencil, rules, Window.steered(1.0, 1.0, REWORK_TOLERANCE))
        search.seed(contested, rules.words[contested])
        search.run()
    return len(contested) > 0


@func
def _look_up(ranks: Ints, positions: Ints, span: Span) -> None:
    """Replace each rank by its position. The last position is that for NONE."""
    for cell in range(span.begin, span.end):
        ranks[cell] = positions[ti.min(ranks[cell], ti.i32(positions.shape[0]) - 1)]


def _chunks(stencil: Stencil) -> Chunks:
    return Chunks.even(stencil.size, cost=len(stencil.taken) // 2)


def _cells_where(test: Callable[..., Any], stencil: Stencil, owner: Bundle) -> Ints:
    """As `pack`, but with scratch of one byte for each cell instead of four."""
    passed = np.empty(stencil.size, np.uint8)
    sweep(_note_passing, _chunks(stencil), test, owner, passed)
    return np.flatnonzero(passed.view(np.bool_)).astype(np.int32)


@func
def _note_passing(test: Callable[..., Any], owner: Bundle, passed: Array, span: Span) -> None:
    for cell in range(span.begin, span.end):
        passed[cell] = ti.u8(test(owner, cell))
