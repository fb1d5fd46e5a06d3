"""Finding each point's spot on the streets."""

import numpy as np

from ..graph.extras import EARTH_RADIUS
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import Bundle, Floats, Ints, func, ti
from .atlas import IN_SERVICE, MAINLAND, Atlas
from .network import NONE
from .polylines import MeasuredLines
from .segments import QUERY_WORK, Finder

# A spot within so many metres of a junction is on it, so that rounded coordinates find it too.
ON_A_JUNCTION = 0.05
# A point leaves an island for a street that is at most so many metres farther away.
MOST_DETOUR = 100
RADIANS = np.pi / 180


class Spots(Bundle):
    """Where points lie on the streets. A point without a spot has NaN, inf and NONE."""

    coordinates: Floats
    offsets: Floats
    edges: Ints
    stretches: Ints
    # A fraction counts along the stretch's line. It is exactly 0 or 1 on a junction.
    fractions: Floats

    @staticmethod
    def room_for(count: int) -> "Spots":
        edges, stretches = np.empty(count, np.int32), np.empty(count, np.int32)
        return Spots(np.empty((count, 2)), np.empty(count), edges, stretches, np.empty(count))

    @staticmethod
    def of(atlas: Atlas, degrees: Floats, within: float, open_only: bool) -> "Spots":
        spots, chunks = Spots.room_for(len(degrees)), Chunks.even(len(degrees), QUERY_WORK)
        snapper = Snapper.of(atlas, within, open_only, len(chunks))
        points = np.ascontiguousarray(degrees)
        sweep(Snapper.snap, chunks, snapper, points, spots, activity="snapping")
        return spots


class Snapper(Bundle):
    finder: Finder
    lines: MeasuredLines
    edges_by_side: Ints
    within: float
    required: int

    @staticmethod
    def of(atlas: Atlas, within: float, open_only: bool, chunks: int) -> "Snapper":
        flags = atlas.flags_with_service if open_only else atlas.is_mainland.view(np.uint8)
        return Snapper(
            finder=Finder.of(atlas.segments, flags, chunks),
            lines=atlas.network.lines,
            edges_by_side=atlas.network.edges_by_side,
            within=float(within),
            required=IN_SERVICE if open_only else 0,
        )

    @func
    def snap(self, points: Floats, spots: Spots, span: Span) -> None:
        for i in range(span.begin, span.end):
            x, y = points[i, 0], points[i, 1]
            spots.coordinates[i, 0], spots.coordinates[i, 1] = np.nan, np.nan
            spots.offsets[i], spots.fractions[i] = np.inf, 0.0
            spots.edges[i], spots.stretches[i] = NONE, NONE
            within, required = self.within, self.required
            is_wanted = ti.abs(x) <= 360 and ti.abs(y) <= 90
            while is_wanted:
                segment, share = self.finder.nearest(x, y, within, required, NONE, span.index)
                if segment != NONE:
                    self.note(segment, share, within, points, spots, i)
                # A point on an island looks once more, for the mainland.
                is_wanted = spots.stretches[i] != NONE and not required & MAINLAND
                if is_wanted:
                    is_wanted = not self.finder.flags[spots.stretches[i]] & MAINLAND
                    within = ti.min(within, spots.offsets[i] + MOST_DETOUR)
                    required |= MAINLAND

    @func
    def note(
        self, segment: int, share: float, within: float, points: Floats, spots: Spots, i: int
    ) -> None:
        """Make this the point's spot, if it is within reach on the globe too."""
        lines = self.lines
        start, stretch = self.finder.tree.starts[segment], self.finder.tree.lines[segment]
        x, y = lines.between(start, share)
        offset = _great_circle(points[i, 0], points[i, 1], x, y)
        if offset <= within + 1e-6:
            along = lines.along[start] + share * (lines.along[start + 1] - lines.along[start])
            first, last = lines.span(stretch)
            fraction = (along - first) / ti.max(last - first, 1e-9)
            if ti.min(along - first, last - along) <= ON_A_JUNCTION:
                fraction = ti.select(fraction > 0.5, 1.0, 0.0)
            edge = self.edges_by_side[stretch, 0]
            spots.coordinates[i, 0], spots.coordinates[i, 1] = x, y
            spots.offsets[i], spots.fractions[i] = offset, fraction
            spots.edges[i] = ti.select(edge == NONE, self.edges_by_side[stretch, 1], edge)
            spots.stretches[i] = stretch


@func
def _great_circle(x: float, y: float, other_x: float, other_y: float) -> float:
    """As `great_circle`, for a kernel."""
    north, east = (other_y - y) * RADIANS, (other_x - x) * RADIANS
    shrink = ti.cos(y * RADIANS) * ti.cos(other_y * RADIANS)
    half = ti.sin(north / 2) ** 2 + shrink * ti.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS * ti.asin(ti.sqrt(ti.min(half, 1.0)))
