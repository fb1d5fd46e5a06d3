"""Finding the nearest of a graph's points."""

from typing import Any

import numpy as np

from ..lazy import importing
from ..runtime import Floats, Longs
from ..runtime.once import once_property
from .extras import great_circle

# So many pairs of points are compared in about the time that SciPy's tree takes to import.
MOST_PAIRS = 1 << 25
# A scan has a fixed cost, so it counts as at least so many pairs.
LEAST_COST = 1 << 12
ROUNDING = 1e-12  # Squares this close, relatively, count as a tie.
# A point that is outside the map by more than this share of its diagonal is likely a mistake.
MARGIN_SHARE = 1 / 4
# The margin of a geographic map is at least so many metres.
LEAST_MARGIN = 1000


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
        with importing:
            from scipy.spatial import KDTree

        return KDTree(self._axes.T, balanced_tree=False)


class Extent:
    """The box around a graph's points, which tells the queries that are far off the map."""

    def __init__(self, coordinates: Floats, geographic: bool) -> None:
        # One column at a time is many times faster than a reduction along the long axis.
        self.low = np.array([axis.min() for axis in coordinates.T])
        self.high = np.array([axis.max() for axis in coordinates.T])
        self._geographic = geographic
        diagonal = float(self._apart(self.low, self.high))
        self._margin = max(MARGIN_SHARE * diagonal, LEAST_MARGIN if geographic else 0)

    def refuse_far(self, points: Floats, gaps: Floats) -> None:
        """`gaps` are distances to the nearest vertices. Unlike the box, they wrap at 180°."""
        lonely = points[gaps > self._margin]
        if not len(lonely):
            return
        far = lonely[self.is_outside(lonely)]
        if not len(far):
            return
        (x, y), low, high = far[0], self.low, self.high
        others = f", like {len(far) - 1:,} more" if len(far) > 1 else ""
        raise ValueError(
            f"the point x={x:g}, y={y:g} is far off the map{others}; the graph spans x={low[0]:g} "
            f"to {high[0]:g} and y={low[1]:g} to {high[1]:g}{self._likely_cause(far[0])}"
        )

    def _likely_cause(self, point: Floats) -> str:
        if not self.is_outside(point[::-1]):
            order = "; x is the longitude, and y the latitude" if self._geographic else ""
            return f". The two look swapped{order}"
        if not self._geographic and (np.abs(point) <= 180).all():
            return ". Its coordinates are in a plane, so degrees must be projected first"
        return ""

    def is_outside(self, points: Floats) -> Any:
        return self._apart(points, np.clip(points, self.low, self.high)) > self._margin

    def _apart(self, first: Floats, second: Floats) -> Floats:
        if self._geographic:
            return great_circle(first, second)
        return np.hypot(*(first - second).T)
