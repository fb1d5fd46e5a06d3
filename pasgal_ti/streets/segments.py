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
    required: int
    skipped: int
    square: float  # This is the squared distance to the best segment so far, in degrees.
    best: int
    share: float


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

    def nearest(self, points: Floats, within: float, skipped: Array) -> tuple[Ints, Floats]:
        """Return what `Finder.nearest` gives for each point, with its `skipped` line."""
        chunks = Chunks.even(len(points), QUERY_WORK)
        finder = Finder.of(self, np.zeros(self.lines.max() + 1, np.uint8), len(chunks))
        found, shares = np.empty(len(points), np.int32), np.empty(len(points))
        asked = np.ascontiguousarray(points), float(within), skipped.astype(np.int32)
        sweep(Finder.answer, chunks, finder, *asked, found, shares)
        return found, shares

    def near(self, bounds: Floats) -> tuple[Array, Floats]:
        """Find the segments that may meet each row of `bounds`, which is laid out as a box is.

        Return the row that each was found for, and its two points.
        """
        rows, boxes = np.arange(len(bounds)), np.ones(len(bounds), int)
        while True:
            own, wanted = self.boxes[boxes], bounds[rows]
            meets = ((own[:, :2] <= wanted[:, 2:]) & (wanted[:, :2] <= own[:, 2:])).all(axis=1)
            rows, boxes = rows[meets], boxes[meets]
            if not len(boxes) or 2 * boxes[0] >= len(self.boxes):
                break
            rows, boxes = np.repeat(rows, 2), (2 * boxes[:, None] + (0, 1)).ravel()
        places = (LEAF * (boxes[:, None] - len(self.boxes) // 2) + np.arange(LEAF)).ravel()
        exists = places < len(self.starts)
        starts = self.starts[places[exists]]
        return np.repeat(rows, LEAF)[exists], self.points[starts[:, None] + (0, 1)]


class Finder(Bundle):
    tree: SegmentTree
    # Each line has some bits here, which a query may require.
    flags: Array
    # Each chunk has a row.
    stacks: Ints

    @staticmethod
    def of(tree: SegmentTree, flags: Array, chunks: int) -> "Finder":
        return Finder(tree, flags, np.empty((chunks, MOST_DEPTH), np.int32))

    @func
    def answer(
        self, points: Floats, within: float, skipped: Ints, found: Ints, shares: Floats, span: Span
    ) -> None:
        for i in range(span.begin, span.end):
            x, y = points[i, 0], points[i, 1]
            found[i], shares[i] = self.nearest(x, y, within, 0, skipped[i], span.index)

    @func
    def nearest(
        self, x: float, y: float, within: float, required: int, skipped: int, chunk: int
    ) -> tuple[int, float]:
        """Return the place of the nearest segment or NONE, and the spot's share of it.

        It may be a little farther than `within` metres. Of equally near ones, the first wins.
        """
        square = (1.02 * ti.min(within / METRES_PER_DEGREE, 1000.0) + 1e-12) ** 2
        query = _Query(x, y, ti.cos(y * (np.pi / 180)), required, skipped, square, NONE, 0.0)
        # The point is also tried one turn of the globe to the east, and then to the west.
        for turn in range(3):
            query.x = x + 360 * ti.select(turn == 2, -1, turn)
            self._descend(query, chunk)
        return query.best, query.share

    @func
    def _descend(self, query: _Query, chunk: int) -> None:
        first_leaf = ti.i32(self.tree.boxes.shape[0] // 2)
        self.stacks[chunk, 0] = 1
        depth = 1
        while depth > 0:
            depth -= 1
            box = self.stacks[chunk, depth]
            if self._square_to(box, query) <= query.square * SLACK:
                if box >= first_leaf:
                    first = (box - first_leaf) * LEAF
                    for place in range(
                        first, ti.min(first + LEAF, ti.i32(self.tree.starts.shape[0]))
                    ):
                        line = self.tree.lines[place]
                        if not query.required & ~ti.i32(self.flags[line]) and line != query.skipped:
                            self._measure(place, query)
                else:
                    left, right = 2 * box, 2 * box + 1
                    is_left_nearer = self._square_to(left, query) < self._square_to(right, query)
                    self.stacks[chunk, depth] = ti.select(is_left_nearer, right, left)
                    self.stacks[chunk, depth + 1] = ti.select(is_left_nearer, left, right)
                    depth += 2

    @func
    def _square_to(self, box: int, query: _Query) -> float:
        east = ti.max(
            self.tree.boxes[box, WEST] - query.x, query.x - self.tree.boxes[box, EAST], 0.0
        )
        north = ti.max(
            self.tree.boxes[box, SOUTH] - query.y, query.y - self.tree.boxes[box, NORTH], 0.0
        )
        return (east * query.shrink) ** 2 + north**2

    @func
    def _measure(self, place: int, query: _Query) -> None:
        # A segment is measured from its western end, so that a line and its reverse tie exactly.
        start = self.tree.starts[place]
        east = self.tree.points[start + 1, 0] - self.tree.points[start, 0]
        north = self.tree.points[start + 1, 1] - self.tree.points[start, 1]
        is_turned = (east < 0) | ((east == 0) & (north < 0))
        western, sign = start + ti.i32(is_turned), ti.select(is_turned, -1.0, 1.0)
        step_x, step_y = sign * east * query.shrink, sign * north
        x = (query.x - self.tree.points[western, 0]) * query.shrink
        y = query.y - self.tree.points[western, 1]
        share = (x * step_x + y * step_y) / ti.max(step_x**2 + step_y**2, 1e-300)
        share = ti.min(ti.max(share, 0.0), 1.0)
        square = (x - share * step_x) ** 2 + (y - share * step_y) ** 2
        is_better = square < query.square
        if square == query.square and query.best != NONE:
            is_better = start < self.tree.starts[query.best]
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
