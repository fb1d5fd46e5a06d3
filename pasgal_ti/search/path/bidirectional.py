"""One shortest path, by stepping from both ends.

The side with the smaller frontier and less work behind it advances by a slice. Wherever the two
touch, they lower a bound on the distance. Each side also knows a least distance from any vertex to
its goal: the other side's distance there, or else the other side's floor. It drops whatever cannot
come in under the bound. Once the floors add up to the bound, the forward search has only the
corridor of shortest paths left, and follows it to the target. So the distance is the same rounded
sum that Dijkstra's algorithm gives.

The graph keeps the arrays between calls, and a call resets only what it touched.
"""

from dataclasses import replace

import numpy as np

from ...frontier.rows import Rows
from ...frontier.rules import Task
from ...frontier.search import NEVER, Search
from ...graph import Graph
from ...graph.inner import out_rows, signed_facts, weight_facts, with_borrowed
from ...parallel.primitives import fill
from ...parallel.serial import run_in_slices
from ...parallel.words import least
from ...runtime import ALONE, Array, Floats, Ints, func, launch, meter, ti
from ..relaxation import Relaxation, steered_window
from ..sssp import sssp
from .scratch import PathScratch, TraceProgress, retrace

# The first slice has this much work, which is about what a launch costs.
FIRST_SLICE = 2048
# A later slice is all work so far divided by this. More slices overshoot less, but cost launches.
SLICES = 2
# Retracing a search is slower than filling its array once its work is above n divided by this.
RESET_SHARE = 64


class _Meeting(Relaxation):
    """Relaxation for one side, which drops what cannot be on a shortest path between the ends."""

    # These are the other side's distances, which stand still while this side runs.
    others: Floats
    other_floor: float
    # The one element is the shortest connection so far. A stale read is too high, and prunes less.
    bound: Floats
    # This factor covers the rounding by which sums from the two ends can differ.
    slack: float

    @func
    def is_hopeful(self, vertex: int, distance: float) -> bool:
        rest = least(self.others[vertex], self.other_floor)
        return (distance + rest <= self.bound[0] * self.slack) & (rest < np.inf)

    @func
    def is_current(self, vertex: int, label: int) -> bool:
        return Relaxation.is_current(self, vertex, label) & self.is_hopeful(vertex, label)

    @func
    def admits(self, label: int, target: int) -> bool:
        return Relaxation.admits(self, label, target) & self.is_hopeful(target, label)

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        through = label + self.others[target]
        if through < self.bound[0]:
            ti.atomic_min(self.bound[0], through)
        return Relaxation.follow(self, label, target, task)


class _Side:
    """The search from one end."""

    def __init__(
        self, graph: Graph, words: Array, others: Array, bound: Floats, start: int
    ) -> None:
        facts = weight_facts(graph)
        slack = 1.0 if facts.exact_sums else 1 + (graph.num_vertices + 4) * 2.0**-51
        self.rows = out_rows(graph)
        self.rules = _Meeting(
            words=words,
            horizon=np.inf,
            lengths=facts.lengths,
            short=False,
            others=others,
            other_floor=0.0,
            bound=bound,
            slack=slack,
        )
        self.search = Search(Rows(self.rows), self.rules, steered_window(graph))
        self.start = start
        words[start] = 0
        self.search.seed(np.array([start], np.int32))

    @property
    def burden(self) -> int:
        """How costly this side is to advance.

        A small frontier gains distance cheaply. The work so far counts too, since hubs make the
        frontier's weight alone misleading.
        """
        return self.search.weight * self.search.work

    def advance(self, other: "_Side", work: int) -> bool:
        """Search on for about so much work, and return whether this side has finished."""
        self.search.change_rules(replace(self.rules, other_floor=other.search.floor))
        return self.search.run(work=work)

    def reset(self, queue: Ints) -> None:
        """Set this side's distances back to inf, by retracing a small search or else by a fill."""
        rows = self.rows
        words = self.rules.words
        budget = np.array([len(words) // RESET_SHARE], np.int32)
        if self.search.work <= budget[0]:
            launch(retrace, ALONE, rows, words, queue, self.start, budget)
            if budget[0] >= 0:
                return
        fill(words, np.inf)


def route(graph: Graph, source: int, target: int) -> tuple[float, Ints]:
    """Return the distance and the vertices of a shortest path, or inf and none."""
    if signed_facts(graph).least < 0:
        # Any vertex may lie on the way, however far it is, so all must be searched.
        whole = sssp(graph, source, parents=True)
        meter.add(rounds=whole.stats.rounds, visits=whole.stats.visits, work=whole.stats.work)
        return float(whole.distances[target]), whole.path_to(target)
    return with_borrowed(graph, PathScratch.of, lambda space: _route(graph, source, target, space))


def _route(graph: Graph, source: int, target: int, space: PathScratch) -> tuple[float, Ints]:
    bound = np.array([np.inf if source != target else 0.0])
    forward = _Side(graph, space.ahead, space.behind, bound, source)
    backward = _Side(graph.reverse(), space.behind, space.ahead, bound, target)
    while True:
        work = max(FIRST_SLICE, (forward.search.work + backward.search.work) // SLICES)
        met = forward.search.floor + backward.search.floor >= bound[0]
        if not met and backward.burden < forward.burden:
            backward.advance(forward, work)
        elif forward.advance(backward, NEVER if met else work):
            break
    distance = float(space.ahead[target])
    path = np.empty(0, np.int32)
    if distance < np.inf:
        lengths = backward.rules.lengths
        [at] = run_in_slices(
            PathScratch.trace, TraceProgress, space, backward.rows, lengths, source, target
        )
        head = at["head"]
        found = at["found"]
        assert head < at["tail"], "no path fits the distances"
        path = space.queue[head - found : head + 1][::-1].copy()
    forward.reset(space.queue)
    backward.reset(space.queue)
    return distance, path
