"""OpenStreetMap's .osm.pbf and .osm files."""

from ...graph import Graph
from ...graph.edges import Edges
from ...graph.extras import OSM_CREDIT, Extras
from ...graph.inner import graph_of
from ...graph.labels import Labels
from ...io.errors import GraphFormatError
from ...io.source import Source
from .junctions import roads_in


def read(source: Source) -> Graph:
    options = source.options
    if options.weight not in (None, "length", "travel_time") and options.weight is not False:
        raise GraphFormatError(
            f"a street's weight is length or travel_time, not {options.weight!r}"
        )
    roads = roads_in(source)
    timed = options.weight == "travel_time"
    unit = "travel times in seconds" if timed else "lengths in metres"
    source.assume(f"the network is {options.network or 'drive'!r}, with {unit}")
    weights = roads.travel_times if timed else roads.lengths
    edges = Edges(roads.sources, roads.targets, weights, Labels(roads.labels), ways=roads.stretches)
    shapes = roads.shapes() if options.shapes else None
    extras = Extras(None, roads.coordinates, True, OSM_CREDIT, shapes)
    return graph_of(
        edges.numbered(options.edge_ids or options.shapes), source.directed(True), extras
    )
