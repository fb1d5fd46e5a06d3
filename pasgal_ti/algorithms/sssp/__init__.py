"""Single-source shortest paths by stepping (Dong, Gu, Sun and Zhang, SPAA 2021).

Returns each vertex's distance from the nearest source. There is one loop: pick a threshold, relax
the frontier's vertices below it by local searches, keep the rest. ρ-stepping, Δ*-stepping and
Bellman-Ford differ only in the threshold.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, weight_facts
from ...parallel.local_search import FEW_CARRIED
from ...parallel.primitives import fill, pack, spread
from ...parallel.rules import DROP, Task
from ...parallel.search import Search
from ...parallel.stepping import Quantile, Unbounded, Window
from ...parallel.sweep import Span, sweep
from ...parallel.words import lower
from ...runtime import Array, Floats, Ints, checks, func, ti
from ..shared.options import LOCAL_SEARCH
from ..shared.relaxation import (
    REWORK_TOLERANCE,
    UNREACHED,
    VISITED,
    Relaxation,
    distance_in,
    distances_in,
    steered_window,
)
from ..shared.shape import is_leafy
from .problem import Distances

FIRST_RHO = 64.0
BACKLOG_SHARE = 16  # a backlog of one vertex in so many clogs the frontier
SAMPLE_SIZE = 512
NEAR_SHARE = 0.125  # so much of a clogged frontier stays; more means fewer sweeps for the rest


@func
def _unpack_distances(words: Array, limit: float, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        distance = distance_in(words[vertex])
        words[vertex] = ti.bit_cast(ti.select(distance <= limit, distance, np.inf), ti.u64)


@dataclass(frozen=True)
class _PastLeaves(Relaxation):
    """A leaf leads nowhere new, so it counts as visited at once, and never waits in a frontier."""

    leaf_degree: int

    @func
    def follow(self, label: int, target: int, task: Task) -> int:
        verdict = DROP
        if self.rows.degree(target) > self.leaf_degree:
            verdict = Relaxation.follow(self, label, target, task)
        else:
            lower(self.words, target, label | ti.u64(VISITED), task.alone)
        return verdict


def _horizon(sample: Array, share: float, furthest: float) -> float:
    """The distance up to which `share` of the sampled words wait for a visit."""
    waiting = np.sort(distances_in(sample[sample & np.uint64(VISITED) == 0]))
    rank = int(share * len(sample))
    return min(float(waiting[rank]), furthest) if rank < len(waiting) else furthest


def stepping(
    graph: Graph, sources: Ints, limit: float | None, policy: Unbounded, **tuning: int
) -> Floats:
    size = graph.num_vertices
    words = fill(np.empty(size, np.uint64), UNREACHED)
    words[sources] = 0
    limit = np.inf if limit is None else limit
    within_limit = Relaxation(out_rows(graph), weight_facts(graph).lengths, words, limit)
    if is_leafy(graph):
        within_limit = _PastLeaves(**vars(within_limit), leaf_degree=int(not graph.directed))
    search = Search(out_rows(graph), within_limit, policy, **tuning)
    backlog = checks.sized(size // BACKLOG_SHARE + FEW_CARRIED, 4)
    rules, waiting, floor = within_limit, sources, 0.0
    while True:
        search.seed(waiting, floor)
        # A large far set is not carried from round to round: it is dropped, and found again.
        while not search.run(backlog=backlog):
            sample = search.frontier[:: len(search.frontier) // SAMPLE_SIZE + 1]
            rules = replace(rules, horizon=_horizon(words[sample], NEAR_SHARE, rules.horizon))
            search.change_rules(rules)
        if rules.horizon == limit:
            break
        floor, sample = rules.horizon, words[spread(SAMPLE_SIZE, size)]
        rules = replace(rules, horizon=_horizon(sample, backlog / size, limit))
        search.change_rules(rules)
        waiting = pack(Relaxation.is_waiting, size, rules)
    sweep(_unpack_distances, size, words, limit)
    return words.view(np.float64)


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
    registry.register(
        registry.Method(Distances.name, _name, _description, _run, _options + LOCAL_SEARCH)
    )
