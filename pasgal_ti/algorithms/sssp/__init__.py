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
from ...graph.inner import out_rows, scratch_for, weight_facts
from ...parallel.pacing import FEW_CARRIED
from ...parallel.primitives import fill, pack, spread
from ...parallel.rules import DROP, Task
from ...parallel.search import Search
from ...parallel.stepping import Quantile, Unbounded, Window
from ...parallel.sweep import Span, sweep
from ...parallel.words import lower
from ...runtime import Array, Floats, Ints, checks, func, ti
from ..shared.coding import (
    SHORT_INFINITY,
    UNREACHED,
    WAITING,
    Coding,
    ShortCoding,
    distance_in,
    visited,
)
from ..shared.options import LOCAL_SEARCH
from ..shared.relaxation import REWORK_TOLERANCE, Relaxation, steered_window
from ..shared.shape import is_leafy
from .problem import Distances

FIRST_RHO = 64.0
BACKLOG_SHARE = 16  # a backlog of one vertex in so many clogs the frontier
SAMPLE_SIZE = 512
NEAR_SHARE = 0.125  # so much of a clogged frontier stays; more means fewer sweeps for the rest
SHORT_WEIGHT = 1 << 26  # with greater ones, 32 bits would seldom last to the end


@func
def _unpack(words: Array, limit: float, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        distance = distance_in(words[vertex])
        words[vertex] = ti.bit_cast(ti.select(distance <= limit, distance, np.inf), ti.u64)


@func
def _unpack_short(words: Array, most: int, distances: Floats, span: Span) -> None:
    """The result is the greatest distance that is kept."""
    greatest = 0
    for vertex in range(span.begin, span.end):
        distance = ti.i32(words[vertex] >> 1)
        distances[vertex] = ti.select(distance <= most, ti.f64(distance), np.inf)
        greatest = ti.max(greatest, ti.select(distance <= most, distance, 0))
    span.result = ti.i64(greatest)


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
            lower(self.words, target, visited(label), task.alone)
        return verdict


def _horizon(rules: Relaxation, sample: Array, share: float, most: float) -> float:
    """The distance up to which `share` of the sampled vertices wait for a visit."""
    words = rules.words[sample]
    waiting = np.sort(rules.coding.distances(words[words % 2 == WAITING]))
    rank = int(share * len(sample))
    return min(float(waiting[rank]), most) if rank < len(waiting) else most


def _relax(
    graph: Graph, rules: Relaxation, waiting: Ints, floor: float, policy: Unbounded, **tuning: int
) -> None:
    """Search on from `waiting`, whose least distance is `floor`, up to the rules' horizon."""
    size, limit = graph.num_vertices, rules.horizon
    if is_leafy(graph):
        rules = _PastLeaves(**vars(rules), leaf_degree=int(not graph.directed))
    search = Search(rules.rows, rules, policy, **tuning)
    backlog = checks.sized(size // BACKLOG_SHARE + FEW_CARRIED, 4)
    while True:
        search.seed(waiting, floor)
        # A large far set is not carried from round to round: it is dropped, and found again.
        while not search.run(backlog=backlog):
            sample = search.frontier[:: len(search.frontier) // SAMPLE_SIZE + 1]
            rules = replace(rules, horizon=_horizon(rules, sample, NEAR_SHARE, rules.horizon))
            search.change_rules(rules)
        if rules.horizon == limit:
            break
        floor, sample = rules.horizon, spread(SAMPLE_SIZE, size)
        rules = replace(rules, horizon=_horizon(rules, sample, backlog / size, limit))
        search.change_rules(rules)
        waiting = pack(Relaxation.is_waiting, size, rules)


def stepping(
    graph: Graph, sources: Ints, limit: float | None, policy: Unbounded, **tuning: int
) -> Floats:
    """Whole distances are kept in 32 bits as far as they fit, and the search goes on in 64."""
    size, facts = graph.num_vertices, weight_facts(graph)
    most, words, floor = np.inf if limit is None else limit, np.empty(size, np.uint64), 0.0
    relaxation = partial(Relaxation, out_rows(graph), facts.lengths, horizon=most)
    if facts.whole and facts.greatest < SHORT_WEIGHT:
        greatest = int(facts.greatest)
        reach = checks.sized(SHORT_INFINITY - 1 - greatest, 8 * greatest)
        with scratch_for(graph) as scratch:
            short = fill(scratch.empty(size, np.uint32), ShortCoding.unreached)
            short[sources] = WAITING
            _relax(graph, relaxation(ShortCoding(reach), short), sources, 0.0, policy, **tuning)
            distances, kept = words.view(np.float64), int(min(most, SHORT_INFINITY - 1))
            if sweep(_unpack_short, size, short, kept, distances).max() <= reach:
                return distances
        sources = np.flatnonzero((distances > reach) & (distances < np.inf)).astype(np.int32)
        floor = float(distances[sources].min())
        words <<= np.uint64(1)
    else:
        fill(words, UNREACHED)[sources] = 0
    words[sources] |= np.uint64(WAITING)
    _relax(graph, relaxation(Coding(), words), sources, floor, policy, **tuning)
    sweep(_unpack, size, words, most)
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
