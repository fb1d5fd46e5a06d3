"""Telling early that a graph has no small separators, as social and high-dimensional ones have not.

A level of a breadth-first search is a separator, though often far from the least. A few long links
make levels wide without harm, so a graph counts as hopeless only if small balls are mostly border
too. Hubs are left out: a few of them fit into any separator.
"""

import numpy as np

from ...parallel.csr import Csr
from ...parallel.primitives import spread
from ...parallel.serial import Progress, run_in_slices
from ...runtime import Array, Ints, func, memory, ti
from ..unsuited import UnsuitedError

SHORTCUTS_PER_ELEMENT = 40  # for each vertex and arc; a mesh of 10^7 vertices has about 11
LEAST_SHORTCUTS = 1 << 22  # so many are always allowed
BALL, BALLS = 2000, 5
MOST_BORDER = 0.42  # of a ball; about 0.06 in the plane, 0.3 in space
MOST_HUBS, HUB_DEGREE = 256, 16  # the latter in mean degrees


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


class _Queue(Progress):
    head: int
    tail: int


@func
def _grow(links: Csr, seen: Array, queue: Ints, most: int, at: _Queue, worker: int) -> None:
    at.tail = ti.max(at.tail, 1)
    while at.head < at.tail and at.tail < most and at.work_left > 0:
        vertex = queue[at.head]
        at.head += 1
        at.work_left -= 1 + links.degree(vertex)
        for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
            if not seen[links.targets[arc]]:
                seen[links.targets[arc]], queue[at.tail] = ti.u8(1), links.targets[arc]
                at.tail += 1
    at.done = ti.i32(at.head == at.tail or at.tail >= most)


def borders(links: Csr, size: int, count: int) -> list[int]:
    """The border of each of some balls of `size` vertices; 0 where a component is smaller."""
    if not links.num_arcs:
        return [0]
    degrees, seen = np.diff(links.offsets), np.zeros(links.num_vertices, np.uint8)
    hubs = np.flatnonzero(degrees > HUB_DEGREE * (1 + links.num_arcs // links.num_vertices))
    hubs = hubs[np.argsort(degrees[hubs])[-MOST_HUBS:]]
    seen[hubs], queue, found = 1, np.empty(links.num_vertices, np.int32), []
    for start in links.targets[spread(count, links.num_arcs)]:
        was_hub, seen[start], queue[0] = seen[start], 1, start
        [at] = run_in_slices(_grow, _Queue, links, seen, queue, size)
        seen[queue[was_hub : at["tail"]]] = 0
        found += [] if was_hub else [at["tail"] - at["head"]]
    return found or [0]


def expands(links: Csr) -> bool:
    """Whether small balls are mostly border."""
    return bool(np.median(borders(links, BALL, BALLS)) > MOST_BORDER * BALL)


def width_of(links: Csr) -> int:
    """About the size of a separator that halves the graph, at most."""
    return max(borders(links, links.num_vertices // 2, 2))


def refuse_if_wide(core: Csr, rows: Csr) -> None:
    if expands(core) and (shortcuts := width_of(core) ** 2 // 2) > most_shortcuts(rows):
        raise TooWideError.needing(f"about {float(f'{shortcuts:.1g}'):,.0f} shortcuts")
