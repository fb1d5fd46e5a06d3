"""Finding the nearest spot on many lines, by a binary tree of boxes around their segments.

Each query measures in the plane that touches the globe at its own point, so no projection is needed
and the map may be of any size. The tree is two arrays, which a stored map opens as they are.
"""

import numpy as np

from ..graph.extras import EARTH_RADIUS
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Floats, Ints, Variables, func, memory, ti
from .network import NONE
from .polylines import Polylines

METRES_PER_DEGREE = EARTH_RADIUS * np.pi / 180
LEAF = 8  # More segments in a leaf make the tree smaller, and a query measure more of them.
MOST_DEPTH = 64
QUERY_WORK = 300  # A query takes about as long as a search spends on so many arcs.
SLACK = 1 + 1e-9  # A box is opened even if rounding puts it a hair beyond the best segment.
WEST, SOUTH, EAST, NORTH = range(4)


class _Query(Variables):
    x: float
    y: float
    shrink: float  # A degree of longitude is so many degrees of latitude long here.
    skipped: int
    square: float  # This is the squared distance to the best segment so far, in degrees.
    best: int
    share: float


class _Queries(Bundle):
    points: Floats
    shrinks: Floats
    skipped: Ints
    usable: Array
    square: float
    stacks: Ints
    found: Ints
    shares: Floats


