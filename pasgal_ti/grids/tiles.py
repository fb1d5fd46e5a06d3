"""Distances over a Dask array, tile by tile.

The seams are the cells on the faces of tiles, and only those are kept here. A tile is searched
together with the seams just around it, from its sources and from what is known of those seams. What
it finds is the cost of a real path, so it may lower them. A tile waits again whenever another
lowers one of its own cells. Once none waits, no step can lower any distance, so these are the very
numbers that one search of the whole would give. The result searches each tile a last time.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..runtime import Array, Floats, Ints, Longs, get_num_threads, meter
from ..runtime.optional import LazyModule
from ..runtime.threads import with_fixed_workers
from .frame import Frame, float_for, real_array
from .spans import Spans
from .terrain import Terrain, in_a_wall, negative_cost

dask = LazyModule("dask")
dask_array = LazyModule("dask.array")

# This share of the waiting tiles is searched at once. More fills a cluster, but repeats more work.
SHARE_AT_ONCE = 0.5


@dataclass(frozen=True)
class Tiled:
    """A Dask array of costs, and how steps are priced."""

    costs: Any
    spans: Spans
    diagonals: bool
    step: str


@dataclass(frozen=True)
class _Tile:
    """What a task needs to know of one tile. Its cells are numbered as in a frame."""

    low: Longs
    frame: Frame
    sources: Ints
    spans: Spans
    diagonals: bool
    step: str
    limit: float | None

    def rim(self) -> Ints:
        """Return the cells on the tile's faces."""
        is_rim = np.ones(self.frame.shape, bool)
        is_rim[(slice(1, -1),) * is_rim.ndim] = False
        return self.frame.numbers(np.argwhere(is_rim))

    def rim_and_frame(self) -> Longs:
        """Return the rim and the cells around it, as indices into the tile with its frame."""
        is_near = np.ones(self.frame.outer, bool)
        is_near[(slice(2, -2),) * is_near.ndim] = False
        return np.argwhere(is_near)

    def terrain(self, block: Array) -> Terrain:
        return Terrain.of(real_array(block, "costs"), self.spans, self.diagonals)

    @with_fixed_workers
    def inspect(self, block: Array) -> Array:
        """Refuse a negative cost or a source in a wall, and return the costs along the rim."""
        terrain = self.terrain(block)
        if terrain.negative is not None:
            raise negative_cost(terrain.negative + self.low)
        walled = self.sources[terrain.values[self.sources] == np.inf]
        if len(walled):
            raise in_a_wall("source", self.frame.cells(walled[0]) + self.low)
        return terrain.values[self.rim()]

    @with_fixed_workers
    def search(self, costs: Array, known: Floats, block: Array) -> Floats:
        """Return the distances of the tile with its frame, given those along the seams."""
        seams = self.rim_and_frame()
        wider = self.terrain(block).values[:-1].reshape(self.frame.outer)
        wider[tuple(seams.T)] = costs
        terrain = self.terrain(wider).priced(self.step)
        starts = terrain.frame.full(np.inf)
        starts[terrain.frame.numbers(seams)] = known
        starts[terrain.frame.numbers(self.frame.cells(self.sources) + 1)] = 0
        seeds = np.flatnonzero(starts < np.inf).astype(np.int32)
        return terrain.frame.inside(terrain.spread(starts, seeds, self.limit))

    def search_seams(self, costs: Array, known: Floats, block: Array) -> Floats:
        return self.search(costs, known, block)[tuple(self.rim_and_frame().T)]

    def search_inside(self, costs: Array, known: Floats, block: Array) -> Floats:
        return self.search(costs, known, block)[(slice(1, -1),) * block.ndim].copy()


