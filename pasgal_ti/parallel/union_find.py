"""Concurrent union-find without compare-and-swap. A set's root is its least member."""

import numpy as np

from ..runtime import Bundle, Ints, Longs, func, ti
from .primitives import fill, spread, starts_of
from .sweep import Chunks, Span, sweep
from .words import pick

FREE, CLAIMED = -2, -1
SAMPLE_SIZE = 256


class UnionFind(Bundle):
    """Lock-free. Links only ever point to smaller members, so they never form a cycle."""

    parents: Ints

    @func
    def start(self, member: int, link: int, span: Span) -> None:
        """Give a member its first link, to itself or downwards, in a sweep that does so for all."""
        # Skipping to the grandparent within the chunk leaves paths of one link a chunk.
        self.parents[member] = link
        self.parents[member] = self.parents[pick(link >= span.begin, link, member)]

    @func
    def find(self, member: int) -> int:
        root = self.parents[member]
        above = self.parents[root]
        while above != root:
            # A plain store is safe: `member` is no root, and `above` is in its set for good.
            self.parents[member] = above
            member = root
            root = above
            above = self.parents[root]
        return root

    @func
    def unite(self, first: int, second: int) -> None:
        a, b = self.find(first), self.find(second)
        while a != b:
            high, low = ti.max(a, b), ti.min(a, b)
            before = ti.atomic_min(self.parents[high], low)
            if before == high:
                break
            # Another had linked `high` already. One of the two links is lost: make up for it.
            a, b = self.find(before), self.find(low)

    @func
    def join(self, root: int, member: int) -> int:
        """Unite two sets that nobody else touches, without a branch. Returns the new root."""
        other = self.find(member)
        self.parents[ti.max(root, other)] = ti.min(root, other)
        return ti.min(root, other)

    @func
    def _flatten(self, span: Span) -> None:
        roots = 0
        for member in range(span.begin, span.end):
            # Only owners write here, so nobody's shortcut can replace a root with less.
            root = self.parents[self.parents[member]]
            while self.parents[root] != root:
                root = self.parents[root]
            self.parents[member] = root
            roots += ti.i32(root == member)
        span.result = ti.i64(roots)

    def flatten(self, chunks: Chunks | None = None) -> Longs:
        """Point every member at its root, and return the number of roots in each chunk."""
        over = len(self.parents) if chunks is None else chunks
        return sweep(UnionFind._flatten, over, UnionFind(self.parents))

    def commonest_root(self) -> tuple[int, float]:
        """After `flatten`: the largest set's root, by sampling, and its share of the members."""
        spots = spread(SAMPLE_SIZE, len(self.parents))
        roots, counts = np.unique(self.parents[spots], return_counts=True)
        return int(roots[counts.argmax()]), counts.max() / SAMPLE_SIZE

    def labels(self) -> Ints:
        """Number the sets in the order of their least members."""
        size = len(self.parents)
        chunks = Chunks.even(size)
        starts = starts_of(self.flatten(chunks))
        if starts[-1] <= 1:
            return fill(np.empty(size, np.int32), 0)
        labels = np.empty(size, np.int32)
        sweep(_number_roots, chunks, self.parents, starts, labels)
        sweep(_copy_from_roots, chunks, self.parents, labels)
        return labels


class Forest(UnionFind):
    """Also records a spanning forest: the edge that linked root x is `ends[2x]`, `ends[2x + 1]`."""

    ends: Ints

    @func
    def start(self, member: int, link: int, span: Span) -> None:
        self.ends[2 * member] = pick(link == member, FREE, link)
        self.ends[2 * member + 1] = member
        UnionFind.start(self, member, link, span)

    @func
    def unite(self, first: int, second: int) -> None:
        a, b = self.find(first), self.find(second)
        while a != b:
            high, low = ti.max(a, b), ti.min(a, b)
            # A maximum changes FREE alone, so exactly one worker wins the right to link a root.
            if ti.atomic_max(self.ends[2 * high], CLAIMED) == FREE:
                self.ends[2 * high], self.ends[2 * high + 1] = first, second
                self.parents[high] = low
                break
            a, b = self.find(high), self.find(low)


@func
def _number_roots(parents: Ints, starts: Ints, labels: Ints, span: Span) -> None:
    label, member = starts[span.index], span.begin
    while label < starts[span.index + 1]:
        labels[member] = label  # of no meaning unless it is a root
        label += ti.i32(parents[member] == member)
        member += 1


@func
def _copy_from_roots(parents: Ints, labels: Ints, span: Span) -> None:
    for member in range(span.begin, span.end):
        labels[member] = labels[parents[member]]


def number_by_first(names: Ints, least: Ints | None = None) -> Ints:
    """Renumber groups in the order of their first member. Overwrites `names` and `least`.

    The low 31 bits of a name are below the number of members.
    """
    least = np.empty_like(names) if least is None else least
    sweep(_start_least, len(names), names, least)
    sweep(_find_least, len(names), names, least)
    sweep(_rename, len(names), names, least)
    return UnionFind(names).labels()


@func
def _start_least(names: Ints, least: Ints, span: Span) -> None:
    """A group that is named after a member starts with that, which saves it an atomic."""
    for member in range(span.begin, span.end):
        least[member] = ti.select(names[member] & 0x7FFFFFFF == member, member, names.shape[0])


@func
def _find_least(names: Ints, least: Ints, span: Span) -> None:
    for member in range(span.begin, span.end):
        if member < least[names[member] & 0x7FFFFFFF]:
            ti.atomic_min(least[names[member] & 0x7FFFFFFF], member)


@func
def _rename(names: Ints, least: Ints, span: Span) -> None:
    for member in range(span.begin, span.end):
        names[member] = least[names[member] & 0x7FFFFFFF]
