"""2- and 3-edge-connected components, by random labels on the cycle space (Pritchard and
Thurimella, 2011), on FAST-BCC's rooted forest. There is no depth-first search.

1. Each edge off the forest gets 128 random bits, and a tree edge the XOR of those that cross its
   cut. A bridge has the label 0, and two edges are a cut exactly if their labels are equal.
2. A class of equal labels cuts its component into a ring of pieces. Its edges get new random bits
   whose XOR is 0, and bridges get any. Two vertices are then in the same piece of every ring
   exactly if their paths from the root have the same XOR.

An error needs two of m labels, or of n sums, to agree by chance: below (m² + n²) / 2^128, which is
under 2^-56 for any graph that we take. The bits are hashes under a fresh random key.
"""

import os

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...parallel.signatures import accumulate, find_leaders
from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.union_find import UnionFind
from ...parallel.words import mix, pick, unmix
from ...runtime import Array, Bundle, Ints, func, ti
from ..bcc.euler_tour import NO_PARENT, Tree, rooted_forest
from .problem import Answer, EdgeComponents

SCRATCH_BYTES = 96  # a vertex
BRIDGE, WHOLE, CLOSED, OPEN = range(4)
"""A tree edge is a bridge, in no cut, in a class of tree edges alone, or in one with another."""