class SegmentTree(Bundle):
    points: Floats
    # These have the first point and the line of each segment, in the order of the leaves.
    starts: Ints
    lines: Ints
    # Box i holds the boxes 2i and 2i + 1. The second half are the leaves.
    boxes: Floats

    @staticmethod
    def of(lines: Polylines, is_wanted: Array) -> "SegmentTree":
        memory.require_indexable(2 * len(lines.points), "coordinates of streets")
        owners = lines.owners().astype(np.int32)
        starts = lines.segments().astype(np.int32)
        starts = starts[is_wanted[owners[starts]]]
        starts = starts[np.argsort(_morton_codes(lines.points[starts]), kind="stable")]
        return SegmentTree(lines.points, starts, owners[starts], _boxes(lines.points, starts))

    def require_sound(self, num_lines: int) -> None:
        """Raise ValueError for stored arrays that could lead the kernel astray."""
        is_sound = (
            self.points.shape[1:] == (2,)
            and self.boxes.shape[1:] == (4,)
            and len(self.boxes).bit_count() == 1
            and len(self.boxes) > 1
            and self.starts.shape == self.lines.shape == (self.starts.size,)
            and self.starts.dtype == self.lines.dtype == np.int32
            and self.points.dtype == self.boxes.dtype == np.float64
            and ((self.starts >= 0) & (self.starts < len(self.points) - 1)).all()
            and ((self.lines >= 0) & (self.lines < num_lines)).all()
        )
        if not is_sound:
            raise ValueError("its tree of segments is corrupt")

    def nearest(
        self, points: Floats, within: float, usable: Array, skipped: Array | None = None
    ) -> tuple[Ints, Floats]:
        """Return the place of each point's nearest segment or NONE, and the spot's share of it.

        Only `usable` lines count, and for each point not its `skipped` line. A segment may be a
        little farther than `within` metres. Of equally near ones, the first in the lines wins.
        """
        count = len(points)
        chunks = Chunks.even(count, QUERY_WORK)
        queries = _Queries(
            points=np.ascontiguousarray(points),
            shrinks=np.cos(np.radians(points[:, 1])),
            skipped=np.full(count, NONE, np.int32) if skipped is None else skipped.astype(np.int32),
            usable=usable.view(np.uint8),
            square=(1.02 * min(within / METRES_PER_DEGREE, 1000) + 1e-12) ** 2,
            stacks=np.empty((len(chunks), MOST_DEPTH), np.int32),
            found=np.empty(count, np.int32),
            shares=np.empty(count),
        )
        sweep(SegmentTree._answer, chunks, self, queries, activity="snapping")
        return queries.found, queries.shares

    @func
    def _answer(self, queries: _Queries, span: Span) -> None:
        for i in range(span.begin, span.end):
            x, y = queries.points[i, 0], queries.points[i, 1]
            query = _Query(x, y, queries.shrinks[i], queries.skipped[i], queries.square, NONE, 0.0)
            # The point is also tried one turn of the globe to the east, and then to the west.
            for turn in range(3):
                query.x = x + 360 * ti.select(turn == 2, -1, turn)
                self._descend(query, queries, span.index)
            queries.found[i] = query.best
            queries.shares[i] = query.share

    @func
    def _descend(self, query: _Query, queries: _Queries, chunk: int) -> None:
        first_leaf = ti.i32(self.boxes.shape[0] // 2)
        queries.stacks[chunk, 0] = 1
        depth = 1
        while depth > 0:
            depth -= 1
            box = queries.stacks[chunk, depth]
            if self._square_to(box, query) <= query.square * SLACK:
                if box >= first_leaf:
                    first = (box - first_leaf) * LEAF
                    for place in range(first, ti.min(first + LEAF, ti.i32(self.starts.shape[0]))):
                        if queries.usable[self.lines[place]] and self.lines[place] != query.skipped:
                            self._measure(place, query)
                else:
                    left, right = 2 * box, 2 * box + 1
                    is_left_nearer = self._square_to(left, query) < self._square_to(right, query)
                    queries.stacks[chunk, depth] = ti.select(is_left_nearer, right, left)
                    queries.stacks[chunk, depth + 1] = ti.select(is_left_nearer, left, right)
                    depth += 2

    @func
    def _square_to(self, box: int, query: _Query) -> float:
        east = ti.max(self.boxes[box, WEST] - query.x, query.x - self.boxes[box, EAST], 0.0)
        north = ti.max(self.boxes[box, SOUTH] - query.y, query.y - self.boxes[box, NORTH], 0.0)
        return (east * query.shrink) ** 2 + north**2

    @func
    def _measure(self, place: int, query: _Query) -> None:
        # A segment is measured from its western end, so that a line and its reverse tie exactly.
        start = self.starts[place]
        east = self.points[start + 1, 0] - self.points[start, 0]
        north = self.points[start + 1, 1] - self.points[start, 1]
        is_turned = (east < 0) | ((east == 0) & (north < 0))
        western, sign = start + ti.i32(is_turned), ti.select(is_turned, -1.0, 1.0)
        step_x, step_y = sign * east * query.shrink, sign * north
        x = (query.x - self.points[western, 0]) * query.shrink
        y = query.y - self.points[western, 1]
        share = (x * step_x + y * step_y) / ti.max(step_x**2 + step_y**2, 1e-300)
        share = ti.min(ti.max(share, 0.0), 1.0)
        square = (x - share * step_x) ** 2 + (y - share * step_y) ** 2
        is_better = square < query.square
        if square == query.square and query.best != NONE:
            is_better = start < self.starts[query.best]
        if is_better:
            query.square = square
            query.best = place
            query.share = ti.select(is_turned, 1 - share, share)


def _morton_codes(points: Floats) -> Array:
    """Interleave the bits of the two coordinates, so that near points mostly get near codes."""
    cells = ((points + 720) * 2**21).astype(np.uint64)
    for shift in (16, 8, 4, 2, 1):
        every_other_group = (2**64 - 1) // (2**shift + 1)
        cells = (cells | cells << np.uint64(shift)) & np.uint64(every_other_group)
    return cells[:, 0] << np.uint64(1) | cells[:, 1]


def _boxes(points: Floats, starts: Ints) -> Floats:
    firsts = np.arange(0, len(starts), LEAF)
    width = 1 << len(firsts).bit_length()
    # An empty box is infinitely far from any point.
    lows, highs = np.full((2 * width, 2), np.inf), np.full((2 * width, 2), -np.inf)
    for corners, outer in ((lows, np.minimum), (highs, np.maximum)):
        segments = outer(points[starts], points[starts + 1])
        corners[width : width + len(firsts)] = outer.reduceat(segments, firsts)
        for level in (width >> height for height in range(1, width.bit_length())):
            below = corners[2 * level : 4 * level]
            corners[level : 2 * level] = outer(below[::2], below[1::2])
    return np.hstack([lows, highs])
