"""A prepared map as a file: an Arrow table of one row, with a list for each array.

docs/formats.md has the layout. Every later release must open it, so no name here may change.
"""

import json
import zlib
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from ..graph import Graph
from ..graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, scalar_of
from ..graph.hierarchy.structure import Hierarchy
from ..graph.inner import arc_weights, changed, out_rows, stored_hierarchy
from ..io.errors import GraphFormatError
from ..io.formats.native import STREETS_KEY
from ..runtime import Array
from .atlas import Atlas
from .metric import Metric, Scale
from .moves import Moves
from .network import NONE, Network
from .polylines import MeasuredLines
from .segments import SegmentTree

VERSION = 1
ABOUT_KEY = b"pasgal_ti.about"
CHECKSUM_KEY = b"pasgal_ti.checksum"
_OF_NETWORK = "ends", "is_ferry", "stretches", "sides", "metres", "seconds"
_OF_SEGMENTS = "starts", "lines", "boxes"

Arrays = Mapping[str, Array]


def write_atlas(atlas: Atlas, file: BinaryIO) -> None:
    network, metric = atlas.network, atlas.by_time
    graph, rows = metric.graph, out_rows(metric.graph)
    groups = {
        "network": {name: getattr(network, name) for name in _OF_NETWORK},
        "lines": vars(network.lines),
        "labels": _encoded(network.labels),
        **{f"details.{name}": _encoded(column) for name, column in network.details.items()},
        "moves": vars(metric.moves),
        "segments": {name: getattr(atlas.segments, name) for name in _OF_SEGMENTS},
        "graph": {"offsets": rows.offsets, "targets": rows.targets, "weights": arc_weights(graph)},
        "hierarchy": stored_hierarchy(graph).arrays() if graph.has_hierarchy else {},
    }
    arrays = {
        f"{group}.{name}": np.asarray(array)
        for group, members in groups.items()
        for name, array in members.items()
    }
    about = {
        "network": network.mode,
        "credit": network.credit,
        "details": list(network.details),
        "scale": vars(metric.scale),
        "shapes": {name: array.shape for name, array in arrays.items()},
    }
    metadata = {STREETS_KEY: str(VERSION).encode(), ABOUT_KEY: json.dumps(about).encode()}
    metadata[CHECKSUM_KEY] = _checksum(metadata[ABOUT_KEY], arrays)
    columns = [
        pa.LargeListArray.from_arrays(arrow_of(np.array([0, array.size])), arrow_of(array.ravel()))
        for array in arrays.values()
    ]
    batch = pa.RecordBatch.from_arrays(columns, list(arrays), metadata=metadata)
    options = pa.ipc.IpcWriteOptions(allow_64bit=True)
    with pa.ipc.new_file(file, batch.schema, options=options) as writer:
        writer.write_batch(batch)


def read_atlas(content: Any) -> Atlas:
    """Check the bytes of a file, and make an atlas of arrays that lie within them."""
    try:
        table = pa.ipc.open_file(pa.py_buffer(content)).read_all()
        metadata = table.schema.metadata or {}
        _require_our_version(metadata)
        table.validate()
        arrays = {name: numpy_of(table[name].chunk(0).values) for name in table.column_names}
        if _checksum(metadata[ABOUT_KEY], arrays) != metadata[CHECKSUM_KEY]:
            raise ValueError("it does not match its checksum")
        about = json.loads(metadata[ABOUT_KEY])
        shapes = about["shapes"]
        aligned = {name: np.require(array, requirements="A") for name, array in arrays.items()}
        return _atlas_of({name: aligned[name].reshape(shapes[name]) for name in shapes}, about)
    except (GraphFormatError, MemoryError):
        raise
    except (
        pa.ArrowException,
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ) as error:
        raise GraphFormatError(f"the stored streets are truncated or corrupt ({error})") from None


def _require_our_version(metadata: Mapping[bytes, bytes]) -> None:
    if STREETS_KEY not in metadata:
        raise GraphFormatError(
            "this Arrow file holds no stored streets; a graph lacks their turns and lines, so "
            "prepare them from the map itself"
        )
    if (version := int(metadata[STREETS_KEY])) != VERSION:
        raise GraphFormatError(
            f"it has format version {version}, and this release reads up to version {VERSION}; "
            "upgrade pasgal-ti"
        )


def _atlas_of(arrays: Arrays, about: Mapping[str, Any]) -> Atlas:
    def group(name: str) -> dict[str, Array]:
        members = (key for key in arrays if key.startswith(f"{name}."))
        return {key.removeprefix(f"{name}."): arrays[key] for key in members}

    lines = MeasuredLines(**group("lines"))
    network = Network(
        about["network"],
        about["credit"],
        labels=_decoded(group("labels")),
        lines=lines,
        details={name: _decoded(group(f"details.{name}")) for name in about["details"]},
        **group("network"),
    )
    rows = group("graph")
    graph = Graph.from_csr(rows["offsets"], rows["targets"], rows["weights"], copy=False)
    if hierarchy := group("hierarchy"):
        graph = changed(graph, hierarchy=Hierarchy.of_arrays(hierarchy, graph.num_vertices))
    metric = Metric(network, Moves(**group("moves")), Scale(**about["scale"]), graph)
    segments = SegmentTree(lines.points, **group("segments"))
    segments.require_sound(len(network.ends))
    return Atlas(metric, segments)


def _checksum(about: bytes, arrays: Arrays) -> bytes:
    total = zlib.crc32(about)
    for array in arrays.values():
        total = zlib.crc32(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data, total)
    return f"{total:08x}".encode()


def _encoded(column: Any) -> dict[str, Array]:
    """Store numbers as they are, and text as codes for a JSON list of its distinct values."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return {"numbers": numpy_of(column)}
    coded = column.dictionary_encode()
    texts = json.dumps([str(text) for text in coded.dictionary.to_pylist()])
    codes = numpy_of(coded.indices.fill_null(scalar_of(np.int32(NONE))))
    return {"codes": codes, "texts": np.frombuffer(texts.encode(), np.uint8)}


def _decoded(arrays: Arrays) -> Any:
    if "numbers" in arrays:
        return arrow_of(arrays["numbers"])
    texts = arrow_texts([*json.loads(arrays["texts"].tobytes()), None]).cast(pa.string())
    return texts.take(arrow_of(arrays["codes"] % len(texts)))
