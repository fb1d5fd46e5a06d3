"""What all stepping algorithms share.

Whole distances are kept in 32 bits as far as they fit, which saves memory traffic. The search then
goes on in doubles.
"""

import sys
from typing import Any

import numpy as np

from ...frontier.rows import Rows
from ...frontier.stepping import Unbounded
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, signed_facts
from ...graph.shape import is_leafy
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Floats, Ints, checks, func, ti
from ...runtime.optional import LazyModule
from ..dijkstra import dijkstra
from ..relaxation import Relaxation
from ..settling import cut_off, lies_between, settle

# With weights from this size on, 32 bits would seldom last to the end of a search.
SHORT_WEIGHT = 1 << 26
SHORT_INFINITY = 2**32 - 1
LONGEST = sys.float_info.max

negative: Any = LazyModule(f"{__package__}.negative")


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


class _PastLeaves(Relaxation):
    """Relaxation that keeps leaves out of the frontier: unless a source, a leaf leads nowhere."""

    rows: Csr
    leaf_degree: int

    @func
    def is_current(self, vertex: int, label: int) -> bool:
        leads_on = (self.rows.degree(vertex) > self.leaf_degree) | (label == 0)
        return Relaxation.is_current(self, vertex, label) & leads_on


def _relax(
    graph: Graph, rules: Relaxation, waiting: Ints, policy: Unbounded, **tuning: Any
) -> None:
    """Search on from `waiting`, up to the rules' horizon."""
    rows = out_rows(graph)
    if is_leafy(graph):
        rules = _PastLeaves(**vars(rules), rows=rows, leaf_degree=int(not graph.directed))
    settle(Rows(rows), rules, waiting, policy, **tuning)


def stepping(
    graph: Graph, sources: Ints, limit: float | None, policy: Unbounded, **tuning: Any
) -> Floats:
    """Return the distances from `sources` up to `limit`, with the thresholds of `policy`."""
    size = graph.num_vertices
    facts = signed_facts(graph)
    if facts.least < 0:
        return negative.distances_by(graph, sources, policy, **tuning)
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
        sources = pack(lies_between, size, distances, float(reach), most)
    else:
        fill(distances, np.inf)
        distances[sources] = 0
    rules = Relaxation(distances, most, facts.lengths, short=False)
    _relax(graph, rules, sources, policy, **tuning)
    if limit is not None:
        sweep(cut_off, size, distances, most)
    return distances


def on_one_thread(graph: Graph, sources: Ints, limit: float | None) -> Floats:
    if signed_facts(graph).least < 0:
        return negative.distances_by(graph, sources, None)
    return dijkstra(graph, sources, limit)
