"""The loop that all stepping algorithms share, and two ways in which it saves memory traffic.

Whole distances are kept in 32 bits as far as they fit, and the search then goes on in doubles.

A frontier is clogged when many far vertices are carried from round to round. The search then sets a
horizon and drops all items beyond it. Once everything within the horizon is settled, a sweep finds
the dropped vertices again by their distances. That also keeps the frontier within O(n), although
each improvement is listed.
"""

import sys
from dataclasses import replace

import numpy as np

from ...frontier.rows import Rows
from ...frontier.search import Search
from ...frontier.stepping import Unbounded
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, weight_facts
from ...graph.shape import is_leafy
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack, spread
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Floats, Ints, checks, func, ti
from ..relaxation import Relaxation

# A frontier is clogged once it has carried one vertex in CLOG_SHARE, and LEAST_CLOG more. That
# weighs the cost of carrying against the sweep that finds dropped vertices.
CLOG_SHARE, LEAST_CLOG = 16, 1 << 14
# A larger sample places the horizon more exactly, but takes longer to sort.
SAMPLE_SIZE = 512
# This share of a clogged frontier is kept. More means more carrying, but fewer sweeps.
NEAR_SHARE = 0.125
# With weights from this size on, 32 bits would seldom last to the end of a search.
SHORT_WEIGHT = 1 << 26
SHORT_INFINITY = 2**32 - 1
LONGEST = sys.float_info.max


@func
def _as_distances(words: Array, most: float, distances: Floats, span: Span) -> None:
    """Convert 32-bit distances up to `most` to doubles. The span's result is the greatest one."""
    greatest = ti.u32(0)
    last = ti.u32(most)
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
    """Relaxation that keeps leaves out of the frontier: unless a source, a leaf leads nowhere."""

    rows: Csr
    leaf_degree: int

    @func
    def is_current(self, vertex: int, label: int) -> bool:
        leads_on = (self.rows.degree(vertex) > self.leaf_degree) | (label == 0)
        return Relaxation.is_current(self, vertex, label) & leads_on


def _ranked(distances: Array, rank: float, otherwise: float) -> float:
    """Return the distance of this rank in sorted order, or `otherwise` if there are too few."""
    return float(np.sort(distances)[int(rank)]) if rank < len(distances) else otherwise


def _relax(
    graph: Graph, rules: Relaxation, waiting: Ints, policy: Unbounded, **tuning: int
) -> None:
    """Search on from `waiting`, up to the rules' horizon."""
    size = graph.num_vertices
    rows = out_rows(graph)
    words = rules.words
    limit = rules.horizon
    if is_leafy(graph):
        rules = _PastLeaves(**vars(rules), rows=rows, leaf_degree=int(not graph.directed))
    search = Search(Rows(rows), rules, policy, **tuning)
    clog = checks.sized(size // CLOG_SHARE + LEAST_CLOG, 4 + size // CLOG_SHARE)
    while True:
        search.seed(waiting, words[waiting])
        while not search.run(backlog=clog + len(waiting), listed=clog):
            # The frontier is clogged, so the horizon is drawn in to keep only its nearest part.
            items = search.frontier[:: len(search.frontier) // SAMPLE_SIZE + 1]
            current = items.labels[items.labels == words[items.vertices]]
            near = _ranked(current, NEAR_SHARE * len(current), search.floor)
            rules = replace(rules, horizon=min(near, rules.horizon))
            search.change_rules(rules)
        settled = rules.horizon
        if settled == limit:
            break
        # The horizon moves out to take in about as many dropped vertices as would clog.
        sample = words[spread(SAMPLE_SIZE, size)]
        horizon = min(_ranked(sample[sample > settled], SAMPLE_SIZE * clog / size, limit), limit)
        rules = replace(rules, horizon=horizon)
        search.change_rules(rules)
        waiting = pack(_lies_between, size, words, settled, horizon)


def stepping(
    graph: Graph, sources: Ints, limit: float | None, policy: Unbounded, **tuning: int
) -> Floats:
    """Return the distances from `sources` up to `limit`, with the thresholds of `policy`."""
    size = graph.num_vertices
    facts = weight_facts(graph)
    most = float(min(np.inf if limit is None else limit, LONGEST))
    distances = np.empty(size)
    if facts.whole and facts.greatest < SHORT_WEIGHT:
        # From a distance within this reach, one more arc cannot overflow 32 bits.
        reach = checks.sized(SHORT_INFINITY - 1 - int(facts.greatest), 8 * int(facts.greatest))
        with scratch_for(graph) as scratch:
            words = fill(scratch.empty(size, np.uint32), SHORT_INFINITY)
            words[sources] = 0
            rules = Relaxation(words, min(most, float(reach)), facts.lengths, short=True)
            _relax(graph, rules, sources, policy, **tuning)
            kept = min(most, SHORT_INFINITY - 1.0)
            if sweep(_as_distances, size, words, kept, distances).max() <= reach:
                return distances
        sources = pack(_lies_between, size, distances, float(reach), most)
    else:
        fill(distances, np.inf)
        distances[sources] = 0
    rules = Relaxation(distances, most, facts.lengths, short=False)
    _relax(graph, rules, sources, policy, **tuning)
    if limit is not None:
        sweep(_cut_off, size, distances, most)
    return distances
