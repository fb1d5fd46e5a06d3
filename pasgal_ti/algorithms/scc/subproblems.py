"""Finding the subproblems, the weakly connected pieces of each part, and settling small ones."""

from dataclasses import dataclass

import numpy as np

from ...graph.workspace import Scratch
from ...parallel.primitives import Items, group_by
from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.union_find import UnionFind
from ...runtime import Bundle, Ints, checks, func, get_num_threads
from .state import Components, Parts
from .tarjan import settle_groups

LEAST_SHARED = 1 << 12  # fewer vertices than this go to one task, unsorted
GROUPS_PER_WORKER = 16


@dataclass(frozen=True)
class _Pieces(Bundle):
    found: Components
    parts: Parts
    sets: UnionFind
    vertices: Ints

    @func
    def start(self, span: Span) -> None:
        for i in range(span.begin, span.end):
            self.sets.parents[self.vertices[i]] = self.vertices[i]

    @func
    def connect(self, span: Span) -> None:
        rows = self.found.forward
        for i in range(span.begin, span.end):
            vertex = self.vertices[i]
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                if self.found.is_open_to(self.parts, self.parts.of(vertex), rows.targets[arc]):
                    self.sets.unite(vertex, rows.targets[arc])


@func
def _group_of(sets: UnionFind, width: int, vertex: int) -> int:
    """Pieces are grouped by the range of ids that their root lies in, which keeps neighbours."""
    return sets.find(vertex) // width


class Subproblems:
    def __init__(self, found: Components, scratch: Scratch) -> None:
        self._found = found
        self._scratch = scratch
        self.parts = Parts()

    def split_parts(self) -> Parts:
        """The parts, with numbers that a batch can change."""
        if not self.parts.split:
            self.parts = Parts(self._scratch.full(len(self._found.words), 0), True)
        return self.parts

    def settle_small(self, vertices: Ints, most: int) -> Ints:
        """Settle the groups of subproblems that have up to `most` vertices. Return the rest."""
        found, scratch, size = self._found, self._scratch, len(self._found.words)
        starts = np.array([0, len(vertices)], np.int32)
        large = vertices[:0]
        if len(vertices) >= checks.sized(LEAST_SHARED, 2) and get_num_threads() > 1:
            vertices = found.trim(self.parts, vertices)
            sets = UnionFind(scratch.empty(size))
            pieces = _Pieces(found, self.parts, sets, vertices)
            sweep(_Pieces.start, len(vertices), pieces)
            sweep(_Pieces.connect, Chunks.even(len(vertices), cost=4), pieces)
            groups = GROUPS_PER_WORKER * get_num_threads()
            vertices, starts = group_by(_group_of, vertices, groups, sets, size // groups + 1)
            scratch.release(sets.parents)
            sizes = np.diff(starts)
            if sizes.max() > most:
                is_large = np.repeat(sizes > most, sizes)
                large, vertices = vertices[is_large], vertices[~is_large]
                starts[1:] = np.cumsum(np.where(sizes > most, 0, sizes))
        settle_groups(found.forward, found.words, self.parts, Items.of(vertices), starts, scratch)
        return large
