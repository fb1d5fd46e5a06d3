"""Finding the nearest of a graph's points."""

from typing import Any

import numpy as np

from ..runtime import Floats, Longs
from ..runtime.once import once_property

MOST_PAIRS = 1 << 25  # that are compared in about the time that SciPy's tree takes to import
LEAST_COST = 1 << 12  # of one scan, in pairs
ROUNDING = 1e-12  # Squares this close, relatively, count as a tie.


class PointIndex:
    """Scans all points for each query, until a k-d tree would have been cheaper.

    Ties are always left to the tree, so that an answer does not depend on earlier queries.
    """

    def __init__(self, points: Floats) -> None:
        self._axes = np.ascontiguousarray(points.T)
        self._pairs = 0

    def query(self, points: Floats) -> tuple[Floats, Longs]:
        """For each point, the distance to the nearest and its number, as `KDTree.query` gives."""
        queries, size = points.reshape(-1, len(self._axes)), self._axes.shape[1]
        self._pairs += len(queries) * max(size, LEAST_COST)
        if self._pairs > MOST_PAIRS or not size:
            return self._tree.query(points)
        least, nearest = np.empty(len(queries)), np.empty(len(queries), np.int64)
        for i, query in enumerate(queries):
            squares = np.zeros(size)
            for axis, value in zip(self._axes, query, strict=True):
                steps = axis - value
                squares += np.square(steps, out=steps)
            nearest[i] = squares.argmin()
            least[i] = squares[nearest[i]]
            if np.count_nonzero(squares <= least[i] * (1 + ROUNDING)) > 1:
                return self._tree.query(points)
        return np.sqrt(least).reshape(points.shape[:-1]), nearest.reshape(points.shape[:-1])

    @once_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._axes.T, balanced_tree=False)
