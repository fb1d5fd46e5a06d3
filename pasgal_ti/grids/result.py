"""The results of searches on a grid."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..registry import Stats
from ..registry.stats import stored
from ..runtime import Array, Floats, Ints
from ..runtime.once import once_property
from ..search.propagate.problem import PropagationResult
from ..search.result import SearchResult, WithParents, asked_for
from .frame import Frame, cell_in
from .spans import steps_of

# These bytes stand in the place of a step.
UNREACHED, SOURCE = 252, 253


@stored
@dataclass(frozen=True, eq=False)
class GridForest:
    """Best paths on a grid."""

    shape: tuple[int, ...]
    # For each cell of the framed grid, this is the step that leads to it from its parent.
    steps: Array
    # This is the position of each cell's source, or that of the only one.
    nearest: Ints | int

    def parents(self) -> Ints:
        steps = Frame(self.shape).inside(self.steps)
        moves = steps_of(len(self.shape))
        shifts = np.zeros(256, np.int32)
        shifts[: len(moves)] = moves @ np.cumprod([1, *self.shape[:0:-1]])[::-1]
        parents = np.arange(steps.size, dtype=np.int32).reshape(self.shape)
        parents -= shifts[steps]
        parents[steps >= UNREACHED] = -1
        return parents

    def nearest_source(self) -> Ints:
        if isinstance(self.nearest, np.ndarray):
            return self.nearest
        is_unreached = Frame(self.shape).inside(self.steps) == UNREACHED
        return np.where(is_unreached, np.int32(-1), np.int32(self.nearest))

    def path_to(self, cell: Any) -> Ints:
        frame = Frame(self.shape)
        shifts = (steps_of(len(self.shape)) @ frame.strides).tolist()
        steps = self.steps.data
        path = [int(frame.numbers(cell_in(self.shape, cell, "cell")))]
        if steps[path[0]] == UNREACHED:
            return frame.cells([])
        while (step := steps[path[-1]]) != SOURCE:
            path.append(path[-1] - shifts[step])
            if len(path) > len(steps):
                raise ValueError("the parents form a cycle, so this result is damaged")
        return frame.cells(path[::-1])


class _WithForest(WithParents):
    _forest: GridForest | None

    @once_property
    def parents(self) -> Ints:
        """Each cell's predecessor, by its place in C order; -1 at sources and where unreached."""
        return asked_for(self._forest).parents()

    def path_to(self, cell: Any) -> Ints:
        """Trace a best path from its source to `cell`. This needs `parents=True`.

        Returns
        -------
        numpy.ndarray
            The path's cells as rows of indices, both ends included. It is empty if there is none.
        """
        return asked_for(self._forest).path_to(cell)

    @once_property
    def nearest_source(self) -> Ints:
        """The position among the sources of the one nearest to each cell; -1 where unreached.

        Of equally near sources it is the one whose cell comes first in C order, but a source is its
        own nearest. This needs `parents=True`.
        """
        return asked_for(self._forest).nearest_source()


@stored
class GridResult(_WithForest, SearchResult):
    """What `bfs` or `sssp` found on a grid. Its arrays have the grid's shape.

    Attributes
    ----------
    distances : numpy.ndarray
        Each cell's distance from the nearest source, with -1 from `bfs` or inf from `sssp` where it
        is unreached. On a grid of a Dask array, this is a Dask array.
    stats : Stats
        The method that ran, and what it cost.
    """

    def __init__(self, distances: Array, forest: GridForest | None, stats: Stats) -> None:
        super().__init__(distances, None, stats)
        self._forest = forest

    def __repr__(self) -> str:
        size = self.distances.size
        if hasattr(self.distances, "dask"):
            return f"<GridResult: {size:,} cells in tiles, {self.stats.method}>"
        reached = np.count_nonzero(self._reached(slice(None)))
        return f"<GridResult: {reached:,} of {size:,} reached, {self.stats.method}>"


@stored
class GridPropagationResult(_WithForest, PropagationResult):
    """What `propagate` found on a grid. Its arrays have the grid's shape.

    Attributes
    ----------
    values : numpy.ndarray
        The best value that any path brings to each cell. Where nothing arrives it is inf, or -inf
        with `keep="max"`.
    stats : Stats
        The method that ran, and what it cost.
    """

    def __init__(
        self, values: Floats, worst: float, forest: GridForest | None, stats: Stats
    ) -> None:
        super().__init__(values, worst, None, stats)
        self._forest = forest
