"""OpenStreetMap's street networks.

`stream` gets ways and nodes, and `current` drops the deleted ones. `profiles` says who may go
where, and `speeds` how fast. `ways` makes edges of the ways. `marks` reads what nodes and
relations add, such as barriers and turn restrictions. `routing` puts these and `ferries` together,
for `Streets` and for the graph of `junctions`, which `roads` cuts out of the ways.
"""

from typing import Any

from ...io.options import Options, checked
from ...io.source import opened
from ...lazy import importing


def osm_tables(
    path: Any, *, network: str = "drive", max_expansion: float | None = None
) -> tuple[Any, Any]:
    """Read an OpenStreetMap file's street network as two Arrow tables.

    Parameters
    ----------
    path : path-like or binary file
    network : str
        "drive", "bike" or "walk".
    max_expansion : float, optional
        As in `read`.

    Returns
    -------
    vertices : pyarrow.Table
        The columns label, x and y, with the vertices in the order that `read` gives them.
    edges : pyarrow.Table
        A row for each direction of each stretch: source, target, way, name, highway, oneway,
        length (m), speed (km/h), travel_time (s), and geometry as a GeoArrow line.
    """
    with importing:
        from .junctions import roads_in, tables_of

    with opened(path, checked(Options(network=network, max_expansion=max_expansion))) as source:
        return tables_of(roads_in(source))