class _Seams:
    """The cells on the faces of all tiles, sorted. A last one stands for all beyond the grid."""

    def __init__(self, whole: Frame, tiles: list[_Tile], blocks: list[Any], dtype: type) -> None:
        self.tiles, self.blocks = tiles, blocks
        rims = [(tile.frame.cells(tile.rim()) + tile.low + 1) @ whole.strides for tile in tiles]
        costs = dask.compute(*map(_task, (tile.inspect for tile in tiles), blocks))
        numbers = np.concatenate([*rims, [whole.size]])
        order = np.argsort(numbers)
        numbers = numbers[order]
        self.owners = np.repeat(np.arange(len(tiles) + 1), [*map(len, rims), 1])[order]
        self.costs: Array = np.concatenate([*costs, [np.inf]], dtype=dtype)[order]
        self.distances = np.full(len(numbers), np.inf)
        # These are the places here of each tile's `rim_and_frame`.
        self.places = []
        for tile in tiles:
            wanted = (tile.rim_and_frame() + tile.low) @ whole.strides
            places = np.searchsorted(numbers, wanted)
            self.places.append(np.where(numbers[places] == wanted, places, -1))

    def task(self, search: Any, number: int) -> Any:
        places = self.places[number]
        known = self.tiles[number], self.costs[places], self.distances[places]
        return _task(partial(search, *known), self.blocks[number])

    def settle(self) -> None:
        """Search waiting tiles until none is left, those with the least new distance first."""
        waiting = np.array([0.0 if len(tile.sources) else np.inf for tile in self.tiles])
        while count := np.count_nonzero(waiting < np.inf):
            at_once = min(max(int(SHARE_AT_ONCE * count), get_num_threads()), count)
            chosen = np.argsort(waiting, kind="stable")[:at_once].tolist()
            waiting[chosen] = np.inf
            found = dask.compute(*(self.task(_Tile.search_seams, number) for number in chosen))
            for number, distances in zip(chosen, found, strict=True):
                is_lower = distances < self.distances[self.places[number]]
                places = self.places[number][is_lower]
                self.distances[places] = distances[is_lower]
                places = places[self.owners[places] != number]
                np.minimum.at(waiting, self.owners[places], self.distances[places])
            meter.report("searching tiles")


def _task(work: Any, block: Any) -> Any:
    return dask.delayed(work, name="search-tile", traverse=False)(block)


def distances_by_tiles(tiled: Tiled, sources: Longs, limit: float | None) -> Any:
    """Return a Dask array of the distances from the sources, which are rows of indices."""
    # A chunk without cells would be a tile without faces.
    costs = tiled.costs.rechunk(tuple(tuple(filter(None, axis)) for axis in tiled.costs.chunks))
    tiles = _tiles_of(tiled, costs.chunks, sources, limit)
    blocks = costs.to_delayed().ravel().tolist()
    seams = _Seams(Frame(costs.shape), tiles, blocks, float_for(costs.dtype))
    seams.settle()
    parts = np.empty(len(tiles), object)
    for number, tile in enumerate(tiles):
        task = seams.task(_Tile.search_inside, number)
        parts[number] = dask_array.from_delayed(task, tile.frame.shape, np.float64)
    return dask_array.block(parts.reshape(costs.numblocks).tolist())


def _tiles_of(
    tiled: Tiled, chunks: tuple[tuple[int, ...], ...], sources: Longs, limit: float | None
) -> list[_Tile]:
    """Return the tiles in C order, each with its own sources."""
    bounds = [np.cumsum([0, *lengths]) for lengths in chunks]
    counts = tuple(map(len, chunks))
    places = [np.searchsorted(b, at, "right") - 1 for b, at in zip(bounds, sources.T, strict=True)]
    homes = np.ravel_multi_index(places, counts)
    ends = np.cumsum(np.bincount(homes, minlength=np.prod(counts)))
    by_tile = np.split(sources[np.argsort(homes)], ends[:-1])
    tiles = []
    for index, own in zip(np.ndindex(*counts), by_tile, strict=True):
        low = np.array([axis[at] for axis, at in zip(bounds, index, strict=True)])
        frame = Frame(tuple(axis[at] for axis, at in zip(chunks, index, strict=True)))
        frame.require_room(0, "a tile")
        steps = tiled.spans, tiled.diagonals, tiled.step
        tiles.append(_Tile(low, frame, frame.numbers(own - low), *steps, limit))
    return tiles
