"""The streets themselves: stretches between junctions, and an edge for each open direction."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of, table_of, taken
from ..io.roads import Roads, geometry_field
from ..parallel.csr import Csr
from ..parallel.primitives import starts_of
from ..runtime import Array, Floats, Ints
from ..runtime.once import once_property
from .polylines import MeasuredLines, Polylines, offsets_of, runs

NONE = -1
MODES = "drive", "bike", "walk"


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
    is_ferry: Array
    # These have an entry for each edge. A closed edge takes infinitely many seconds.
    stretches: Ints
    sides: Ints
    metres: Floats
    seconds: Floats
    details: dict[str, Any]

    @staticmethod
    def of(roads: Roads, mode: str, details: dict[str, Any], credit: str = "") -> "Network":
        sides = (roads.lasts < roads.firsts).astype(np.int32)
        starts = np.minimum(roads.firsts, roads.lasts)
        # The edges of one stretch follow each other.
        is_new = np.diff(starts, prepend=-1) != 0
        counts = np.abs(roads.lasts - roads.firsts)[is_new] + 1
        lines = Polylines(offsets_of(counts), roads.points[runs(starts[is_new], counts)])
        ends = np.column_stack([roads.sources, roads.targets])
        return Network(
            mode,
            credit,
            labels=arrow_of(roads.labels),
            lines=MeasuredLines.of(lines.unwrapped()),
            ends=np.where(sides[:, None], ends[:, ::-1], ends)[is_new],
            is_ferry=np.zeros(len(lines), bool),
            stretches=np.cumsum(is_new, dtype=np.int32) - 1,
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
    def open_edges_by_side(self) -> Ints:
        edges = self.edges_by_side
        return np.where(self.seconds[edges] < np.inf, edges, np.int32(NONE))

    @once_property
    def opposites(self) -> Ints:
        """For each edge, that on the other side of its stretch, or NONE."""
        return self.edges_by_side[self.stretches, 1 - self.sides]

    @once_property
    def leaving(self) -> Csr:
        """The edges that start at each junction."""
        counts = np.bincount(self.sources, minlength=self.num_junctions)
        return Csr(starts_of(counts), np.argsort(self.sources, kind="stable").astype(np.int32))

    def successors(self, edge: int) -> list[int]:
        junction, leaving = self.targets[edge], self.leaving
        return leaving.targets[leaving.offsets[junction] : leaving.offsets[junction + 1]].tolist()

    def parts(self, edges: Array, starts: Floats, stops: Floats) -> Polylines:
        """Return the lines between two fractions of each edge, which count from its source."""
        is_against = self.sides[edges] == 1
        starts, stops = (np.where(is_against, 1 - at, at) for at in (starts, stops))
        return self.lines.cut(self.stretches[edges], starts, stops)

    def severed_at(self, is_barrier: Array) -> "Network":
        """Give each stretch that ends at a barrier a junction of its own, which is a dead end."""
        ends = self.ends.copy()
        is_severed = is_barrier[ends]
        copied = ends[is_severed]
        ends[is_severed] = self.num_junctions + np.arange(len(copied))
        labels = pa.concat_arrays([self.labels, taken(self.labels, copied)])
        return replace(self, labels=labels, ends=ends)

    def to_arrow(self) -> pa.Table:
        columns = {
            "source": taken(self.labels, self.sources),
            "target": taken(self.labels, self.targets),
            "metres": self.metres,
            "seconds": self.seconds,
            **self.details,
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
