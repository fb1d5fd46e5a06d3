"""Nested dissection by maximum flows, after Inertial Flow (Schild and Sommer, 2015).

A connected part of the graph is cut in two by a small set of vertices, the separator, which is
ranked last. Each component that is left is then a part of its own. All parts of one level go
through the same three steps together:

1. `axes` gives the vertices two coordinates. They come from hop counts, so no map is needed.
2. `cuts` finds a least vertex cut between the two ends of the part, along several directions.
3. `parts` removes the best of those cuts, and finds the components.

Each task's outcome depends on its part alone, so the order is the same on any number of threads.
"""

from dataclasses import replace

import numpy as np

from ...parallel.chunks import Chunks
from ...parallel.csr import Csr
from ...parallel.sweep import sweep
from ...runtime import Ints, Longs, checks, meter
from ..width import TooWideError
from .axes import Axes
from .cuts import DIRECTIONS, Cutter
from .necks import necks_of
from .parts import Parts, Splitter

LEAF = 24  # A part of up to so many vertices is ordered by degree. More leave more shortcuts.
# More directions find smaller separators, and take time in proportion. That pays near the top.
LEAST_FOR_TWO = 200  # A smaller part is cut along one axis.
SHARE_FOR_ALL = 1 / 12  # A part with this share of all vertices is cut along the diagonals too.
SEARCH_WORK = 16  # A search handles about so many arcs for each vertex.


def dissected(links: Csr, most_shortcuts: int) -> Ints:
    """The vertices in an order of elimination: each separator after the parts that it separates.

    Raises TooWideError as soon as the separators alone need more than `most_shortcuts`.
    """
    size, leaf = links.num_vertices, checks.sized(LEAF, 3)
    order = np.empty(size, np.int32)
    if not size:
        return order
    necks = necks_of(links)
    x, y, marks, queue = np.empty((4, size + 1), np.int32)
    room, other_room = Parts.room_for(links, leaf), Parts.room_for(links, leaf)
    parts = Parts.whole(links)
    cutter = Cutter.of(parts, x, y)
    best_cuts, shortcuts = np.zeros(1, np.int32), 0
    while True:
        count = np.zeros(1, np.int32)
        splitter = Splitter(parts, room, count, links, order, marks, queue, leaf)
        sweep(Splitter.split, _tasks(parts.sizes), splitter, cutter.in_cut, best_cuts)
        if not count[0]:
            return order
        parts = room.first(int(count[0]))
        room, other_room = other_room, room
        meter.report("ordering", size - int(parts.sizes.sum()), size)

        directions = _directions_for(parts.sizes, size)
        axes = Axes(parts, necks, directions, x, y, marks, queue)
        sweep(Axes.measure, _tasks(2 * parts.sizes * np.minimum(directions, 2)), axes)
        cutter = replace(cutter, parts=parts)
        best_cuts, separators = _best_cuts(cutter, directions)
        shortcuts += int((separators * (separators - 1) // 2).sum())
        if shortcuts > most_shortcuts:
            raise TooWideError.needing(f"more than {most_shortcuts:,} shortcuts")


def _directions_for(sizes: Longs, total: int) -> Ints:
    few = np.where(sizes < checks.sized(LEAST_FOR_TWO, 8), 1, 2)
    return np.where(sizes < SHARE_FOR_ALL * total, few, DIRECTIONS).astype(np.int32)


def _best_cuts(cutter: Cutter, directions: Ints) -> tuple[Ints, Longs]:
    """For each part, the direction of its best cut, and that cut's size."""
    is_wanted = np.arange(DIRECTIONS) < directions[:, None]
    flows = Cutter.flows_for(is_wanted)
    tasks = _tasks((4 * cutter.parts.sizes[:, None] * is_wanted).ravel())
    while sweep(Cutter.advance, tasks, cutter, flows).any():
        pass
    best = flows.costs.reshape(is_wanted.shape).argmin(axis=1)
    sizes = flows.cut_sizes.reshape(is_wanted.shape)[np.arange(len(best)), best]
    return best.astype(np.int32), sizes.astype(np.int64)


def _tasks(searched: Longs) -> Chunks:
    """Chunks of about equal work, for tasks that search so many vertices each."""
    chunks = Chunks.of_rows(np.append(0, np.cumsum(SEARCH_WORK * searched)))
    return Chunks.at(chunks.bounds, np.diff(chunks.work))
