"""Edge components without chance, by absorbing paths in one depth-first search (Tsin, 2007).

It is plain Python, and shares nothing with the method that it checks.
"""

from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, parallel_pairs
from ...lazy import importing
from ...runtime import Ints, meter

END = -1


class _Absorbing:
    """Each vertex heads a path of groups that may still join it, linked by `below`."""

    def __init__(self, size: int, k: int) -> None:
        self.k = k
        self.joined = list(range(size))
        self.first, self.last, self.low = [END] * size, [END] * size, [0] * size
        self.degree, self.below = [0] * size, [END] * size

    def absorb(self, vertex: int, path: int, towards: int | None = None) -> int:
        """Absorb a path into `vertex`, or only its ancestors of `towards`, and return the rest."""
        while path != END and (
            towards is None or self.first[path] <= self.first[towards] <= self.last[path]
        ):
            self.degree[vertex] += self.degree[path] - 2
            self.joined[path] = vertex
            path = self.below[path]
        return path

    def return_from(self, child: int, vertex: int) -> None:
        """Finish a tree edge. The path that reaches lower stays, and the other is absorbed."""
        path = child
        if self.k == 2 and self.low[child] <= self.first[vertex]:
            self.joined[child] = vertex
        if self.degree[child] <= 2:
            self.degree[vertex] += self.degree[child] - 2
            path = self.below[child]
        if self.low[vertex] > self.low[child]:
            self.low[vertex] = self.low[child]
            self.below[vertex], path = path, self.below[vertex]
        self.absorb(vertex, path)

    def meet(self, vertex: int, other: int) -> None:
        """Handle an edge off the tree, to a descendant or to an ancestor."""
        if self.first[other] > self.first[vertex]:
            self.degree[vertex] -= 2
            self.below[vertex] = self.absorb(vertex, self.below[vertex], other)
        elif self.first[other] < self.low[vertex]:
            self.low[vertex] = self.first[other]
            self.below[vertex] = self.absorb(vertex, self.below[vertex])


def components_by_search(graph: Graph, k: int) -> Ints:
    """Each further edge between two vertices becomes a path through a new vertex."""
    u, v, counts = parallel_pairs(graph)
    if not len(counts):
        return _of_simple_graph(graph, k)
    ends = np.repeat(u, counts - 1), np.repeat(v, counts - 1)
    new = graph.num_vertices + np.arange(len(ends[0]))
    sources, targets = graph.edges()
    paths = np.concatenate([sources, *ends]), np.concatenate([targets, new, new])
    return _of_simple_graph(Graph.from_edges(*paths, directed=False), k)[: graph.num_vertices]


def _of_simple_graph(graph: Graph, k: int) -> Ints:
    if k == 1:
        with importing:
            # Only this case needs SCC, so a plain call does not import it.
            from ..scc.sequential import sequential_tarjan

        return sequential_tarjan(graph)
    offsets = out_rows(graph).offsets.tolist()
    targets = out_rows(graph).targets
    size = graph.num_vertices
    state = _Absorbing(size, k)
    count = 0
    for root in range(size):
        stack: list[Any] = [(root, END, None)] if state.first[root] == END else []
        while stack:
            vertex, parent, onward = stack.pop()
            if onward is None:
                state.first[vertex] = state.low[vertex] = count
                count += 1
                onward = iter(targets[offsets[vertex] : offsets[vertex + 1]].tolist())
                if not count % 4096:
                    meter.report("verifying", count, size)
            for other in onward:
                state.degree[vertex] += 1
                if state.first[other] == END:
                    stack += [(vertex, parent, onward), (other, vertex, None)]
                    break
                if other != parent:
                    state.meet(vertex, other)
            else:
                state.last[vertex] = count - 1
                if parent != END:
                    state.return_from(vertex, parent)
    return registry.solve("cc", Graph.from_edges(np.arange(size), state.joined)).labels
