"""Multi-source reachability in growing batches of random sources (Blelloch, Gu, Shun and Sun).

One search each way records every (source, vertex) pair, following arcs within a part only. A
vertex that a source reaches both ways is in its component. The others move to new parts by what
reached them. A part's number is a hash of that; a collision merely leaves two parts together.
"""

import math

import numpy as np

from ...frontier.rows import Rows
from ...frontier.rules import Rules, Task
from ...frontier.search import Search
from ...graph.workspace import Scratch
from ...parallel.csr import Csr
from ...parallel.pair_table import PairTable
from ...parallel.primitives import distinct
from ...parallel.sweep import Span, sweep
from ...parallel.words import mix
from ...runtime import Ints, Longs, checks, func, ti
from .state import Components, Subproblems, settled_as

# Each batch is this many times as large as the last (the paper's β). Faster growth takes fewer
# batches, but its searches overlap more.
GROWTH = 1.5
# Each of the two tables of pairs has this many slots per vertex. More let larger batches fit.
SLOTS_PER_VERTEX = 1.25
# The first batches reach little. Their tables have so many slots for each step that the last search
# took, and so many more.
SLOTS_PER_STEP, SPARE_SLOTS = 4, 1 << 12
# Trimming pays once the searches since the last have taken so many steps for each unsettled vertex.
STEPS_PER_TRIM = 3
# Where a search's work over its critical path is below this, Tarjan's algorithm is quicker.
LEAST_PARALLELISM = 1.5
# A search with less work than this says nothing about parallelism.
JUDGED_WORK = 1 << 16


class _PairReach(Rules):
    """The rules of multi-source reachability, in which a search's label is its source.

    A pair is one word, with the source in its upper half and the reached vertex in the lower.
    """

    found: Components
    parts: Subproblems
    table: PairTable

    @func
    def admits(self, label: int, target: int) -> bool:
        return self.found.is_open_to(self.parts, self.parts.of(label), target)

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        return self.table.add(ti.i64(label) << 32 | target) != 0


@func
def _add_all(table: PairTable, pairs: Longs, span: Span) -> None:
    for i in range(span.begin, span.end):
        table.add(pairs[i])


@func
def _split(
    found: Components, parts: Subproblems, table: PairTable, other: PairTable, salt: int, span: Span
) -> None:
    """Settle the vertices whose pair is in both tables, and hash the others into new parts.

    Both updates are atomic and commute, and nothing reads them before the sweep ends.
    """
    for slot in range(span.begin, span.end):
        pair = table.slots[slot]
        if pair >= 0:
            source, vertex = ti.i32(pair >> 32), ti.i32(pair)
            if other.holds(pair):
                # A component's vertices all meet the same sources, and so agree on the greatest.
                ti.atomic_max(found.words[vertex], settled_as(source))
            else:
                ti.atomic_add(parts.numbers[vertex], ti.i32(mix(2 * ti.i64(source) + salt)))


class Batches:
    """The batches of one run, and the parts into which they have split the vertices so far."""

    def __init__(self, found: Components, scratch: Scratch, tuning: dict[str, int]) -> None:
        self._found = found
        self._scratch = scratch
        self._tuning = tuning
        self.parts = Subproblems()
        self._size = 1.0
        self._slots_per_vertex = 0.25 if checks.small_buffers else SLOTS_PER_VERTEX
        self._number = 0
        self._expected_slots = 0
        self._work_since_trim = math.inf
        self.parallel = True
        """This turns False once a batch has been a mostly serial search, as on a chain."""

    def settle_next(self, vertices: Ints) -> Ints:
        """Run one batch, or shrink it if its pairs do not fit. Return what may be unsettled."""
        if not len(vertices):
            return vertices
        if not self.parts.split:
            self.parts = Subproblems(self._scratch.full(len(self._found.words), 0), True)
        found, parts = self._found, self.parts
        self._number += 1
        random = np.random.default_rng(self._number)
        draws = random.integers(0, len(vertices), math.ceil(self._size))
        sources = found.unsettled(distinct(vertices[draws]))
        most_slots = int(self._slots_per_vertex * len(vertices)) + checks.sized(SPARE_SLOTS, 2)
        slots = min(self._expected_slots + checks.sized(SPARE_SLOTS, 2), most_slots)
        self._expected_slots = 0
        ahead = PairTable.over(self._scratch.empty(slots, np.int64))
        behind = PairTable.over(self._scratch.empty(slots, np.int64))
        pairs_fit = self._search(found.forward, ahead, sources)
        if pairs_fit:
            pairs_fit = self._search(found.backward, behind, sources)
        if pairs_fit:
            # The two salts tell a source that reaches a vertex from one that it reaches.
            sweep(_split, slots, found, parts, ahead, behind, 1)
            sweep(_split, slots, found, parts, behind, ahead, 2)
            if not len(sources) or self._work_since_trim >= STEPS_PER_TRIM * len(vertices):
                vertices = found.trim(parts, found.unsettled(vertices))
                self._work_since_trim = 0
            self._size = min(self._size * GROWTH, len(vertices))
        elif slots < most_slots:
            self._expected_slots = most_slots
        elif len(sources) > 1:
            self._size /= 2
        else:
            self._slots_per_vertex *= 2
        self._scratch.discard(ahead.slots, behind.slots)
        return vertices

    def _search(self, rows: Csr, table: PairTable, sources: Ints) -> bool:
        """Fill `table` with the pairs that `sources` reach, and return whether they all fit."""
        own_pairs = sources.astype(np.int64) << 32 | sources
        sweep(_add_all, len(sources), table, own_pairs)
        rules = _PairReach(self._found, self.parts, table)
        search = Search(Rows(rows), rules, None, **self._tuning)
        search.seed(sources, sources)
        search.run()
        self._work_since_trim += search.work
        self._expected_slots = max(self._expected_slots, SLOTS_PER_STEP * search.work)
        if JUDGED_WORK < search.work < LEAST_PARALLELISM * search.critical_path:
            self.parallel = False
        return not table.overflowed
