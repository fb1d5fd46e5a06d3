"""Cutting ways at their junctions into the edges of a street network."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, numpy_of, pc
from ...graph.extras import great_circle
from ...runtime import Array, Floats, Longs


def column_for_tag(key: str) -> str:
    """Name the column of a tag. `source`, for one, is both a tag and a column of the edges."""
    is_taken = key in ("source", "target", "metres", "seconds", "way", "line", "geometry")
    return f"tag:{key}" if is_taken else key


def spelt_out(column: Any) -> Any:
    """Return an Arrow array without its dictionary, if it has one."""
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


@dataclass(frozen=True)
class Roads:
    """A street network, with an edge for each direction in which a stretch may be used.

    A stretch is the part of a way between two vertices.
    """

    # These have an entry for each vertex.
    labels: Longs
    coordinates: Floats
    # These have an entry for each edge.
    sources: Array
    targets: Array
    lengths: Floats
    speeds: Floats
    # Edge i is part of the way in row `way_rows[i]` of `ways`.
    ways: pa.Table
    way_rows: Longs
    # The points of all ways lie end to end. Edge i runs from point `firsts[i]` to `lasts[i]`,
    # which is the lesser of the two if the edge runs against its way.
    points: Floats
    point_labels: Longs
    firsts: Longs
    lasts: Longs

    @property
    def travel_times(self) -> Floats:
        """The seconds that each edge takes, from its length in metres and its speed in km/h."""
        return self.lengths / self.speeds * 3.6

    @property
    def stretches(self) -> Longs:
        """The number of each edge's stretch. The edges of one stretch follow each other."""
        return np.cumsum(np.diff(np.minimum(self.firsts, self.lasts), prepend=-1) != 0) - 1

    @property
    def sides(self) -> Array:
        """For each edge, 0 if it runs along its way, and 1 if against it."""
        return (self.lasts < self.firsts).astype(np.int32)

    def of_ways(self, name: str) -> Array:
        """Return a column of `ways`, with an entry for each edge."""
        return numpy_of(self.ways[name])[self.way_rows]

    def severed_at(self, barriers: Any) -> "Roads":
        """Give each stretch that ends at a barrier a vertex of its own, with the same label."""
        ends = np.stack([self.sources, self.targets])
        is_severed = np.isin(self.labels, barriers)[ends]
        points = np.stack([self.firsts, self.lasts])
        # An end of a stretch is told by its point, and by the side on which the stretch lies.
        tips = (2 * points + (points > points[::-1]))[is_severed]
        _, firsts, tip_of = np.unique(tips, return_index=True, return_inverse=True)
        vertices = ends[is_severed][firsts]
        is_copy = np.ones(len(vertices), bool)
        is_copy[np.unique(vertices, return_index=True)[1]] = False
        originals = np.append(np.arange(len(self.labels)), vertices[is_copy])
        vertices[is_copy] = np.arange(len(self.labels), len(originals))
        ends[is_severed] = vertices[tip_of]
        return replace(
            self,
            labels=self.labels[originals],
            coordinates=self.coordinates[originals],
            sources=ends[0],
            targets=ends[1],
        )

    def with_distinct_labels(self) -> "Roads":
        """Give the further vertices of each barrier negative labels, which no node has."""
        # The nodes come first, in the order of their ids.
        is_copy = np.append(False, self.labels[1:] <= np.maximum.accumulate(self.labels)[:-1])
        labels = self.labels.copy()
        labels[is_copy] = min(labels.min(), 0) - 1 - np.arange(is_copy.sum())
        return replace(self, labels=labels)

    def shapes(self) -> Any:
        """Return each edge's points from its source to its target, as an Arrow list."""
        counts = np.abs(self.lasts - self.firsts) + 1
        steps = np.sign(self.lasts - self.firsts)
        offsets = np.append(0, np.cumsum(counts))
        # Entry k, which belongs to edge i, is the point firsts[i] + steps[i] * (k - offsets[i]).
        at = np.repeat(self.firsts - steps * offsets[:-1], counts)
        at += np.repeat(steps, counts) * np.arange(offsets[-1])
        points = pa.FixedSizeListArray.from_arrays(arrow_of(self.points[at].ravel()), 2)
        return pa.LargeListArray.from_arrays(arrow_of(offsets), points)


def cut(ways: pa.Table, ids: Longs, node_of: Longs, coordinates: Floats, stops: Any = ()) -> Roads:
    """Cut the ways into stretches, and make an edge for each direction that is open.

    `ways` has the lists `nodes`, and the speeds `along` and `against`. The points of all ways lie
    end to end. `node_of` gives each its node, which is an index into `ids` and `coordinates`.
    Ways are also cut at the nodes whose ids are among `stops`.
    """
    # A node that a way lists twice in a row counts once.
    way_of = numpy_of(pc.list_parent_indices(ways["nodes"]))
    is_new = (np.diff(node_of, prepend=-1) != 0) | (np.diff(way_of, prepend=-1) != 0)
    node_of = node_of[is_new]
    way_of = way_of[is_new]

    # A segment joins two consecutive points of one way, if the file has both.
    points = coordinates[node_of]
    distances = great_circle(points[:-1], points[1:])
    starts_segment = np.append((np.diff(way_of) == 0) & ~np.isnan(distances), False)
    ends_segment = np.roll(starts_segment, 1)

    # A node is a vertex if ways pass it more than once, or if a run of segments ends there.
    passes = np.bincount(node_of[starts_segment | ends_segment], minlength=len(ids))
    is_vertex = passes > np.where(np.isin(ids, stops), 0, 1)
    is_vertex[node_of[starts_segment != ends_segment]] = True
    vertex_of = np.cumsum(is_vertex, dtype=np.int32) - 1

    # A stretch runs along its way from one vertex to the next.
    at_vertex = is_vertex[node_of]
    starts = np.flatnonzero(at_vertex & starts_segment)
    ends = np.flatnonzero(at_vertex & ends_segment)
    lengths = distances[:0]
    if len(starts):
        lengths = np.add.reduceat(np.where(starts_segment[:-1], distances, 0), starts)

    # Each direction with a speed above 0 becomes an edge.
    way_speeds = np.column_stack([numpy_of(ways["along"]), numpy_of(ways["against"])])
    speeds = way_speeds[way_of[starts]]
    stretch, against = np.nonzero(speeds)
    bounds = np.column_stack([starts, ends])
    firsts = bounds[stretch, against]
    lasts = bounds[stretch, 1 - against]
    return Roads(
        labels=ids[is_vertex],
        coordinates=coordinates[is_vertex],
        sources=vertex_of[node_of[firsts]],
        targets=vertex_of[node_of[lasts]],
        lengths=lengths[stretch],
        speeds=speeds[stretch, against],
        ways=ways,
        way_rows=way_of[firsts],
        points=points,
        point_labels=ids[node_of],
        firsts=firsts,
        lasts=lasts,
    )