class _Cuts(Bundle):
    """A tree edge goes by its lower vertex, and a root stands for a bridge."""

    rows: Csr
    tree: Tree
    key: Array
    sums: Array  # by position, from 1 on
    labels: Array
    kinds: Array
    leaders: Ints

    @func
    def bits(self, first: int, second: int) -> tuple[int, int]:
        low = mix(
            (ti.u64(ti.min(first, second)) << 32 | ti.u64(ti.max(first, second))) ^ self.key[0]
        )
        return low, mix(low + self.key[1])

    @func
    def sum_at_vertices(self, span: Span) -> None:
        for vertex in range(span.begin, span.end):
            low, high = ti.u64(0), ti.u64(0)
            for arc in range(self.rows.offsets[vertex], self.rows.offsets[vertex + 1]):
                own = self.bits(vertex, self.rows.targets[arc])
                low, high = low ^ own[0], high ^ own[1]
            self.sums[self.tree.first[vertex] + 1, 0] = low
            self.sums[self.tree.first[vertex] + 1, 1] = high

    @func
    def label_tree_edges(self, span: Span) -> None:
        """The edges inside a subtree cancel, and that to its parent is taken out."""
        tree, labels = self.tree, self.labels
        for vertex in range(span.begin, span.end):
            own, is_edge = (
                self.bits(vertex, tree.parents[vertex]),
                tree.parents[vertex] != NO_PARENT,
            )
            for half in ti.static(range(2)):
                cut = self.sums[tree.first[vertex], half] ^ self.sums[tree.last[vertex] + 1, half]
                labels[vertex, half] = cut ^ ti.select(is_edge, own[half], ti.u64(0))
            is_open = mix(labels[vertex, 0] + self.key[1]) == labels[vertex, 1]
            kind = ti.select(labels[vertex, 0] | labels[vertex, 1] == 0, BRIDGE, WHOLE)
            if is_open and kind == WHOLE:
                if self.is_an_edge(unmix(labels[vertex, 0]) ^ self.key[0]):
                    kind = OPEN
            self.kinds[vertex] = ti.u8(kind)

    @func
    def is_an_edge(self, pair: int) -> bool:
        first, second = ti.i32(pair >> 32), ti.i32(pair)
        is_a_vertex = 0 <= first < self.kinds.shape[0]
        return is_a_vertex & (self.rows.find(ti.select(is_a_vertex, first, 0), second) >= 0)

    @func
    def is_of_kind(self, kind: int, vertex: int) -> bool:
        return self.kinds[vertex] == kind

    @func
    def is_cut(self, vertex: int) -> bool:
        return self.kinds[vertex] != WHOLE

    @func
    def mark_classes(self, edges: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            if self.leaders[edges[i]] != edges[i]:
                self.kinds[edges[i]], self.kinds[self.leaders[edges[i]]] = (
                    ti.u8(CLOSED),
                    ti.u8(CLOSED),
                )

    @func
    def list_classes(self, edges: Ints, out: Ints, span: Span) -> None:
        """A row has a tree edge's two ends, and those of its class's leading edge."""
        for i in range(span.begin, span.end):
            vertex = edges[i]
            pair = unmix(self.labels[vertex, 0]) ^ self.key[0]
            out[i, 0], out[i, 1] = vertex, self.tree.parents[vertex]
            out[i, 2], out[i, 3] = ti.i32(pair >> 32), ti.i32(pair)
            if self.kinds[vertex] == CLOSED:
                out[i, 2], out[i, 3] = self.leaders[vertex], self.tree.parents[self.leaders[vertex]]

    @func
    def is_in_a_class(self, vertex: int) -> bool:
        return self.kinds[vertex] >= CLOSED

    @func
    def add_to_subtree(self, vertex: int, bits: tuple[int, int]) -> None:
        for half in ti.static(range(2)):
            ti.atomic_xor(self.sums[self.tree.first[vertex], half], bits[half])
            ti.atomic_xor(self.sums[self.tree.last[vertex] + 1, half], bits[half])

    @func
    def mark_pieces(self, cuts: Ints, span: Span) -> None:
        """A leader gets all its class's bits, so its own cancel."""
        for i in range(span.begin, span.end):
            bits = self.bits(cuts[i], cuts[i])
            self.add_to_subtree(cuts[i], bits)
            if self.kinds[cuts[i]] == CLOSED:
                self.add_to_subtree(self.leaders[cuts[i]], bits)

    @func
    def sign(self, cuts: Ints, span: Span) -> None:
        for i in range(span.begin, span.end):
            for half in ti.static(range(2)):
                self.labels[cuts[i], half] = self.sums[self.tree.first[cuts[i]], half]

    @func
    def link(self, rings: bool, sets: UnionFind, span: Span) -> None:
        """A vertex goes with its parent, or with the leader of its signature."""
        for vertex in range(span.begin, span.end):
            other = pick(self.kinds[vertex] == BRIDGE, vertex, self.tree.parents[vertex])
            if ti.static(rings):
                other = pick(self.is_cut(vertex), self.leaders[vertex], other)
            sets.unite(vertex, other)


def _find_classes(cuts: _Cuts) -> Ints:
    edges = pack(_Cuts.is_of_kind, len(cuts.kinds), cuts, WHOLE)
    find_leaders(cuts.labels, edges, cuts.leaders)
    sweep(_Cuts.mark_classes, len(edges), cuts, edges)
    edges = pack(_Cuts.is_in_a_class, len(cuts.kinds), cuts)
    classes = np.empty((len(edges), 4), np.int32)
    sweep(_Cuts.list_classes, len(edges), cuts, edges, classes)
    return classes


def _find_pieces(cuts: _Cuts) -> None:
    tops = pack(_Cuts.is_cut, len(cuts.kinds), cuts)
    fill(cuts.sums.reshape(-1), 0)
    sweep(_Cuts.mark_pieces, Chunks.even(len(tops), cost=8), cuts, tops)
    accumulate(cuts.sums)
    sweep(_Cuts.sign, len(tops), cuts, tops)
    find_leaders(cuts.labels, tops, cuts.leaders)


def by_cycle_space(graph: Graph, k: int) -> Answer:
    size, classes = graph.num_vertices, np.empty((0, 4), np.int32)
    if k == 1 or not graph.num_edges:
        return registry.solve("cc", graph).labels, classes
    with scratch_for(graph, SCRATCH_BYTES * size, "the edge components") as scratch:
        tree, key = rooted_forest(graph, scratch), np.frombuffer(os.urandom(16), np.uint64).copy()
        sums, labels = (scratch.empty(2 * n, np.uint64).reshape(n, 2) for n in (size + 1, size))
        own = scratch.empty(size, np.uint8), scratch.empty(size)
        cuts, sums[0] = _Cuts(out_rows(graph), tree, key, sums, labels, *own), 0
        sweep(_Cuts.sum_at_vertices, cuts.rows, cuts)
        accumulate(sums)
        sweep(_Cuts.label_tree_edges, Chunks.even(size, cost=4), cuts)
        if k == 3:
            classes = _find_classes(cuts)
            _find_pieces(cuts)
        sets = UnionFind(np.arange(size, dtype=np.int32))
        sweep(_Cuts.link, Chunks.even(size, cost=4), cuts, k == 3, sets)
        return sets.labels(), classes


registry.register(
    registry.Method(
        EdgeComponents.name,
        "cycle-space",
        "random labels on FAST-BCC's forest",
        by_cycle_space,
        prepare=Graph.to_undirected,
    )
)
