"""Peeling among high degrees, where all workers would lower the same few hubs by atomics.

Each task owns a range of vertices, and alone writes their degrees. It reads its own part of every
peeled vertex's sorted row: of its own vertices at once, and of the others' in the next round. While
few vertices wait, one task stands in for all, so a chain needs no rounds. All levels run in one
launch. Every task looks at every vertex, so more than a few would gain nothing.
"""

import numpy as np

from ...frontier.rounds import Team
from ...graph.workspace import Scratch
from ...parallel.csr import Csr
from ...parallel.words import LINE
from ...runtime import Bundle, Ints, Longs, checks, func, get_num_threads, meter, prefetch, ti
from .sifting import NO_DEGREE, sift

# Every owner looks at every peeled vertex, so more owners would gain nothing.
MOST_OWNERS = 8
# Fewer waiting rows than this are not worth a round, and one task reads them all.
FEW_WAITING = 16
# A task stops after this many arcs, well within the time that Ctrl-C may wait.
TASK_WORK = 1 << 20
# This many rows are loaded ahead together, so that their cache misses overlap.
BATCH = 16

# An owner's row of `places` has the end of its peeled vertices, how far others may read them, the
# end of its staying vertices and their least degree. From READ on, it has how far this owner has
# read each owner's peeled vertices.
TAIL, SHARED, STAYING, LEAST, READ = range(5)
# These are the run's `words`, which change only between rounds.
K, OPENING, ALONE, PEELED_BEFORE, ROUNDS, WORK, CRITICAL_PATH = range(7)


class _Owners(Bundle):
    """A job for the round loop. An owner's part of each list starts at its first vertex."""

    rows: Csr
    bounds: Ints
    degrees: Ints
    staying: Ints
    # Each owner's part has a spare place, so that adding a vertex needs no branch.
    peeled: Ints
    places: Ints
    words: Longs
    # Each task records its work in this round.
    done: Longs
    few: int

    @func
    def run_task(self, team: Team, task: int, worker: int) -> int:
        """Peel for one owner, or for each in turn while the task runs alone.

        No atomics are needed. Only its owner writes a degree, and a task reads another's peeled
        vertices only up to SHARED, which is set between rounds, behind their barrier.
        """
        owners = self.places.shape[0]
        work = 0
        k = ti.i32(self.words[K])
        owner = task
        while True:
            if self.words[OPENING]:
                work += self.take_due(owner, k)
            for other in range(owners):
                work += self.read_rows(owner, (owner + 1 + other) % owners, k)
            if not self.words[ALONE]:
                break
            if not 0 < self.share() < 4 * self.few or work > TASK_WORK:
                break
            owner = (owner + 1) % owners
        self.done[task, 0] = work
        return work

    @func
    def take_due(self, owner: int, k: int) -> int:
        """Open level k for one owner, by moving its vertices of degree k to `peeled`."""
        places = self.places
        first, end = self.bounds[owner], places[owner, STAYING]
        before = places[owner, TAIL]
        kept, tail, least = sift(self.degrees, k, self.staying, first, end, self.peeled, before)
        places[owner, STAYING], places[owner, TAIL], places[owner, LEAST] = kept, tail, least
        return end - first

    @func
    def read_rows(self, owner: int, other: int, k: int) -> int:
        """Lower the degrees of `owner`'s vertices along the rows that `other` has peeled."""
        rows = self.rows
        low, high = self.bounds[owner], self.bounds[owner + 1]
        at = self.places[owner, READ + other]
        tail = self.places[owner, TAIL]
        work = 0
        shared = self.places[other, SHARED]
        while at < ti.select(other == owner, tail, shared) and work < TASK_WORK:
            end = ti.min(at + BATCH, ti.select(other == owner, tail, shared))
            for i in range(at, end):
                middle = rows.offsets[self.peeled[i]] + (rows.degree(self.peeled[i]) >> 1)
                prefetch(rows.targets, middle)
            for i in range(at, end):
                begin = rows.first_from(self.peeled[i], low)
                stop = rows.first_from(self.peeled[i], high)
                for arc in range(begin, stop):
                    target = rows.targets[arc]
                    degree = self.degrees[target]
                    self.degrees[target] = degree - ti.i32(degree > k)
                    self.peeled[tail] = target
                    tail += ti.i32(degree == k + 1)
                work += 1 + ti.i32(stop - begin)
            at = end
        self.places[owner, READ + other], self.places[owner, TAIL] = at, tail
        return work

    @func
    def share(self) -> int:
        """Let all read what each has peeled, and return how many rows wait. Runs alone."""
        waiting = ti.i64(0)
        for other in range(self.places.shape[0]):
            self.places[other, SHARED] = self.places[other, TAIL]
            for owner in range(self.places.shape[0]):
                waiting += self.places[other, TAIL] - self.places[owner, READ + other]
        return waiting

    @func
    def next_round(self) -> int:
        """Close a round, go on to the next k if nothing waits, and return the number of tasks."""
        words = self.words
        owners = self.places.shape[0]
        waiting = self.share()
        peeled = 0
        least = NO_DEGREE
        longest = ti.i64(0)
        for owner in range(owners):
            peeled += self.places[owner, TAIL] - self.bounds[owner] - owner
            least = ti.min(least, self.places[owner, LEAST])
            longest = ti.max(longest, self.done[owner, 0])
            words[WORK] = words[WORK] + self.done[owner, 0]
            self.done[owner, 0] = 0
        words[ROUNDS] = words[ROUNDS] + 1
        words[CRITICAL_PATH] = words[CRITICAL_PATH] + longest
        words[OPENING] = waiting == 0
        words[ALONE] = 0 < waiting < self.few
        if waiting == 0:
            # `least` holds only if no degree has fallen since the level was opened.
            words[K] = ti.select(peeled > words[PEELED_BEFORE], words[K] + 1, least)
            words[PEELED_BEFORE] = peeled
        return ti.select(peeled == self.degrees.shape[0], 0, ti.select(words[ALONE], 1, owners))


def peel_by_owners(rows: Csr, scratch: Scratch) -> Ints:
    size = rows.num_vertices
    owners = min(get_num_threads(), MOST_OWNERS)
    shares = (np.arange(owners) * rows.num_arcs // owners).astype(rows.offsets.dtype)
    bounds = np.append(np.searchsorted(rows.offsets, shares), size).astype(np.int32)
    places = np.zeros((owners, 2 * LINE), np.int32)
    starts = bounds[:-1] + np.arange(owners)
    places[:, TAIL] = places[:, SHARED] = starts
    places[:, STAYING] = bounds[1:]
    places[:, READ : READ + owners] = starts
    words = np.zeros(LINE, np.int64)
    words[OPENING] = 1
    job = _Owners(
        rows=rows,
        bounds=bounds,
        degrees=np.diff(rows.offsets).astype(np.int32, copy=False),
        staying=np.arange(size, dtype=np.int32),
        peeled=scratch.empty(size + owners),
        places=places,
        words=words,
        done=np.zeros((owners, LINE), np.int64),
        few=checks.sized(FEW_WAITING, 3),
    )
    team = Team.of(owners)
    team.start(owners)
    while not team.finished:
        team.advance(job)
        meter.count()
    rounds, work, critical_path = words[[ROUNDS, WORK, CRITICAL_PATH]]
    meter.count(rounds=rounds, visits=size, work=work, critical_path=critical_path)
    return job.degrees
