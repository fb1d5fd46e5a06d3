"""The problems that `sssp`, `bfs` and `shortest_path` pose on a grid, and our methods for them.

A method for distances gets the sources as sorted, distinct rows of indices, and a limit. It answers
with framed doubles, since parents are found in that form.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .. import registry
from ..graph import validate
from ..registry import Method, Problem, Stats
from ..runtime import Array, Floats, Ints, Longs
from ..search.arguments import checked_limit
from ..search.limits import EQUAL
from ..search.options import DELTA, LOCAL_SEARCH
from ..search.path.problem import PathResult
from ..search.verifying import REORDERED
from .forest import forest_of
from .frame import Frame, cell_in, cells_in, spelt_cell
from .grid import Grid, counting_steps, priced, terrain_of
from .path import route
from .result import GridResult
from .terrain import Terrain
from .tiles import Tiled, distances_by_tiles

# dijkstra3d sums in float32, so its distances may differ relatively by this much.
FLOAT32_SUMS = 1e-4
# A comparison picks its cells among so many, by how much of the grid they reach.
CANDIDATES = 4


def central_cells(grid: Grid, count: int, seed: int) -> list[tuple[int, ...]]:
    """Pick seeded cells that reach each other and much of the grid."""
    terrain = terrain_of(grid)
    random = np.random.default_rng(seed)
    open_cells = np.flatnonzero(terrain.values < np.inf)
    if not len(open_cells):
        raise ValueError("the grid has only walls, so there is no source to search from")
    reached = np.empty((0, len(grid.shape)), np.int64)
    for cell in terrain.frame.cells(random.choice(open_cells, CANDIDATES)):
        if 2 * len(reached) < len(open_cells):
            hops = registry.solve("bfs", grid, source=cell).distances
            reached = max(reached, np.argwhere(hops >= 0), key=len)
    return [tuple(cell) for cell in random.choice(reached, count).tolist()]


@dataclass(eq=False)
class OnGrid(Problem):
    """A question whose `graph` is a Grid."""

    graph: Any

    @classmethod
    def _subject(cls, g: Any, *, kept: bool = True) -> Any:
        if not isinstance(g, Grid):
            raise TypeError(f"{cls.name} takes a Grid, not {type(g).__name__}")
        return g

    def tolerance(self) -> float:
        if not self.weighted:
            return 0.0
        return FLOAT32_SUMS if self.graph._step == "enter" else REORDERED


@dataclass(eq=False)
class _FromSources(OnGrid):
    """A search from one or more cells to every cell, with the parents if they are asked for."""

    source: Any = None
    parents: bool = False

    # This makes the terrain that is searched.
    _terrain: ClassVar[Callable[[Grid], Terrain]]

    def __post_init__(self) -> None:
        if self.source is None:
            raise TypeError("a search needs a source")
        frame = self._frame = Frame(self.graph.shape)
        cells = cells_in(frame.shape, self.source, "source")
        _, self._positions = np.unique(cells @ frame.strides, return_index=True)
        self.source = cells[self._positions]
        if self.parents or not isinstance(self.graph._cells, Tiled):
            terrain = self.graph._cached(type(self)._terrain)
            self._seeds = terrain.open_numbers(self.source, "source")
            frame.require_room(8 + 6 * bool(self.parents) + 4 * (not self.weighted), "a search")

    @classmethod
    def pick(
        cls, graph: Any, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        if given.get("source") is not None:
            return {}, ""
        [source] = central_cells(graph, 1, seed)
        return {"source": source}, f"the source {source}, which reaches much of the grid"

    def result(self, answer: Any, stats: Callable[[], Stats]) -> GridResult:
        if not isinstance(answer, np.ndarray):
            return GridResult(answer, None, stats())
        forest = None
        if self.parents:
            terrain = self.graph._cached(type(self)._terrain)
            forest = forest_of(terrain, terrain.friction(answer), self._seeds, self._positions)
        return GridResult(self._distances(answer), forest, stats())

    def _distances(self, framed: Floats) -> Array:
        return self._frame.taken_off(framed)

    def essence(self, result: GridResult) -> Array:
        return np.asarray(result.distances)


@registry.register
@dataclass(eq=False)
class GridSssp(_FromSources):
    """Find the least cost from a source to every cell of a grid."""

    limit: float | None = None

    name = "grid-sssp"
    weighted = True
    _terrain = priced

    def __post_init__(self) -> None:
        limit = checked_limit(self.limit)
        self.limit = limit and limit * (1 + EQUAL)
        super().__post_init__()

    def arguments(self) -> tuple[Any, ...]:
        return self.source, self.limit


@registry.register
@dataclass(eq=False)
class GridBfs(_FromSources):
    """Count the steps from a source to every cell of a grid."""

    max_depth: int | None = None

    name = "grid-bfs"
    _terrain = counting_steps

    def __post_init__(self) -> None:
        if self.max_depth is not None:
            self.max_depth = min(validate.count(self.max_depth, "max_depth"), 2**31 - 1)
        super().__post_init__()

    def arguments(self) -> tuple[Any, ...]:
        return self.source, self.max_depth

    def _distances(self, framed: Floats) -> Ints:
        framed[framed == np.inf] = -1
        return self._frame.inside(framed).astype(np.int32)


@registry.register
@dataclass(eq=False)
class GridPath(OnGrid):
    """Find a shortest path between two cells of a grid."""

    source: Any = None
    target: Any = None

    name = "grid-path"
    weighted = True

    def __post_init__(self) -> None:
        self.source = cell_in(self.graph.shape, self.source, "source")
        self.target = cell_in(self.graph.shape, self.target, "target")
        self.graph._cached(priced).open_numbers(self.source[None], "source")

    @classmethod
    def pick(
        cls, graph: Any, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        missing = [name for name in ("source", "target") if given.get(name) is None]
        picked = dict(zip(missing, central_cells(graph, 2, seed), strict=False)) if missing else {}
        return picked, " and ".join(f"the {name} {spelt_cell(at)}" for name, at in picked.items())

    def arguments(self) -> tuple[Any, ...]:
        return self.source, self.target

    def result(self, answer: tuple[float, Ints], stats: Callable[[], Stats]) -> PathResult:
        distance, path = answer
        return PathResult(float(distance), np.asarray(path, np.int32), stats())

    def essence(self, result: PathResult) -> Array:
        return np.array([result.distance])


def _from_sources(terrain: Terrain, sources: Longs, limit: float | None, **tuning: Any) -> Floats:
    seeds = terrain.frame.numbers(sources)
    distances = terrain.frame.full(np.inf)
    distances[seeds] = 0
    return terrain.spread(distances, seeds, limit, **tuning)


def _by_cost(grid: Grid, sources: Longs, limit: float | None, **tuning: Any) -> Any:
    if isinstance(grid._cells, Tiled):
        return distances_by_tiles(grid._cells, sources, limit)
    return _from_sources(grid._cached(priced), sources, limit, **tuning)


def _by_steps(grid: Grid, sources: Longs, max_depth: int | None, **tuning: Any) -> Floats:
    return _from_sources(grid._cached(counting_steps), sources, max_depth, **tuning)


def _between(grid: Grid, source: Longs, target: Longs) -> tuple[float, Ints]:
    return route(grid._cached(priced), source, target)


registry.register(
    Method(GridSssp.name, "delta", "Δ*-stepping on a stencil", _by_cost, (DELTA, *LOCAL_SEARCH))
)
registry.register(
    Method(GridBfs.name, "vgc", "local searches on a stencil", _by_steps, LOCAL_SEARCH)
)
registry.register(Method(GridPath.name, "delta", "Δ*-stepping in growing windows", _between))
