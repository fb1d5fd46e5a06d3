"""The kernels that label edges with random bits, and that read the cuts from those labels."""

from ...parallel.csr import Csr
from ...parallel.sweep import Span
from ...parallel.union_find import UnionFind
from ...parallel.words import mix, pick, unmix
from ...runtime import Array, Bundle, Ints, func, ti
from ..bcc.euler_tour import NO_PARENT, RootedForest

# These are the kinds of tree edge. A WHOLE edge is in no cut of one or two edges. A CLOSED edge's
# class has only tree edges, and an OPEN edge's class also has one edge off the forest.
BRIDGE, WHOLE, CLOSED, OPEN = range(4)


class Cuts(Bundle):
    """A tree edge is known by its lower vertex, and a root counts as below a bridge."""

    rows: Csr
    tree: RootedForest
    key: Array
    # The 128 bits of each position of the tree are in the row after that position's.
    sums: Array
    labels: Array
    kinds: Array
    leaders: Ints

    @func
    def bits(self, first: int, second: int) -> tuple[int, int]:
        """Hash an edge to two words. The first can be unmixed to give the edge's ends back."""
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
            own = self.bits(vertex, tree.parents[vertex])
            is_edge = tree.parents[vertex] != NO_PARENT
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
                self.kinds[edges[i]] = ti.u8(CLOSED)
                self.kinds[self.leaders[edges[i]]] = ti.u8(CLOSED)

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
        """Mark both ends of a subtree's range. The XORs commute, and are read only later."""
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
