"""Where ids are local, nearly all edges lie within one task's chunk, and need no atomics."""

from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import Span, sweep
from ...parallel.union_find import UnionFind
from ...runtime import Bundle, Ints, Longs, func, ti

# Up to this many usual chunks make one, since larger chunks have fewer borders.
MERGED = 4


class _Edges(Bundle):
    """An undirected edge counts at its greater end."""

    rows: Csr
    directed: bool
    sets: UnionFind
    # Each chunk lists its vertices that have an edge out of it, from the chunk's own start.
    border: Ints

    @func
    def unite_inside(self, span: Span) -> None:
        """Unite along the edges within a chunk, whose sets no other task touches yet."""
        rows, listed = self.rows, span.begin
        for vertex in range(span.begin, span.end):
            self.sets.parents[vertex] = vertex
        for vertex in range(span.begin, span.end):
            root, leaves = vertex, 0
            if ti.static(self.directed):
                root = self.sets.find(vertex)
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                target = rows.targets[arc]
                if ti.static(not self.directed) and target > vertex:
                    break
                if span.begin <= target < span.end:
                    root = self.sets.join(root, target)
                else:
                    leaves = 1
            self.border[listed] = vertex
            listed += leaves
        span.result = ti.i64(listed)

    @func
    def unite_across(self, listed: Longs, span: Span) -> None:
        """Unite along the edges that leave a chunk, by the lock-free `unite`."""
        for i in range(span.begin, ti.i32(listed[span.index])):
            vertex = self.border[i]
            for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                target = self.rows.targets[arc]
                if (target < span.begin) | (self.directed & (target >= span.end)):
                    self.sets.unite(vertex, target)


def connect_by_chunks(rows: Csr, directed: bool, sets: UnionFind, border: Ints) -> None:
    edges = _Edges(rows, directed, sets, border)
    chunks = Chunks.of_rows(rows.offsets).tapered(MERGED)
    border_ends = sweep(_Edges.unite_inside, chunks, edges)
    sweep(_Edges.unite_across, chunks, edges, border_ends)
