"""Many lines on the globe, in two arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of
from ..graph.extras import great_circle
from ..runtime import Array, Floats, Longs


def offsets_of(counts: Array) -> Longs:
    return np.append(0, np.cumsum(counts, dtype=np.int64))


def runs(firsts: Array, counts: Array, steps: Any = 1) -> Longs:
    """Return, end to end, `counts[i]` numbers from `firsts[i]` on, in steps of `steps[i]`."""
    offsets = offsets_of(counts)
    each_step = steps if np.isscalar(steps) else np.repeat(steps, counts)
    return np.repeat(firsts - steps * offsets[:-1], counts) + each_step * np.arange(offsets[-1])


@dataclass(frozen=True)
class Polylines:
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

    def joined(self, groups: Longs) -> "Polylines":
        """Make line i of the lines from `groups[i]` to `groups[i + 1]`, which follow each other."""
        is_kept = np.ones(len(self.points), bool)
        is_kept[self.offsets[:-1]] = False
        is_kept[self.offsets[groups[:-1][np.diff(groups) > 0]]] = True
        return Polylines(offsets_of(is_kept)[self.offsets[groups]], self.points[is_kept])

    def extended(
        self, firsts: Floats, is_before: Array, lasts: Floats, is_after: Array
    ) -> "Polylines":
        """Put a point before some of the lines, and one after some."""
        is_added = np.column_stack([is_before, is_after])
        places = np.column_stack([self.offsets[:-1], self.offsets[1:]])[is_added]
        points = np.insert(self.points, places, np.stack([firsts, lasts], axis=1)[is_added], axis=0)
        return Polylines(self.offsets + offsets_of(is_added.sum(axis=1)), points)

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
        is_missing = self.counts == 0
        mask = arrow_of(is_missing) if is_missing.any() else None
        return pa.LargeListArray.from_arrays(arrow_of(offsets), points, mask=mask)


@dataclass(frozen=True)
class MeasuredLines(Polylines):
    """Lines of two or more points, on which a spot is a fraction of the length."""

    # This is the distance to each point, in metres along all lines in turn.
    along: Floats

    @staticmethod
    def of(lines: Polylines) -> "MeasuredLines":
        steps = np.append(0, great_circle(lines.points[:-1], lines.points[1:]))
        steps[lines.offsets[:-1]] = 0
        return MeasuredLines(lines.offsets, lines.points, np.cumsum(steps))

    def span(self, lines: Array) -> tuple[Floats, Floats]:
        """Return where these lines start and stop in `along`."""
        return self.along[self.offsets[lines]], self.along[self.offsets[lines + 1] - 1]

    def cut(self, lines: Array, starts: Floats, stops: Floats) -> Polylines:
        """Return the parts between two fractions. A part runs backwards if its start is greater."""
        first_inner, first_spots = self._spots(lines, np.minimum(starts, stops), "right")
        after_inner, last_spots = self._spots(lines, np.maximum(starts, stops), "left")
        counts = np.maximum(after_inner - first_inner, 0) + 2
        parts = Polylines(offsets_of(counts), self.points[runs(first_inner - 1, counts)])
        parts.points[parts.offsets[:-1]] = first_spots
        parts.points[parts.offsets[1:] - 1] = last_spots
        return parts.taken(np.arange(len(parts)), starts > stops)

    def _spots(self, lines: Array, fractions: Floats, side: Any) -> tuple[Longs, Floats]:
        """Return the point that ends each spot's segment, and the spot's coordinates."""
        start, stop = self.span(lines)
        wanted = (1 - fractions) * start + fractions * stop
        after = np.searchsorted(self.along, wanted, side)
        after = np.clip(after, self.offsets[lines] + 1, self.offsets[lines + 1] - 1)
        lengths = self.along[after] - self.along[after - 1]
        shares = (wanted - self.along[after - 1]) / np.where(lengths > 0, lengths, 1)
        return after, between(self.points[after - 1], self.points[after], shares.clip(0, 1))


def between(first: Floats, second: Floats, shares: Floats) -> Floats:
    """Interpolate points. The shares 0 and 1 give the ends exactly."""
    return (1 - shares[:, None]) * first + shares[:, None] * second
