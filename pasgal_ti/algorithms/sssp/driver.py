"""The loop that all stepping algorithms share."""

import sys
from dataclasses import replace

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, weight_facts
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack, spread
from ...parallel.search import Search
from ...parallel.stepping import Unbounded
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Floats, Ints, checks, func, ti
from ..choosing import is_leafy
from ..one_search.relaxation import Relaxation

CLOG_SHARE, LEAST_CLOG = 16, 1 << 14  # one vertex in so many, and so many more, clog a frontier
SAMPLE_SIZE = 512
NEAR_SHARE = 0.125  # so much of a clogged frontier stays; more means fewer sweeps for the rest
SHORT_WEIGHT = 1 << 26  # with greater ones, 32 bits would seldom last to the end
SHORT_INFINITY, LONGEST = 2**32 - 1, sys.float_info.max


@func
def _as_distances(words: Array, most: float, distances: Floats, span: Span) -> None:
    """The result is the greatest word that is kept."""
    greatest, last = ti.u32(0), ti.u32(most)
    for vertex in range(span.begin, span.end):
        word = words[vertex]
        distances[vertex] = ti.select(word <= last, ti.f64(word), np.inf)
        greatest = ti.max(greatest, ti.select(word <= last, word, ti.u32(0)))
    span.result = ti.i64(greatest)


@func
def _cut_off(distances: Floats, most: float, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        distances[vertex] = ti.select(distances[vertex] <= most, distances[vertex], np.inf)


@func
def _lies_between(words: Array, low: float, high: float, vertex: int) -> bool:
    return (low < ti.f64(words[vertex])) & (ti.f64(words[vertex]) <= high)


class _PastLeaves(Relaxation):
    """A leaf leads nowhere new unless it is a source, so it never waits in a frontier."""

    rows: Csr
    leaf_degree: int

    @func
    def is_current(self, vertex: int, label: int) -> bool:
        leads_on = (self.rows.degree(vertex) > self.leaf_degree) | (label == 0)
        return Relaxation.is_current(self, vertex, label) & leads_on


def _ranked(distances: Array, rank: float, otherwise: float) -> float:
    return float(np.sort(distances)[int(rank)]) if rank < len(distances) else otherwise


def _relax(
    graph: Graph, rules: Relaxation, waiting: Ints, policy: Unbounded, **tuning: int
) -> None:
    """Search on from `waiting`, up to the rules' horizon."""
    size, rows, words, limit = graph.num_vertices, out_rows(graph), rules.words, rules.horizon
    if is_leafy(graph):
        rules = _PastLeaves(**vars(rules), rows=rows, leaf_degree=int(not graph.directed))
    search = Search(rows, rules, policy, **tuning)
    clog = checks.sized(size // CLOG_SHARE + LEAST_CLOG, 4 + size // CLOG_SHARE)
    while True:
        search.seed(waiting, words[waiting])
        # A large far set is not carried from round to round: it is dropped, and found again.
        # That also keeps the frontier within O(n), although each improvement is listed.
        while not search.run(backlog=clog + len(waiting), listed=clog):
            items = search.frontier[:: len(search.frontier) // SAMPLE_SIZE + 1]
            current = items.labels[items.labels == words[items.vertices]]
            horizon = min(_ranked(current, NEAR_SHARE * len(current), search.floor), rules.horizon)
            search.change_rules(rules := replace(rules, horizon=horizon))
        if (settled := rules.horizon) == limit:
            break
        sample = words[spread(SAMPLE_SIZE, size)]
        horizon = min(_ranked(sample[sample > settled], SAMPLE_SIZE * clog / size, limit), limit)
        search.change_rules(rules := replace(rules, horizon=horizon))
        waiting = pack(_lies_between, size, words, settled, horizon)


def stepping(
    graph: Graph, sources: Ints, limit: float | None, policy: Unbounded, **tuning: int
) -> Floats:
    """Whole distances are kept in 32 bits as far as they fit, and the search goes on in 64."""
    size, facts = graph.num_vertices, weight_facts(graph)
    most, distances = float(min(np.inf if limit is None else limit, LONGEST)), np.empty(size)
    if facts.whole and facts.greatest < SHORT_WEIGHT:
        reach = checks.sized(SHORT_INFINITY - 1 - int(facts.greatest), 8 * int(facts.greatest))
        with scratch_for(graph) as scratch:
            words = fill(scratch.empty(size, np.uint32), SHORT_INFINITY)
            words[sources] = 0
            rules = Relaxation(words, min(most, float(reach)), facts.lengths, True)
            _relax(graph, rules, sources, policy, **tuning)
            kept = min(most, SHORT_INFINITY - 1.0)
            if sweep(_as_distances, size, words, kept, distances).max() <= reach:
                return distances
        sources = pack(_lies_between, size, distances, float(reach), most)
    else:
        fill(distances, np.inf)[sources] = 0
    _relax(graph, Relaxation(distances, most, facts.lengths, False), sources, policy, **tuning)
    if limit is not None:
        sweep(_cut_off, size, distances, most)
    return distances
