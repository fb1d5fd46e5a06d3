"""Concurrent union-find without compare-and-swap. A set's root is its least member."""

from collections import Counter

import numpy as np

from ..runtime import Bundle, Ints, Longs, func, prefetch, ti
from .chunks import Chunks
from .primitives import fill, spread, starts_of
from .sweep import Span, sweep
from .words import READ_AHEAD, pick

# In a `Forest`, a root's edge is FREE until a thread has CLAIMED the right to link that root.
FREE, CLAIMED = -2, -1
# A larger sample finds the largest set more surely, but is taken on one thread.
SAMPLE_SIZE = 256
# The top bit of a group's name is the caller's, and is ignored.
NAME_BITS = 0x7FFFFFFF


class UnionFind(Bundle):
    """Lock-free disjoint sets, as a forest of links to parents.

    Links only ever point to smaller members, so they never form a cycle. Every link that a member
    ever had leads into its own set, so a stale read on a weakly ordered processor only lengthens a
    path. Whether a member is still a root is decided by an atomic.
    """

    parents: Ints

    @func
    def start(self, member: int, link: int, span: Span) -> None:
        """Give a member its first link, to itself or downwards, in a sweep that does so for all."""
        # Skipping to the grandparent within the chunk leaves paths of one link a chunk.
        self.parents[member] = link
        self.parents[member] = self.parents[pick(link >= span.begin, link, member)]

    @func
    def find(self, member: int) -> int:
        """Return the root of the member's set, and shorten the path to it by path splitting."""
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
        """Merge the sets of two members, while other threads may do the same."""
        a, b = self.find(first), self.find(second)
        while a != b:
            high, low = ti.max(a, b), ti.min(a, b)
            before = ti.atomic_min(self.parents[high], low)
            if before == high:
                break
            # Another thread had linked `high` already. Only the lesser of the two links stays, so
            # the sets at their ends must be united instead.
            a, b = self.find(before), self.find(low)

    @func
    def join(self, root: int, member: int) -> int:
        """Unite two sets that no other thread touches, without a branch. Return the new root."""
        other = self.find(member)
        self.parents[ti.max(root, other)] = ti.min(root, other)
        return ti.min(root, other)

    @func
    def _flatten(self, span: Span) -> None:
        roots = 0
        for member in range(span.begin, span.end):
            prefetch(self.parents, self.parents[ti.min(member + READ_AHEAD, span.end - 1)])
            # Unlike in `find`, only a member's own chunk writes its link, so no other thread can
            # replace the root with a member on the way to it.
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
        """Estimate the largest set's root, and its share of the members. `flatten` comes first."""
        roots = self.parents[spread(SAMPLE_SIZE, len(self.parents))]
        [(root, count)] = Counter(roots.tolist()).most_common(1)
        return root, count / SAMPLE_SIZE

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
    """Disjoint sets that also record a spanning forest.

    The edge that linked the root x is `ends[2x]`, `ends[2x + 1]`.
    """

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
            # A maximum changes FREE alone, so exactly one thread wins the right to link a root. Its
            # plain stores may be seen late, and until then the losers just try again.
            if ti.atomic_max(self.ends[2 * high], CLAIMED) == FREE:
                self.ends[2 * high], self.ends[2 * high + 1] = first, second
                self.parents[high] = low
                break
            a, b = self.find(high), self.find(low)


@func
def _number_roots(parents: Ints, starts: Ints, labels: Ints, span: Span) -> None:
    label = starts[span.index]
    member = span.begin
    while label < starts[span.index + 1]:
        # Labelling every member saves a branch. Only the labels of roots are used.
        labels[member] = label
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
    """Start a group that is named after a member with that member, which saves an atomic."""
    for member in range(span.begin, span.end):
        least[member] = ti.select(names[member] & NAME_BITS == member, member, names.shape[0])


@func
def _find_least(names: Ints, least: Ints, span: Span) -> None:
    """Find each group's least member. A stale read is too high, and only costs an atomic."""
    for member in range(span.begin, span.end):
        if member < least[names[member] & NAME_BITS]:
            ti.atomic_min(least[names[member] & NAME_BITS], member)


@func
def _rename(names: Ints, least: Ints, span: Span) -> None:
    for member in range(span.begin, span.end):
        names[member] = least[names[member] & NAME_BITS]
