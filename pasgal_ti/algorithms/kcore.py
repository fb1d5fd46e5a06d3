"""Core numbers by peeling, with vertical granularity control (Liu, Dong, Gu and Sun, 2025).

Returns each vertex's core number. For each k that occurs, the vertices of degree k are removed, and
local searches follow the chains of neighbours that this brings down to k. A degree never ends
below the k at which its vertex goes, so the degrees left at the end are the answer. Each k looks
only at the vertices still there, which adds up to no more than the number of arcs.
"""

from dataclasses import dataclass

import numpy as np

from .. import registry
from ..graph import Graph
from ..parallel.csr import Csr
from ..parallel.primitives import Items, equals, pack
from ..parallel.rules import DROP, NEAR, Rules, Task
from ..parallel.search import Search
from ..parallel.sweep import Span, sweep
from ..runtime import Ints, func, meter, ti
from .options import LOCAL_SEARCH
from .shape import is_small


@dataclass(frozen=True)
class Peeling(Rules):
    degrees: Ints
    k: int

    @func
    def follow(self, label: int, arc: int, target: int, task: Task) -> int:
        verdict = DROP
        if self.degrees[target] > self.k:
            before = self.degrees[target]
            if task.alone:
                self.degrees[target] = before - 1
            else:
                before = ti.atomic_sub(self.degrees[target], 1)
            # Exactly one worker takes a degree from k + 1 to k. A later one puts its unit back.
            if before == self.k + 1:
                verdict = NEAR
            elif before <= self.k:
                ti.atomic_add(self.degrees[target], 1)
        return verdict


@func
def _write_degrees(rows: Csr, degrees: Ints, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        degrees[vertex] = rows.degree(vertex)


@func
def _least_degree(degrees: Ints, vertices: Items, span: Span) -> None:
    least = degrees.shape[0]
    for i in range(span.begin, span.end):
        least = ti.min(least, degrees[vertices.at(i)])
    span.result = ti.i64(least)


@func
def _exceeds(degrees: Ints, k: int, vertex: int) -> bool:
    return degrees[vertex] > k


def core_numbers(graph: Graph, **tuning: int) -> Ints:
    size = graph.num_vertices
    degrees = np.empty(size, np.int32)
    sweep(_write_degrees, size, graph._rows, degrees)
    search = Search(graph._rows, Peeling(degrees, 0), **tuning)
    remaining: Ints | int = size
    while items := Items.of(remaining):
        k = int(sweep(_least_degree, len(items), degrees, items).min())
        removed = pack(equals, remaining, degrees, k)
        if len(removed) == len(items):
            meter.count(visits=len(removed))
            break
        search.change_rules(Peeling(degrees, k))
        search.seed(removed)
        search.run()
        remaining = pack(_exceeds, remaining, degrees, k)
    return degrees


registry.register(
    registry.Method(
        "kcore",
        "vgc",
        "peeling by rising k, with local searches along chains",
        core_numbers,
        options=LOCAL_SEARCH,
        prepare=Graph.to_undirected,
    )
)
registry._register_auto("kcore", lambda graph: "sequential" if is_small(graph) else "vgc")
