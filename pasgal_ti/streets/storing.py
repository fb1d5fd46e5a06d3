"""A prepared map as a file: an Arrow table of one row, with a list for each array.

Every later release must open it, so no name here may change. `earlier` describes versions 1 and 2.

- `network.*`, `lines.*`, `labels.*` and `details.*` are the fields of `Network`. Text is stored as
  `codes` into the JSON list `texts`.
- `graph.*` has the rows of `Turns` or `Footways`, and `moves.*` their other arrays.
- `hierarchy.*` is their hierarchy by time, if they have one.
- `segments.*` and `stretches.*` serve for snapping.

The metadata has the version, a checksum, and as JSON all that is no array.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from ..graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, scalar_of
from ..graph.inner import changed, stored_hierarchy
from ..hierarchy.structure import Hierarchy
from ..io.errors import GraphFormatError
from ..io.formats.native import STREETS_KEY
from ..io.sealed import require_intact, write_sealed
from ..parallel.csr import Csr
from ..runtime import Array
from . import earlier
from .atlas import Atlas
from .metric import Metric
from .moves import Footways, Moves, Turns
from .network import APPROACH_SPEED, NONE, Network
from .polylines import MeasuredLines
from .scale import Scale
from .segments import SegmentTree
from .soundness import require_sound_moves, require_sound_network, require_sound_scale

VERSION = 3
ABOUT_KEY = b"pasgal_ti.about"
CHECKSUM_KEY = b"pasgal_ti.checksum"  # Version 1 has this in place of a seal.
_OF_NETWORK = "ends", "is_sealed", "stretches", "sides", "metres", "seconds"
_OF_SEGMENTS = "starts", "lines", "boxes"

Arrays = Mapping[str, Array]


def write_atlas(atlas: Atlas, file: BinaryIO) -> None:
    network, metric = atlas.network, atlas.by_time
    graph, moves = metric.graph, metric.moves
    groups = {
        "network": {name: getattr(network, name) for name in _OF_NETWORK},
        "lines": vars(network.lines),
        "labels": _encoded(network.labels),
        **{f"details.{name}": _encoded(column) for name, column in network.details.items()},
        "moves": {name: own for name, own in vars(moves).items() if isinstance(own, np.ndarray)},
        "segments": {name: getattr(atlas.segments, name) for name in _OF_SEGMENTS},
        "stretches": {"is_mainland": atlas.is_mainland},
        "graph": vars(moves.rows),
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
        "approach_speed": network.approach_speed,
        "details": list(network.details),
        "scale": vars(metric.scale),
        "shapes": {name: array.shape for name, array in arrays.items()},
    }
    metadata = {STREETS_KEY: str(VERSION).encode(), ABOUT_KEY: json.dumps(about).encode()}
    columns = [
        pa.LargeListArray.from_arrays(arrow_of(np.array([0, array.size])), arrow_of(array.ravel()))
        for array in arrays.values()
    ]
    write_sealed(file, pa.RecordBatch.from_arrays(columns, list(arrays), metadata=metadata))


def read_atlas(content: Any) -> Atlas:
    """Check the bytes of a file, and make an atlas of arrays that lie within them."""
    try:
        reader = pa.ipc.open_file(pa.py_buffer(content))
        metadata = reader.schema.metadata or {}
        version = _version_in(metadata)
        if not require_intact(content) and version > 1:
            raise ValueError("it lacks its checksum")
        table = reader.read_all()
        table.validate()
        arrays = {name: numpy_of(table[name].chunk(0).values) for name in table.column_names}
        if version == 1:
            if earlier.checksum_of_version_1(metadata[ABOUT_KEY], arrays) != metadata[CHECKSUM_KEY]:
                raise ValueError("it does not match its checksum")
        about = json.loads(metadata[ABOUT_KEY])
        shapes = about["shapes"]
        aligned = {name: np.require(array, requirements="A") for name, array in arrays.items()}
        arrays = {name: aligned[name].reshape(shapes[name]) for name in shapes}
        return _atlas_of(arrays, about, version)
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


def _version_in(metadata: Mapping[bytes, bytes]) -> int:
    if STREETS_KEY not in metadata:
        raise GraphFormatError(
            "this Arrow file holds no stored streets; a graph lacks their turns and lines, so "
            "prepare them from the map itself"
        )
    if not 1 <= (version := int(metadata[STREETS_KEY])) <= VERSION:
        raise GraphFormatError(
            f"it has format version {version}, and this release reads up to version {VERSION}; "
            "upgrade pasgal-ti"
        )
    return version


def _atlas_of(arrays: Arrays, about: Mapping[str, Any], version: int) -> Atlas:
    if version == 1:
        arrays = dict(arrays)
        arrays["network.is_sealed"] = arrays.pop("network.is_ferry")
        about = {"approach_speed": APPROACH_SPEED, **about}
    network = _network_of(arrays, about)
    moves, hierarchy = _group(arrays, "moves"), _group(arrays, "hierarchy")
    rows = Csr(arrays["graph.offsets"], arrays["graph.targets"])
    if version == 1:
        old = earlier.moves_of_version_1(moves)
        network = network.with_own_pace()
        return Atlas.around(earlier.converted(network, old, hierarchy, rows.num_vertices))
    if version == 2:
        metric = earlier.converted(network, moves, hierarchy, rows.num_vertices)
    else:
        metric = _metric_of(network, _moves_of(network, rows, moves), hierarchy, about)

    segments = SegmentTree(network.lines.points, **_group(arrays, "segments"))
    segments.require_sound(len(network.ends))
    is_mainland = arrays["stretches.is_mainland"]
    if is_mainland.dtype != bool or is_mainland.shape != network.is_sealed.shape:
        raise ValueError("its islands do not fit its stretches")
    return Atlas(metric, segments, is_mainland)


def _network_of(arrays: Arrays, about: Mapping[str, Any]) -> Network:
    network = Network(
        about["network"],
        about["credit"],
        labels=_decoded(_group(arrays, "labels")),
        lines=MeasuredLines(**_group(arrays, "lines")),
        details={name: _decoded(_group(arrays, f"details.{name}")) for name in about["details"]},
        approach_speed=float(about["approach_speed"]),
        **_group(arrays, "network"),
    )
    require_sound_network(network)
    return network


def _moves_of(network: Network, rows: Csr, arrays: Arrays) -> Moves:
    is_walk = network.mode == "walk"
    moves = (
        Footways(rows, **arrays) if is_walk else Turns(rows, **arrays, num_edges=network.num_edges)
    )
    require_sound_moves(moves, network)
    return moves


def _metric_of(
    network: Network, moves: Moves, hierarchy: Arrays, about: Mapping[str, Any]
) -> Metric:
    """The graph's weights are not stored, since they follow from the edges and the moves."""
    scale = Scale(**about["scale"])
    require_sound_scale(scale)
    metric = Metric.scaled(network, moves, scale)
    if not hierarchy:
        return metric
    checked = Hierarchy.of_arrays(hierarchy, moves.rows.num_vertices)
    return replace(metric, graph=changed(metric.graph, hierarchy=checked))


def _group(arrays: Arrays, name: str) -> dict[str, Array]:
    members = (key for key in arrays if key.startswith(f"{name}."))
    return {key.removeprefix(f"{name}."): arrays[key] for key in members}


def _encoded(column: Any) -> dict[str, Array]:
    """Store numbers as they are, and text as codes for a JSON list of its distinct values."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return {"numbers": numpy_of(column)}
    coded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    texts = json.dumps([str(text) for text in coded.dictionary.to_pylist()])
    codes = numpy_of(coded.indices.fill_null(scalar_of(np.int32(NONE))))
    return {"codes": codes, "texts": np.frombuffer(texts.encode(), np.uint8)}


def _decoded(arrays: Arrays) -> Any:
    if "numbers" in arrays:
        return arrow_of(arrays["numbers"])
    texts = arrow_texts(json.loads(arrays["texts"].tobytes())).cast(pa.string())
    codes = arrays["codes"]
    if not ((codes >= NONE) & (codes < len(texts))).all():
        raise ValueError("the code of a text is out of range")
    return pa.DictionaryArray.from_arrays(arrow_of(np.ma.masked_equal(codes, NONE, False)), texts)
