"""Many lines on the globe, in two arrays."""

from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of
from ..graph.extras import great_circle
from ..parallel.csr import Csr
from ..parallel.primitives import starts_of
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Floats, Ints, Longs, Variables, func, ti


def offsets_of(counts: Array) -> Longs:
    return np.append(0, np.cumsum(counts, dtype=np.int64))


def runs(firsts: Array, counts: Array, steps: Any = 1) -> Longs:
    """Return, end to end, `counts[i]` numbers from `firsts[i]` on, in steps of `steps[i]`."""
    offsets = offsets_of(counts)
    each_step = steps if np.isscalar(steps) else np.repeat(steps, counts)
    return np.repeat(firsts - steps * offsets[:-1], counts) + each_step * np.arange(offsets[-1])


def grouped(keys: Ints, count: int) -> Csr:
    """Return, for each number below `count`, the places at which it is the key."""
    packed = keys.astype(np.int64) << 32 | np.arange(len(keys))
    packed.sort()
    return Csr(starts_of(np.bincount(keys, minlength=count)), packed.astype(np.int32))


class Pen(Variables):
    """Draws one line, whose points lie from `first` up to `at`. Unless it is down, it counts."""

    first: int
    at: int
    is_down: int

    @func
    def move_to(self, x: float, y: float, points: Floats) -> None:
        """A line that crosses 180° goes on beyond it."""
        if self.is_down:
            turns = 0.0
            if self.at > self.first:
                turns = ti.floor((x - points[self.at - 1, 0]) / 360 + 0.5)
            points[self.at, 0] = x - 360 * turns
            points[self.at, 1] = y
        self.at += 1


class Polylines(Bundle):
    """Line i has the longitudes and latitudes `points[offsets[i] : offsets[i + 1]]`."""

    offsets: Longs
    points: Floats

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def counts(self) -> Longs:
        return np.diff(self.offsets)

    def owners(self) -> Longs:
        """Return the line of each point."""
        return np.repeat(np.arange(len(self)), self.counts)

    def segments(self) -> Longs:
        """Return the first point of each segment."""
        return runs(self.offsets[:-1], self.counts - 1)

    def taken(self, lines: Array, backward: Array) -> "Polylines":
        firsts, counts = self.offsets[lines], self.offsets[lines + 1] - self.offsets[lines]
        chosen = runs(firsts + backward * (counts - 1), counts, np.where(backward, -1, 1))
        return Polylines(offsets_of(counts), self.points[chosen])

    def unwrapped(self) -> "Polylines":
        """Let a line that crosses 180° go on beyond it, so that no segment spans the globe."""
        jumps = np.rint(np.diff(self.points[:, 0], prepend=0) / 360)
        counts = self.counts[self.counts > 0]
        starts = offsets_of(counts)[:-1]
        jumps[starts] = 0
        if not jumps.any():
            return self
        turns = np.cumsum(jumps)
        turns -= np.repeat(turns[starts], counts)
        return Polylines(self.offsets, self.points - np.outer(turns, (360, 0)))

    def to_arrow(self) -> Any:
        """Return GeoArrow lines, with null for one without points."""
        offsets, coordinates = self.offsets, self.points.ravel()
        if len(self) and not len(coordinates):
            # GeoPandas fails on an array without any point, so the first null hides two.
            offsets, coordinates = np.append(0, offsets[1:] + 2), np.zeros(4)
        points = pa.FixedSizeListArray.from_arrays(arrow_of(coordinates), 2)
        is_missing = self.offsets[1:] == self.offsets[:-1]
        mask = arrow_of(is_missing) if is_missing.any() else None
        return pa.LargeListArray.from_arrays(arrow_of(offsets), points, mask=mask)


class MeasuredLines(Polylines):
    """Lines of two or more points, on which a spot is a fraction of the length."""

    # This is the distance to each point, in metres along all lines in turn.
    along: Floats

    @staticmethod
    def of(lines: Polylines) -> "MeasuredLines":
        steps = np.append(0, great_circle(lines.points[:-1], lines.points[1:]))
        steps[lines.offsets[:-1]] = 0
        return MeasuredLines(lines.offsets, lines.points, np.cumsum(steps))

    def cut(self, lines: Ints, starts: Floats, stops: Floats) -> Polylines:
        """Return the parts between two fractions. A part runs backwards if its start is greater."""
        parts = Polylines(np.zeros(len(lines) + 1, np.int64), np.empty((0, 2)))
        sweep(MeasuredLines._cut, len(lines), self, lines, starts, stops, parts, 0)
        parts = Polylines(np.cumsum(parts.offsets), np.empty((parts.offsets.sum(), 2)))
        sweep(MeasuredLines._cut, len(lines), self, lines, starts, stops, parts, 1)
        return parts

    @func
    def _cut(
        self, lines: Ints, starts: Floats, stops: Floats, parts: Polylines, draws: int, span: Span
    ) -> None:
        for i in range(span.begin, span.end):
            first = ti.i32(parts.offsets[i * draws])
            pen = Pen(first, first, draws)
            self.draw(lines[i], starts[i], stops[i], True, pen, parts.points)
            if not draws:
                parts.offsets[i + 1] = pen.at

    @func
    def draw(
        self, line: int, start: float, stop: float, is_new: int, pen: Pen, points: Floats
    ) -> None:
        """Draw the part between two fractions. Unless it is new, the pen is at its start."""
        is_forward = start <= stop
        after_start, start_share = self._locate(line, start, is_forward)
        after_stop, stop_share = self._locate(line, stop, not is_forward)
        if is_new:
            x, y = self.between(after_start - 1, start_share)
            pen.move_to(x, y, points)
        for i in range(ti.select(is_forward, after_stop - after_start, after_start - after_stop)):
            inner = ti.select(is_forward, after_start + i, after_start - 1 - i)
            pen.move_to(self.points[inner, 0], self.points[inner, 1], points)
        last_x, last_y = self.between(after_stop - 1, stop_share)
        pen.move_to(last_x, last_y, points)

    @func
    def span(self, line: int) -> tuple[float, float]:
        """Return where a line starts and stops in `along`."""
        first, end = ti.i32(self.offsets[line]), ti.i32(self.offsets[line + 1])
        return self.along[first], self.along[end - 1]

    @func
    def between(self, start: int, share: float) -> tuple[float, float]:
        """Return a spot on the segment from this point. The shares 0 and 1 are its ends exactly."""
        x = (1 - share) * self.points[start, 0] + share * self.points[start + 1, 0]
        y = (1 - share) * self.points[start, 1] + share * self.points[start + 1, 1]
        return x, y

    @func
    def _locate(self, line: int, fraction: float, is_later: int) -> tuple[int, float]:
        """Return the point that ends a spot's segment, and the spot's share of that segment.

        A spot on a point has the segment before it, or the later one.
        """
        start, stop = self.span(line)
        wanted = (1 - fraction) * start + fraction * stop
        after, last = ti.i32(self.offsets[line]) + 1, ti.i32(self.offsets[line + 1]) - 1
        while after < last:
            middle = after + (last - after) // 2
            if self.along[middle] < wanted or (is_later and self.along[middle] == wanted):
                after = middle + 1
            else:
                last = middle
        length = self.along[after] - self.along[after - 1]
        share = (wanted - self.along[after - 1]) / ti.select(length > 0, length, 1.0)
        return after, ti.min(ti.max(share, 0.0), 1.0)
