"""Single-source shortest paths by stepping (Dong, Gu, Sun and Zhang, SPAA 2021).

Returns each vertex's distance from the nearest source. There is one loop: pick a threshold, relax
the frontier's vertices below it by local searches, keep the rest. ρ-stepping, Δ*-stepping and
Bellman-Ford differ only in the threshold.

A vertex's word is the bits of its distance, which order as non-negative doubles do, shifted up
over one flag: whether the vertex has been visited at that distance. So one atomic minimum both
shortens a distance and tells whether the vertex is waiting somewhere already. Distances are summed
in path order, and are therefore Dijkstra's to the last bit.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from .. import registry
from ..graph import Graph
from ..parallel.csr import Csr
from ..parallel.rules import DROP, FAR, NEAR, SKIP, Rules, Task
from ..parallel.search import Search
from ..parallel.stepping import MOST_STRIDE, Quantile, Unbounded, Window
from ..parallel.primitives import fill, pack
from ..parallel.sweep import Span, sweep
from ..parallel.words import lower
from ..runtime import Array, Floats, Ints, checks, func, ti
from .lengths import Lengths, weight_facts
from .options import LOCAL_SEARCH

VISITED = 1
UNREACHED = int(np.array(np.inf).view(np.uint64)) << 1 | VISITED
REWORK_TOLERANCE = 0.12  # more buys fewer, fuller rounds
FIRST_RHO = 64.0
NEAR_SHARE = 8  # one in so many of a clogged frontier stays; more means fewer sweeps for the rest


@func
def distance_in(word: int) -> float:
    return ti.bit_cast(word >> 1, ti.f64)


def distances_in(words: Array) -> Floats:
    return (words >> np.uint64(1)).view(np.float64)


@dataclass(frozen=True)
class Relaxation(Rules):
    """An arc's label is the bits of its source's distance.

    A vertex beyond `horizon` waits in no frontier: its clear flag is the only record of it.
    """

    default_tau: ClassVar[int] = 1 << 14
    rows: Csr
    lengths: Lengths
    words: Array
    horizon: float

    @func
    def key(self, item: int) -> float:
        return distance_in(self.words[item])

    @func
    def is_waiting(self, item: int) -> bool:
        word = self.words[item]
        return (ti.i32(word) & VISITED == 0) & (distance_in(word) <= self.horizon)

    @func
    def triage(self, item: int, task: Task) -> int:
        verdict = ti.select(self.key(item) <= task.threshold, NEAR, FAR)
        return ti.select(self.is_waiting(item), verdict, DROP)

    @func
    def visit(self, item: int, task: Task) -> int:
        word = self.words[item]
        if task.alone:
            self.words[item] = word | ti.u64(VISITED)
        else:
            # One step reads and flags: a later improvement finds the flag, and queues it anew.
            word = ti.atomic_or(self.words[item], ti.u64(VISITED))
        return ti.select(ti.i32(word) & VISITED, ti.i64(SKIP), ti.i64(word >> 1))

    @func
    def label(self, item: int) -> int:
        return ti.i64(self.words[item] >> 1)

    @func
    def peek(self, arc: int) -> int:
        return self.lengths.peek(arc)

    @func
    def follow(self, label: int, arc: int, target: int, task: Task) -> int:
        verdict = DROP
        distance = ti.bit_cast(label, ti.f64) + self.lengths.of(arc)
        word = ti.bit_cast(distance, ti.u64) << 1
        if word + 1 < self.words[target]:
            before = lower(self.words, target, word, task.alone)
            if word < before:
                verdict = self.improved(target, distance, before, task)
        return verdict

    @func
    def improved(self, vertex: int, distance: float, before: int, task: Task) -> int:
        """List a vertex anew unless it waits already, or if it can now be visited in this round."""
        visited = ti.i32(before) & VISITED != 0
        if visited & (before != ti.u64(UNREACHED)):
            task.rework += 1 + self.rows.degree(vertex)
        near, was = distance <= task.threshold, distance_in(before)
        wanted = visited | (was > self.horizon) | (near & (was > task.threshold))
        return ti.select(wanted & (distance <= self.horizon), ti.select(near, NEAR, FAR), DROP)


@func
def _unpack_distances(words: Array, limit: float, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        distance = distance_in(words[vertex])
        words[vertex] = ti.bit_cast(ti.select(distance <= limit, distance, np.inf), ti.u64)


def stepping(
    graph: Graph, sources: Ints, limit: float | None, policy: Unbounded, **tuning: int
) -> Floats:
    size = graph.num_vertices
    words = fill(np.empty(size, np.uint64), UNREACHED)
    words[sources] = 0
    limit = np.inf if limit is None else limit
    within_limit = Relaxation(graph._rows, weight_facts(graph).lengths, words, limit)
    search = Search(graph._rows, within_limit, policy, **tuning)
    waiting = sources
    while len(waiting):
        search.change_rules(within_limit)
        search.seed(waiting, float(distances_in(words[waiting]).min()))
        waiting = waiting[:0]
        horizon = limit
        # A large far set is not carried from round to round: it is dropped, and found again.
        while not search.run(backlog=checks.sized(size // 2 + 1024, 4)):
            sample = np.sort(distances_in(words[search.frontier[:: len(search.frontier) // 256 + 1]]))
            horizon = min(horizon, float(sample[len(sample) // NEAR_SHARE]))
            search.change_rules(replace(within_limit, horizon=horizon))
        if horizon < limit:
            waiting = pack(Relaxation.is_waiting, size, within_limit)
    sweep(_unpack_distances, size, words, limit)
    return words.view(np.float64)


def steered_window(graph: Graph) -> Window:
    typical = weight_facts(graph).typical
    first = min(typical * graph.num_vertices / max(graph._rows.num_arcs, 1), MOST_STRIDE)
    return Window.steered(first, max(first * 1e-9, 1e-300), REWORK_TOLERANCE)


def delta_stepping(
    graph: Graph, sources: Ints, limit: float | None, *, delta: float | None = None, **tuning: int
) -> Floats:
    policy = Window.fixed(delta) if delta else steered_window(graph)
    return stepping(graph, sources, limit, policy, **tuning)


def rho_stepping(
    graph: Graph, sources: Ints, limit: float | None, *, rho: int | None = None, **tuning: int
) -> Floats:
    least, most = (float(rho), float(rho)) if rho else (1.0, float(graph.num_vertices))
    stride = np.array([rho or FIRST_RHO], float)
    policy = Quantile(stride, least, most, REWORK_TOLERANCE, weight_facts(graph).typical)
    return stepping(graph, sources, limit, policy, **tuning)


for _name, _description, _run, _options in (
    (
        "rho",
        "ρ-stepping: each round takes about the ρ nearest vertices",
        rho_stepping,
        (registry.Option("rho", int, "vertices a round; steered by rework unless given"),),
    ),
    (
        "delta",
        "Δ*-stepping: each round takes the distances within Δ of the least",
        delta_stepping,
        (registry.Option("delta", float, "distance a round; steered by rework unless given"),),
    ),
    (
        "bellman-ford",
        "each round takes the whole frontier",
        partial(stepping, policy=Unbounded()),
        (),
    ),
):
    registry.register(registry.Method("sssp", _name, _description, _run, _options + LOCAL_SEARCH))
registry._register_auto("sssp", lambda graph: "delta")
