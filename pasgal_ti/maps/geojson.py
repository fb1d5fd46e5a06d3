"""GeoJSON (RFC 7946): a feature for each point, edge or route."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.inner import extras_of
from ..io.writing import replacing
from ..registry.drawing import Layer
from ..runtime import Array
from .shapes import lines_between


def _for_json(column: Array) -> list[Any]:
    """Convert a column to a list. JSON has no infinity or NaN, so those become None."""
    return (np.ma.masked_invalid(column) if column.dtype.kind == "f" else column).tolist()


def _features(graph: Graph, layer: Layer) -> Iterator[dict[str, Any]]:
    ends = layer.ends
    is_line = len(ends) == 2
    shapes = lines_between(graph, *ends) if is_line else np.asarray(graph.coordinates)[ends[0]]
    if layer.is_one_line:
        # The edges of a route are joined, without repeating the point where two of them meet.
        shapes = [np.concatenate([shapes[0][:1], *(line[1:] for line in shapes)])]
        ends = ends[0][:1], ends[1][-1:]
    names = ("source", "target") if is_line else ("label",)
    columns = {name: graph.labels[vertices] for name, vertices in zip(names, ends, strict=True)}
    columns |= layer.columns
    for shape, *values in zip(shapes, *map(_for_json, columns.values()), strict=True):
        yield {
            "type": "Feature",
            "geometry": {
                "type": "LineString" if is_line else "Point",
                "coordinates": shape.tolist(),
            },
            "properties": {"kind": layer.name, **dict(zip(columns, values, strict=True))},
        }


def write_geojson(graph: Graph, layers: Sequence[Layer], path: str) -> None:
    if not extras_of(graph).geographic:
        raise ValueError(
            f"cannot write {path!r}: GeoJSON is in longitude and latitude, and the graph's x and y "
            "are in a plane; write a .csv or draw it with --plot"
        )
    collection = {"type": "FeatureCollection"}
    if credit := extras_of(graph).credit:
        collection["attribution"] = credit
    # The object is left open, so that the features can be written one at a time.
    opening = json.dumps(collection).removesuffix("}")
    with replacing(path) as file:
        file.write(f'{opening}, "features": ['.encode())
        separator = "\n"
        for layer in layers:
            for feature in _features(graph, layer):
                file.write((separator + json.dumps(feature, default=str)).encode())
                separator = ",\n"
        file.write(b"\n]}\n")
