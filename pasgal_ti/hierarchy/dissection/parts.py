"""The connected parts that are still to be ordered, and splitting them at their separators.

A vertex is numbered by its place in the order so far, so a part is a range of numbers. Splitting
renumbers it within that range: each component in breadth-first order, and then the separator. Its
arcs stay within their old range too. So tasks share no word but the count of new parts.
"""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.sweep import Span
from ...parallel.words import take_next
from ...runtime import Array, Bundle, Ints, Longs, func, ti

UNSEEN, REMOVED = -1, -2


class Parts(Bundle):
    """Only the links within a part are kept, and entries outside the parts have no meaning."""

    links: Csr
    names: Ints  # This is each vertex's number in the graph that is being ordered.
    begins: Ints
    ends: Ints

    @staticmethod
    def whole(links: Csr) -> "Parts":
        """One part with all vertices, which need not be connected until it has been split."""
        size = links.num_vertices
        names = np.arange(size, dtype=np.int32)
        return Parts(links, names, np.zeros(1, np.int32), np.full(1, size, np.int32))

    @staticmethod
    def room_for(links: Csr, leaf: int) -> "Parts":
        room = Csr(np.empty_like(links.offsets), np.empty_like(links.targets))
        begins, ends = np.empty((2, links.num_vertices // leaf + 1), np.int32)
        return Parts(room, np.empty(links.num_vertices, np.int32), begins, ends)

    def first(self, count: int) -> "Parts":
        """The parts listed in this room. They do not overlap, so both lists sort alike."""
        return Parts(
            self.links, self.names, np.sort(self.begins[:count]), np.sort(self.ends[:count])
        )

    @property
    def sizes(self) -> Longs:
        return (self.ends - self.begins).astype(np.int64)


class Splitter(Bundle):
    old: Parts
    new: Parts
    new_count: Ints
    graph: Csr
    order: Ints
    new_numbers: Ints
    old_numbers: Ints  # This is the queue of the search, too.
    leaf: int

    @func
    def split(self, in_cut: Array, rows: Ints, span: Span) -> None:
        """The separator of each part is marked in the row of `in_cut` that `rows` names."""
        for part in range(span.begin, span.end):
            begin, end = self.old.begins[part], self.old.ends[part]
            last_rank = end
            for vertex in range(begin, end):
                self.new_numbers[vertex] = UNSEEN
                if in_cut[rows[part], vertex]:
                    self.new_numbers[vertex] = REMOVED
                    last_rank -= 1
                    self.order[last_rank] = self.old.names[vertex]
            self.new.links.offsets[begin] = self.old.links.offsets[begin]
            placed = begin
            for vertex in range(begin, end):
                if self.new_numbers[vertex] == UNSEEN:
                    first = placed
                    placed = self.copy_component(vertex, first)
                    self.finish_or_list(first, placed)

    @func
    def copy_component(self, start: int, first: int) -> int:
        """Number it from `first` on, and return where it ends."""
        old, new = self.old.links, self.new.links
        self.new_numbers[start] = first
        self.old_numbers[first] = start
        head, tail = first, first + 1
        copied = new.offsets[first]
        while head < tail:
            vertex = self.old_numbers[head]
            self.new.names[head] = self.old.names[vertex]
            for arc in range(old.offsets[vertex], old.offsets[vertex + 1]):
                other = old.targets[arc]
                if self.new_numbers[other] == UNSEEN:
                    self.new_numbers[other] = tail
                    self.old_numbers[tail] = other
                    tail += 1
                new.targets[copied] = self.new_numbers[other]
                copied += ti.i32(self.new_numbers[other] != REMOVED)
            head += 1
            new.offsets[head] = copied
        return tail

    @func
    def finish_or_list(self, begin: int, end: int) -> None:
        if end - begin <= self.leaf:
            self.order_by_degree(begin, end)
        else:
            # The atomic only hands out places. Nobody reads the list before the launch has ended.
            place = take_next(self.new_count, 1)
            self.new.begins[place] = begin
            self.new.ends[place] = end

    @func
    def order_by_degree(self, begin: int, end: int) -> None:
        for vertex in range(begin, end):
            name = self.new.names[vertex]
            rank = vertex
            while rank > begin:
                if self.graph.degree(self.order[rank - 1]) <= self.graph.degree(name):
                    break
                self.order[rank] = self.order[rank - 1]
                rank -= 1
            self.order[rank] = name
