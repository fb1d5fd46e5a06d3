"""A whole search as its driver sees it: seed it, run it, look at what is left."""

import sys

import numpy as np

from ..runtime import Array, Ints, checks, get_num_threads, meter
from .arcs import Arcs
from .buffers import MOST_HELD, Buffers
from .items import ItemList
from .local_search import LocalSearch
from .pacing import CAREFUL, FLOOR, THRESHOLD, Limits, Pacing
from .rounds import Team
from .rules import Rules
from .runs import GRAIN, MODE, SIZE, TASKS, WEIGHT, Frontier
from .stepping import Unbounded

# A larger buffer lets a local search go farther. The largest one still fits the L2 cache.
LEAST_CAPACITY, MOST_CAPACITY = 1 << 10, 1 << 14
# A buffer holds so many rows of mean length, or else every vertex of a dense graph would be a hub.
LEAST_ROWS = 16
# A task with fewer arcs and vertices than this costs more to hand out than to do.
LEAST_GRAIN = 96
# A round costs about as much as so many arcs and vertices for each of its tasks.
TASK_COST = 128
# This limit on τ keeps one task well within the time that Ctrl-C may wait.
MOST_TAU = 1 << 20
# Carrying one vertex in so many through a round costs as much as a sweep over all vertices.
CARRIED_SHARE = 32
# Carrying so many items costs as much as the launches of that sweep.
FEW_CARRIED = 1 << 16
NEVER = sys.maxsize


def _buffer_capacity(arcs: Arcs, workers: int) -> int:
    """Size a buffer so that all together stay in proportion to the graph, however many they are."""
    mean_degree = arcs.num_arcs // max(arcs.num_vertices, 1)
    wanted = max(arcs.num_vertices // (6 * workers), LEAST_ROWS * mean_degree)
    capacity = 1 << wanted.bit_length()
    capacity = checks.sized(min(max(capacity, LEAST_CAPACITY), MOST_CAPACITY), 64)
    return max(capacity, 4 * arcs.least_quarter)


class Search:
    """A parallel search that follows `rules`, in rounds whose thresholds `policy` sets.

    `tau` is the budget τ of each local search, and `run_length` is the most items in one entry of
    the hash bag.
    """

    def __init__(
        self,
        arcs: Arcs,
        rules: Rules,
        policy: Unbounded | None = None,
        *,
        tau: int | None = None,
        run_length: int | None = None,
    ) -> None:
        workers = get_num_threads()
        capacity = _buffer_capacity(arcs, workers)
        run_length = min(run_length or capacity, capacity)
        tau = min(tau or rules.default_tau, MOST_TAU)
        # A task that finds the frontier crowded may still add so many items.
        most_added = MOST_HELD * capacity // 4 + 1
        frontier = Frontier.empty(
            rules.label_type,
            room=checks.sized(capacity, 1),
            spare_items=workers * most_added,
            spare_runs=workers * (most_added // run_length + 4),
        )
        limits = Limits(
            tau=tau,
            run_length=run_length,
            # More tasks would even out the load, but cause more rework along their borders.
            tasks_wanted=workers,
            least_grain=checks.sized(min(LEAST_GRAIN, tau), 1),
            task_cost=checks.sized(TASK_COST, 0),
            most_excused=arcs.num_vertices // CARRIED_SHARE + FEW_CARRIED,
            frontier_weight=np.int64(NEVER),
            work=np.int64(NEVER),
            backlog=np.int64(NEVER),
        )
        self._team = Team.of(workers)
        self._pacing = Pacing(
            policy=policy or Unbounded(),
            limits=limits,
            totals=np.zeros(5, np.int64),
            keys=np.zeros(2),
            may_race=rules.mends,
        )
        buffers = Buffers.of(rules.label_type, workers, capacity // 4)
        self._job = LocalSearch(arcs, rules, frontier, buffers, self._pacing)
        self.work = 0
        self.critical_path = 0

    def seed(self, vertices: Ints, labels: Array | None = None) -> None:
        """Make these the frontier. Their labels are 0 unless given."""
        job, pacing = self._job, self._pacing
        items = ItemList(vertices, np.zeros(1) if labels is None else labels)
        mean_weight = 2 + job.arcs.num_arcs // job.arcs.num_vertices
        frontier = job.frontier.seeded(items, mean_weight)
        weight = int(frontier.words[WEIGHT])
        share = -(-weight // pacing.limits.tasks_wanted)
        grain = min(max(share, pacing.limits.least_grain), job.buffers.quarter)
        frontier.words[GRAIN] = grain
        frontier.words[TASKS] = -(-weight // grain)
        frontier.words[MODE] = CAREFUL
        pacing.keys[FLOOR] = pacing.keys[THRESHOLD] = items.labels.min() if len(items) else np.inf
        job.frontier = frontier

    def change_rules(self, rules: Rules) -> None:
        self._job.rules = rules

    def hold_at_floor(self) -> None:
        """Let the next round visit only the items with the least label."""
        self._pacing.keys[THRESHOLD] = self.floor

    def run(
        self,
        *,
        frontier_weight: int = NEVER,
        work: int = NEVER,
        backlog: int = NEVER,
        listed: int = NEVER,
    ) -> bool:
        """Run rounds until the frontier is empty, or a limit is passed. Return whether it is empty.

        The limits are on the frontier's arcs and vertices, on the work of this run, on items that
        were carried over unvisited, and on those that one round lists. That last one halts in the
        middle of the round, so the search must be run on before it is seeded again.
        """
        job, pacing = self._job, self._pacing
        pacing.limits.frontier_weight = np.int64(min(frontier_weight, NEVER))
        pacing.limits.work = np.int64(work)
        pacing.limits.backlog = np.int64(backlog)
        pacing.totals.fill(0)
        counted = pacing.totals.copy()
        if self._team.finished:
            self._team.start(int(job.frontier.words[TASKS]))
        while not self._team.finished:
            self._team.advance(job)
            rounds, done, critical_path, visits, _ = (pacing.totals - counted).tolist()
            counted[:] = pacing.totals
            self.work += done
            self.critical_path += critical_path
            meter.count(rounds=rounds, visits=visits, work=done, critical_path=critical_path)
            frontier = job.frontier.uncrowded()
            if frontier is not job.frontier:
                job.frontier = frontier
                if frontier.listed > listed:
                    return False
        return not job.frontier.words[SIZE]

    @property
    def frontier(self) -> ItemList:
        """The items that wait for the next round. Some may no longer be current."""
        return self._job.frontier.current

    @property
    def weight(self) -> int:
        """The number of arcs and vertices in the frontier."""
        return int(self._job.frontier.words[WEIGHT])

    @property
    def floor(self) -> float:
        """The least label in the frontier."""
        return float(self._pacing.keys[FLOOR])
