"""Telling early that a graph has no small separators, as social and high-dimensional ones have not.

A level of a breadth-first search is a separator, though often far from the least. A few long links
make levels wide without harm, so a graph counts as hopeless only if small balls are mostly border
too. Hubs are left out: a few of them fit into any separator.
"""

import numpy as np

from ..graph.unsuited import UnsuitedError
from ..parallel.csr import Csr
from ..parallel.primitives import spread
from ..parallel.serial import Progress, run_in_slices
from ..runtime import Array, Ints, func, memory, ti

# A hierarchy may have so many shortcuts for each vertex and arc. A large mesh has about 11.
SHORTCUTS_PER_ELEMENT = 40
LEAST_SHORTCUTS = 1 << 22  # So many shortcuts are allowed on any graph.
BALL = 2000  # Larger balls tell flat graphs from others more surely, and take longer to grow.
BALLS = 5  # The median of so many balls is not misled by one at a shore or a hub.
MOST_BORDER = 0.42  # A ball's border is about 0.06 of it in the plane, and 0.3 in space.
MOST_HUBS = 256  # More hubs than this would make the top separator too large by themselves.
HUB_DEGREE = 16  # A hub has so many times the mean degree.


class TooWideError(UnsuitedError):
    """A hierarchy would be too large."""

    @staticmethod
    def needing(what: str) -> "TooWideError":
        return TooWideError(
            f"this graph has no small separators, so its hierarchy would have {what}; "
            "the searches work without one"
        )


def most_shortcuts(rows: Csr) -> int:
    wanted = SHORTCUTS_PER_ELEMENT * (rows.num_vertices + rows.num_arcs)
    return min(max(wanted, LEAST_SHORTCUTS), memory.INDEX_LIMIT // 2)


class _Ball(Progress):
    head: int
    tail: int


@func
def _grow(links: Csr, seen: Array, queue: Ints, most: int, at: _Ball, worker: int) -> None:
    """Search breadth-first from `queue[0]` until `most` vertices have been found."""
    at.tail = ti.max(at.tail, 1)
    while at.head < at.tail and at.tail < most and at.work_left > 0:
        vertex = queue[at.head]
        at.head += 1
        at.work_left -= 1 + links.degree(vertex)
        for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
            if not seen[links.targets[arc]]:
                seen[links.targets[arc]] = ti.u8(1)
                queue[at.tail] = links.targets[arc]
                at.tail += 1
    at.done = ti.i32(at.head == at.tail or at.tail >= most)


def borders(links: Csr, size: int, count: int) -> list[int]:
    """The size of the border of `count` balls of `size` vertices, or 0 for a smaller component."""
    if not links.num_arcs:
        return [0]
    seen = np.zeros(links.num_vertices, np.uint8)
    seen[_hubs(links)] = 1
    queue = np.empty(links.num_vertices, np.int32)
    found = []
    for start in links.targets[spread(count, links.num_arcs)]:
        if seen[start]:
            continue
        seen[start] = 1
        queue[0] = start
        [ball] = run_in_slices(_grow, _Ball, links, seen, queue, size)
        seen[queue[: ball["tail"]]] = 0
        found.append(ball["tail"] - ball["head"])
    return found or [0]


def _hubs(links: Csr) -> Array:
    degrees = np.diff(links.offsets)
    hubs = np.flatnonzero(degrees > HUB_DEGREE * (1 + links.num_arcs // links.num_vertices))
    return hubs[np.argsort(degrees[hubs])[-MOST_HUBS:]]


def expands(links: Csr) -> bool:
    """Whether small balls are mostly border."""
    return bool(np.median(borders(links, BALL, BALLS)) > MOST_BORDER * BALL)


def width_of(links: Csr) -> int:
    """A rough upper bound on the size of a separator that halves the graph."""
    return max(borders(links, links.num_vertices // 2, 2))


def refuse_if_wide(core: Csr, rows: Csr) -> None:
    """A separator becomes a clique of shortcuts, so the top one alone may be too large."""
    if not expands(core):
        return
    shortcuts = width_of(core) ** 2 // 2
    if shortcuts > most_shortcuts(rows):
        to_one_digit = float(f"{shortcuts:.1g}")
        raise TooWideError.needing(f"about {to_one_digit:,.0f} shortcuts")
