"""The condensation: strong components, and then the arcs between them, which a build sorts out."""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows
from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.primitives import starts_of
from ...parallel.sweep import Span, sweep
from ...runtime import Ints, func, memory, ti


@func
def _count_crossing(rows: Csr, labels: Ints, span: Span) -> None:
    for vertex in range(span.begin, span.end):
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            span.result += ti.i64(labels[rows.targets[arc]] != labels[vertex])


@func
def _list_crossing(
    rows: Csr, labels: Ints, starts: Ints, tails: Ints, heads: Ints, span: Span
) -> None:
    at, vertex = starts[span.index], span.begin
    while at < starts[span.index + 1]:
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            if labels[rows.targets[arc]] != labels[vertex]:
                tails[at], heads[at] = labels[vertex], labels[rows.targets[arc]]
                at += 1
        vertex += 1


def contracted(graph: Graph) -> Graph:
    components = registry.solve("scc", graph)
    return between_classes(graph, components.labels, components.count)


def between_classes(graph: Graph, labels: Ints, count: int) -> Graph:
    """Build the graph that has a vertex for each label. The builder drops repeated arcs."""
    rows = out_rows(graph)
    chunks = Chunks.of_rows(rows.offsets)
    counts = sweep(_count_crossing, chunks, rows, labels)
    memory.require_indexable(int(counts.sum()), "edges between components")
    tails, heads = (np.empty(counts.sum(), np.int32) for _ in range(2))
    sweep(_list_crossing, chunks, rows, labels, starts_of(counts), tails, heads)
    return Graph.from_edges(tails, heads, num_vertices=count)
