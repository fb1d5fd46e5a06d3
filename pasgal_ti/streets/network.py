"""The streets themselves: stretches between junctions, and an edge for each open direction."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..geo.geoarrow import geometry_field
from ..graph.arrow_arrays import arrow_of, table_of, taken
from ..parallel.csr import Csr
from ..runtime import Array, Bundle, Floats, Ints, func
from ..runtime.once import once_property
from .osm.roads import Roads, spelt_out
from .polylines import MeasuredLines, Polylines, grouped, offsets_of, runs

NONE = -1
MODES = "drive", "bike", "walk"
APPROACH_SPEED = 15.0


class Wiring(Bundle):
    """What kernels read of a network. A *tip* is twice a stretch, plus the side that it starts."""

    ends: Ints
    edges_by_side: Ints
    # These are the tips at each junction.
    tips: Csr
    stretches: Ints
    sides: Ints
    metres: Floats
    seconds: Floats

    @func
    def edge_at(self, place: int, is_arriving: int) -> int:
        """Return the edge that leaves or arrives at the tip in this place of `tips`, or NONE."""
        tip = self.tips.targets[place]
        return self.edges_by_side[tip >> 1, (tip & 1) ^ is_arriving]

    @func
    def is_open(self, edge: int) -> bool:
        return edge != NONE and self.seconds[edge] < np.inf

    @func
    def has_an_open_edge(self, junction: int) -> bool:
        has_one = False
        for place in range(self.tips.offsets[junction], self.tips.offsets[junction + 1]):
            if self.is_open(self.edge_at(place, 0)) or self.is_open(self.edge_at(place, 1)):
                has_one = True
        return has_one


@dataclass(frozen=True)
class Network:
    """A stretch has two sides: 0 runs along its line, and 1 against it."""

    mode: str
    # A picture of the network owes this credit to its data.
    credit: str
    # This Arrow array names each junction. At a barrier, several junctions have the same name.
    labels: Any
    # These have an entry for each stretch. `ends` has the junctions at which its sides start.
    lines: MeasuredLines
    ends: Ints
    # One gets on or off a ferry or a tunnel only at its ends.
    is_sealed: Array
    # These have an entry for each edge. A closed edge takes infinitely many seconds.
    stretches: Ints
    sides: Ints
    metres: Floats
    seconds: Floats
    # These are Arrow arrays. Text may be coded by a dictionary, since many edges share a name.
    details: dict[str, Any]
    # This is the usual km/h on the way between a point and its street.
    approach_speed: float = APPROACH_SPEED

    @staticmethod
    def of(roads: Roads, mode: str, details: dict[str, Any], credit: str = "") -> "Network":
        sides, stretches = roads.sides, roads.stretches
        starts = np.minimum(roads.firsts, roads.lasts)
        is_new = np.diff(stretches, prepend=-1) != 0
        counts = np.abs(roads.lasts - roads.firsts)[is_new] + 1
        lines = Polylines(offsets_of(counts), roads.points[runs(starts[is_new], counts)])
        ends = np.column_stack([roads.sources, roads.targets])
        return Network(
            mode,
            credit,
            labels=arrow_of(roads.labels),
            lines=MeasuredLines.of(lines.unwrapped()),
            ends=np.where(sides[:, None], ends[:, ::-1], ends)[is_new],
            is_sealed=np.zeros(len(lines), bool),
            stretches=stretches.astype(np.int32),
            sides=sides,
            metres=roads.lengths,
            seconds=roads.travel_times,
            details=details,
        )

    @property
    def num_edges(self) -> int:
        return len(self.stretches)

    @property
    def num_junctions(self) -> int:
        return len(self.labels)

    @once_property
    def sources(self) -> Ints:
        return self.ends[self.stretches, self.sides]

    @once_property
    def targets(self) -> Ints:
        return self.ends[self.stretches, 1 - self.sides]

    @once_property
    def edges_by_side(self) -> Ints:
        """A row for each stretch, with the edge on each side, or NONE."""
        edges = np.full((len(self.ends), 2), NONE, np.int32)
        edges[self.stretches, self.sides] = np.arange(self.num_edges)
        return edges

    @once_property
    def wiring(self) -> Wiring:
        tips = grouped(self.ends.ravel(), self.num_junctions)
        edges = self.stretches, self.sides, self.metres, self.seconds
        return Wiring(self.ends, self.edges_by_side, tips, *edges)

    def forget_derived(self) -> None:
        """Free what was worked out from the fields. It is made again if it is needed."""
        for name in vars(self).keys() - self.__dataclass_fields__.keys():
            del vars(self)[name]

    @once_property
    def bearings(self) -> Floats:
        """For each side of each stretch, the radians from north in which one sets off."""
        points, offsets = self.lines.points, self.lines.offsets
        outer = np.column_stack([offsets[:-1], offsets[1:] - 1])
        steps = points[outer + np.array([1, -1])] - points[outer]
        return np.arctan2(steps[..., 0] * np.cos(np.radians(points[outer, 1])), steps[..., 1])

    def turn_angles(self, edges: Any, onto: Any) -> Floats:
        """Return the radians by which one turns to the right, give or take full circles."""
        back = self.bearings[self.stretches[edges], 1 - self.sides[edges]]
        return self.bearings[self.stretches[onto], self.sides[onto]] - back - np.pi

    @once_property
    def opposites(self) -> Ints:
        """For each edge, that on the other side of its stretch, or NONE."""
        return self.edges_by_side[self.stretches, 1 - self.sides]

    @once_property
    def leaving(self) -> Csr:
        """The edges that start at each junction."""
        return grouped(self.sources, self.num_junctions)

    def successors(self, edge: int) -> list[int]:
        junction, leaving = self.targets[edge], self.leaving
        return leaving.targets[leaving.offsets[junction] : leaving.offsets[junction + 1]].tolist()

    def parts(self, edges: Array, starts: Floats, stops: Floats) -> Polylines:
        """Return the lines between two fractions of each edge, which count from its source."""
        is_against = self.sides[edges] == 1
        starts, stops = (np.where(is_against, 1 - at, at) for at in (starts, stops))
        return self.lines.cut(self.stretches[edges], starts, stops)

    def sealed(self, is_sealed: Array) -> "Network":
        """Mark the stretches of these edges as ferries or tunnels."""
        return replace(self, is_sealed=np.bincount(self.stretches, is_sealed) > 0)

    def with_own_pace(self) -> "Network":
        """Let walkers approach a street as fast as they go along most of them."""
        is_usual = (self.seconds > 0) & (self.seconds < np.inf) & ~self.is_sealed[self.stretches]
        is_usual &= self.metres > 0
        if self.mode != "walk" or not is_usual.any():
            return self
        speeds = 3.6 * self.metres[is_usual] / self.seconds[is_usual]
        return replace(self, approach_speed=float(np.median(speeds)))

    def to_arrow(self) -> pa.Table:
        columns = {
            "source": spelt_out(taken(self.labels, self.sources)),
            "target": spelt_out(taken(self.labels, self.targets)),
            "metres": self.metres,
            "seconds": self.seconds,
            **{name: spelt_out(column) for name, column in self.details.items()},
        }
        return with_lines(columns, self.lines.taken(self.stretches, self.sides))


def with_lines(columns: dict[str, Any], lines: Polylines) -> pa.Table:
    """Make a table of the columns, with the lines as its geometry."""
    shapes = lines.to_arrow()
    return table_of(columns).append_column(geometry_field(shapes, "linestring"), shapes)


def checked_mode(network: str) -> str:
    if network not in MODES:
        raise ValueError(f"network must be drive, bike or walk, not {network!r}")
    return str(network)
