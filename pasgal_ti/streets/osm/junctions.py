"""The graph of junctions, as `read` and `osm_tables` give it."""

import pyarrow as pa

from ...geo.geoarrow import geometry_field
from ...graph.arrow_arrays import numpy_of, table_of
from ...io.source import Source
from .roads import Roads, spelt_out
from .routing import routable_in
from .ways import details_of


def roads_in(source: Source) -> Roads:
    """Read the graph of junctions, which has no side roads."""
    return routable_in(source, for_routes=False).roads.with_distinct_labels()


def tables_of(roads: Roads) -> tuple[pa.Table, pa.Table]:
    """Return the vertices and the edges as `osm_tables` describes them."""
    is_oneway = numpy_of(roads.ways["along"]) * numpy_of(roads.ways["against"]) == 0
    edges = {
        "source": roads.labels[roads.sources],
        "target": roads.labels[roads.targets],
        **{name: spelt_out(column) for name, column in details_of(roads).items()},
        "oneway": is_oneway[roads.way_rows],
        "length": roads.lengths,
        "speed": roads.speeds,
        "travel_time": roads.travel_times,
    }
    shapes = roads.shapes()
    x, y = roads.coordinates.T.copy()
    vertices = table_of({"label": roads.labels, "x": x, "y": y})
    return vertices, table_of(edges).append_column(geometry_field(shapes, "linestring"), shapes)
