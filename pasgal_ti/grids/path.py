"""One shortest path, at a cost that follows the part of the grid that it concerns.

The search runs in a window around the source, until the target's distance is final. A better path
would have to cross the window's edge at a lesser distance. If one might, the window is doubled.
"""

import math

import numpy as np

from ..frontier.search import Search
from ..parallel.sweep import sweep
from ..runtime import Array, Floats, Ints, Longs
from ..search.settling import cut_off
from .forest import forest_of
from .terrain import Terrain

# The first window reaches so many times as far as the target, and so many cells more.
FIRST_REACH, FIRST_MARGIN = 1.5, 16
# A window with this share of the cells saves too little, so the whole grid is taken.
MOST_SHARE = 0.25
# The first slice of a search has this much work, which is about what a launch costs.
FIRST_SLICE = 1 << 14
# A later slice is all work so far divided by this. More slices overshoot less, but cost launches.
SLICES = 4


def route(whole: Terrain, source: Longs, target: Longs) -> tuple[float, Ints]:
    """Return the distance and the cells of a shortest path, or inf and none."""
    if whole.values[whole.frame.numbers(target)] == np.inf:
        return np.inf, whole.frame.cells([])
    shape = np.array(whole.frame.shape)
    radius = int(FIRST_REACH * math.dist(source, target)) + FIRST_MARGIN
    while True:
        low, high = np.maximum(source - radius, 0), np.minimum(source + radius + 1, shape)
        if (high - low).prod() > MOST_SHARE * shape.prod():
            low, high, terrain = 0 * shape, shape, whole
        else:
            terrain = whole.window(low, high)
        frame = terrain.frame
        ends = frame.numbers(np.array([source, target]) - low)
        distances = _distances_until(terrain, ends, (low > 0, high < shape))
        if distances is not None:
            break
        radius *= 2
    distance = float(distances[ends[1]])
    if distance == np.inf:
        return distance, frame.cells([])
    sweep(cut_off, len(distances), distances, distance)
    forest = forest_of(terrain, terrain.friction(distances), ends[:1], np.zeros(1, np.int32))
    return distance, forest.path_to(target - low) + low.astype(np.int32)


def _distances_until(terrain: Terrain, ends: Ints, cuts: tuple[Array, Array]) -> Floats | None:
    """Search from the first end, until all distances up to that of the second are final.

    Return None as soon as the window proves too small.
    """
    terrain.frame.require_room(10, "a search")
    distances = terrain.frame.full(np.inf)
    distances[ends[0]] = 0
    search = Search(terrain.lines(), terrain.friction(distances), terrain.steered_window())
    search.seed(ends[:1])
    while search.floor < distances[ends[1]]:
        search.run(work=max(FIRST_SLICE, search.work // SLICES))
        settled = min(search.floor, distances[ends[1]])
        if _least_on_cuts(terrain.frame.inside(distances), *cuts) < settled:
            return None
    return distances


def _least_on_cuts(distances: Floats, cut_below: Array, cut_above: Array) -> float:
    """Return the least distance on those faces of a window beyond which the grid goes on."""
    least = np.inf
    for end, is_cut in ((0, cut_below), (-1, cut_above)):
        for axis in np.flatnonzero(is_cut):
            least = min(least, np.moveaxis(distances, axis, 0)[end].min())
    return least
