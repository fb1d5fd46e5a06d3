"""Multistep (Slota, Rajamanickam and Madduri, 2014): trim, one pivot, colouring, then Tarjan."""

import numpy as np

from pasgal_ti import Graph, registry
from pasgal_ti.connectivity.scc.pivot import settle_giant
from pasgal_ti.connectivity.scc.state import Components, Subproblems, settled_as
from pasgal_ti.connectivity.scc.tarjan import run_tarjan
from pasgal_ti.frontier.rows import Rows
from pasgal_ti.frontier.rules import Rules, Task
from pasgal_ti.frontier.search import Search
from pasgal_ti.graph.inner import in_rows, out_rows, scratch_for
from pasgal_ti.parallel.primitives import pack
from pasgal_ti.parallel.sweep import Span, sweep
from pasgal_ti.parallel.words import lower
from pasgal_ti.runtime import Ints, func, ti
from pasgal_ti.search.direction import with_transpose

# As in Multistep's paper, Tarjan's algorithm finishes once only this many vertices are left.
CUTOFF = 100_000


@func
def _own_colour(vertex: int) -> int:
    """Scramble an id into a distinct colour. In id order, a path would take quadratic work."""
    return ti.i32(ti.u32(vertex) * ti.u32(0x9E3779B1) & ti.u32(0x7FFFFFFF))


class _Colouring(Rules):
    found: Components
    colours: Ints

    @func
    def start(self, vertices: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            self.colours[vertices[i]] = _own_colour(vertices[i])

    @func
    def offer(self, vertex: int, label: int) -> int:
        return self.colours[vertex]

    @func
    def admits(self, label: int, target: int) -> bool:
        return self.found.is_unsettled(target) & (label < self.colours[target])

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        return label < lower(self.colours, target, label, task.alone)

    @func
    def is_root(self, vertex: int) -> bool:
        return self.colours[vertex] == _own_colour(vertex)


class _Collecting(_Colouring):
    """These rules search backwards from each colour's root, within the colour."""

    @func
    def offer(self, vertex: int, label: int) -> int:
        return ti.i32(self.found.words[vertex] & ti.u32(0x7FFFFFFF))

    @func
    def start(self, vertices: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            self.found.words[vertices[i]] = settled_as(vertices[i])

    @func
    def admits(self, label: int, target: int) -> bool:
        return self.found.is_unsettled(target) & (self.colours[target] == _own_colour(label))

    @func
    def follow(self, label: int, target: int, task: Task) -> bool:
        was_unsettled = self.found.is_unsettled(target)
        self.found.words[target] = settled_as(label)
        return was_unsettled


def multistep(graph: Graph, *, cutoff: int = CUTOFF) -> Ints:
    size = graph.num_vertices
    with scratch_for(graph) as scratch:
        found = Components(out_rows(graph), in_rows(graph), scratch.empty(size, np.uint32))
        left = found.trim(Subproblems(), settle_giant(found, scratch, True, {"tau": 1}))
        colours = scratch.empty(size)
        while len(left) > cutoff:
            seeds = left
            for rows, kind in ((found.forward, _Colouring), (found.backward, _Collecting)):
                rules = kind(found, colours)
                sweep(kind.start, len(seeds), rules, seeds)
                search = Search(Rows(rows), rules, tau=1)
                search.seed(seeds)
                search.run()
                seeds = pack(_Colouring.is_root, left, rules)
            left = found.trim(Subproblems(), found.unsettled(left))
        run_tarjan(found.forward, found.words, Subproblems(), left, scratch)
        return found.labels(scratch)


registry.register(
    registry.Method(
        "scc",
        "multistep",
        "trimming, a pivot, colouring, then Tarjan's algorithm",
        multistep,
        options=(registry.Option("cutoff", int, "vertices left to Tarjan's algorithm"),),
        prepare=with_transpose,
    )
)
