"""The native file: an Arrow table with a row for each vertex. docs/formats.md has its columns.

In those of a hierarchy, row r describes the vertex of rank r: which vertex that is (`order`), its
parent in the elimination tree, and its shortcuts `up` to its ancestors and `down` from them. The
latter are absent if they are the same.
"""

import zlib
from collections.abc import Mapping
from itertools import chain
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from ...graph import Graph, validate
from ...graph.arrow_arrays import arrow_of, numpy_of
from ...graph.aside import SetAside
from ...graph.extras import Extras, checked_coordinates
from ...graph.inner import (
    arc_weights,
    assemble,
    changed,
    extras_of,
    out_rows,
    set_aside,
    stored_hierarchy,
)
from ...graph.labels import Labels
from ...hierarchy.structure import SIDES, Hierarchy
from ...parallel.csr import Csr
from ...runtime import Array, memory
from ..errors import GraphFormatError
from ..options import Style
from ..sealed import SEAL_KEY, write_sealed
from ..signatures import DIRECTED_KEY
from ..writing import label_column

NEWEST = 3
VERSION_KEY = b"pasgal_ti.version"
GEOGRAPHIC_KEY = b"pasgal_ti.geographic"
CREDIT_KEY = b"pasgal_ti.credit"
UNDECIDED_KEY = b"pasgal_ti.undecided"
# Version 2 has this checksum of its hierarchy and edges. From version 3 on, the file is sealed.
CHECKSUM_KEY = b"pasgal_ti.checksum"
STREETS_KEY = b"pasgal_ti.streets"  # Stored streets are an Arrow file too, with their own layout.
TRUTH = {b"true": True, b"false": False}
_SHORTCUTS = {"depths": [pa.uint16()], "lengths": [pa.int32(), pa.float64()], "vias": [pa.int32()]}
# The columns come in these groups, in this order. All groups but the first may be absent.
_GROUPS = (
    ["label", "targets"],
    ["weights"],
    ["edge_ids"],
    ["x", "y"],
    ["order", "parents", *(f"up_{name}" for name in _SHORTCUTS)],
    [f"down_{name}" for name in _SHORTCUTS],
    ["aside"],
)
# Each version has so many of the groups.
_GROUPS_OF_VERSION = {"1": 2, "2": 6, "3": 7}


def graph_of_native(table: Any) -> Graph:
    """Check a native file's table, and make a graph of its arrays."""
    metadata = table.schema.metadata
    names = table.column_names
    version = metadata[VERSION_KEY].decode()
    directed = TRUTH.get(metadata.get(DIRECTED_KEY, b""))
    if version not in _GROUPS_OF_VERSION:
        raise GraphFormatError(
            f"it has format version {version}, and this release reads up to version {NEWEST}; "
            "upgrade pasgal-ti"
        )
    groups = [group for group in _GROUPS[: _GROUPS_OF_VERSION[version]] if group[0] in names]
    has_hierarchy = "order" in names
    has_checksum = (
        SEAL_KEY in metadata if version == "3" else has_hierarchy == (CHECKSUM_KEY in metadata)
    )
    fits = names == list(chain(*groups)) and "label" in names and has_checksum
    if directed is None or not fits or ("down_vias" in names and not has_hierarchy):
        raise GraphFormatError("its columns or metadata are not those of a pasgal-ti graph")
    columns = {
        name: column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        for name, column in zip(names, table.columns, strict=True)
    }
    offsets, targets = _lists(columns["targets"], pa.int32())
    stored = _by_arc(columns.get("weights"), offsets, pa.int32(), pa.int64(), pa.float64())
    rows, weights = validate.checked_rows(offsets, targets, stored, copy=False)
    if "aside" in names:
        # Checking narrows whole weights, but those set aside may need all the bits.
        weights = stored
    facts = validate.inspect_rows(rows, weights, symmetry=not directed)
    if not facts.simple or not (directed or facts.symmetric):
        raise GraphFormatError("it is corrupt: its rows are unsorted, or an edge lacks its reverse")
    geographic = metadata.get(GEOGRAPHIC_KEY) == b"true"
    points = None
    if "x" in names:
        xy = np.column_stack([_plain(columns[name], pa.float64()) for name in "xy"])
        points = checked_coordinates(xy, rows.num_vertices, geographic)
    ids = _by_arc(columns.get("edge_ids"), offsets, pa.int64())
    credit = metadata.get(CREDIT_KEY, b"").decode()
    undecided = metadata.get(UNDECIDED_KEY, b"").decode()
    extras = Extras(ids, points, geographic, credit, undecided=undecided)
    graph = assemble(rows, weights, directed, _labels(columns["label"]), None, extras)
    hierarchy = _hierarchy(graph, columns, metadata.get(CHECKSUM_KEY)) if has_hierarchy else None
    aside = _aside(graph, columns["aside"]) if "aside" in names else None
    return changed(graph, hierarchy=hierarchy, aside=aside)


def _aside(graph: Graph, column: Any) -> SetAside:
    """Load the rows that were set aside. Each is a loop, or lies beside an edge of the graph."""
    weights = arc_weights(graph)
    kinds = {"targets": pa.int32(), "ids": pa.int64(), "strands": pa.int32()}
    if weights is not None:
        kinds["weights"] = pa.from_numpy_dtype(weights.dtype)
    offsets = _offsets(column)
    fields = column.values
    names = {field.name for field in fields.type} if pa.types.is_struct(fields.type) else set()
    if names | {"ids", "strands"} != kinds.keys() or offsets[0] or offsets[-1] != len(fields):
        raise GraphFormatError("its column aside is not that of a pasgal-ti graph")
    values = {name: _plain(fields.field(name), kinds[name]) for name in names}
    validate.require_below(values["targets"], graph.num_vertices, "targets")
    aside = SetAside(Csr(offsets, values["targets"]).sources(), **values)
    has_edge = (aside.arcs_in(out_rows(graph)) >= 0) | aside.is_loop()
    if not has_edge.all() or validate.first_nan(aside.weights) is not None:
        raise GraphFormatError("it is corrupt: a parallel edge lies beside no edge, or weighs NaN")
    return aside


def _hierarchy(graph: Graph, columns: dict[str, Any], checksum: bytes | None) -> Hierarchy:
    """Load the hierarchy. Checking its structure protects the kernels, and its sum the answers."""
    arrays = {name: _plain(columns[name], pa.int32()) for name in ("order", "parents")}
    for side in (side for side in SIDES if f"{side}_vias" in columns):
        offsets = arrays[f"{side}_offsets"] = _lists(columns[f"{side}_depths"], pa.uint16())[0]
        for name, kinds in _SHORTCUTS.items():
            arrays[f"{side}_{name}"] = np.asarray(
                _by_arc(columns[f"{side}_{name}"], offsets, *kinds)
            )
    if checksum is not None and _checksum(graph, arrays) != checksum:
        raise GraphFormatError("it is corrupt: its hierarchy and edges do not match their checksum")
    return Hierarchy.of_arrays(arrays, graph.num_vertices)


def _checksum(graph: Graph, arrays: Mapping[str, Array]) -> bytes:
    total = 0
    rows = out_rows(graph)
    for array in (
        rows.offsets.astype(np.int32, copy=False),
        rows.targets,
        arc_weights(graph),
        *arrays.values(),
    ):
        total = zlib.crc32(b"" if array is None else array.data, total)
    return f"{total:08x}".encode()


def _plain(column: Any, *kinds: Any) -> Array:
    if column.type not in kinds or column.null_count:
        raise GraphFormatError(f"a column has the type {column.type}, or missing values")
    return np.require(numpy_of(column), requirements="A")


def _lists(column: Any, *kinds: Any) -> tuple[Array, Array]:
    return _offsets(column), _plain(column.values, *kinds)


def _offsets(column: Any) -> Array:
    if (
        not (pa.types.is_list(column.type) or pa.types.is_large_list(column.type))
        or column.null_count
    ):
        raise GraphFormatError(f"a column has the type {column.type}, or missing values")
    return numpy_of(column.offsets) if len(column) else np.zeros(1, np.int32)


def _by_arc(column: Any, offsets: Array, *kinds: Any) -> Array | None:
    if column is None:
        return None
    own, values = _lists(column, *kinds)
    if not np.array_equal(own, offsets) or len(values) != offsets[-1]:
        raise GraphFormatError("its lists for one vertex differ in length")
    return values


def _labels(column: Any) -> Labels:
    if column.type not in (pa.int64(), pa.uint64(), pa.large_string()) or column.null_count:
        raise GraphFormatError(f"its labels have the type {column.type}, or some are missing")
    column.validate(full=True)
    values = numpy_of(column)
    rising = values.dtype != object and (values[1:] > values[:-1]).all()
    if not rising and len(column.unique()) != len(column):
        raise GraphFormatError("two vertices have the same label")
    return Labels(values)


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    rows, extras = out_rows(graph), extras_of(graph)
    columns = {"label": label_column(graph)}
    metadata = {
        VERSION_KEY: str(NEWEST).encode(),
        DIRECTED_KEY: str(graph.directed).lower().encode(),
    }
    for name, values in (
        ("targets", rows.targets),
        ("weights", arc_weights(graph)),
        ("edge_ids", extras.edge_ids),
    ):
        if values is not None:
            columns[name] = _as_lists(rows.offsets, values)
    if extras.coordinates is not None:
        columns |= {"x": extras.coordinates[:, 0].copy(), "y": extras.coordinates[:, 1].copy()}
        metadata |= {
            GEOGRAPHIC_KEY: str(extras.geographic).lower().encode(),
            CREDIT_KEY: extras.credit.encode(),
        }
    if extras.undecided:
        metadata[UNDECIDED_KEY] = extras.undecided.encode()
    if graph.has_hierarchy:
        arrays = stored_hierarchy(graph).arrays()
        for name, values in arrays.items():
            side, _, part = name.partition("_")
            if part != "offsets":
                columns[name] = _as_lists(arrays[f"{side}_offsets"], values) if part else values
    if aside := set_aside(graph):
        columns["aside"] = _by_source(aside, graph.num_vertices)
    arrow_columns = list(map(arrow_of, columns.values()))
    write_sealed(file, pa.RecordBatch.from_arrays(arrow_columns, list(columns), metadata=metadata))


def _by_source(aside: SetAside, size: int) -> Any:
    fields = aside.where(np.argsort(aside.sources, kind="stable")).columns()
    offsets = np.append(0, np.cumsum(np.bincount(fields.pop("sources"), minlength=size)))
    rows = pa.StructArray.from_arrays(list(map(arrow_of, fields.values())), list(fields))
    return _as_lists(offsets, rows)


def _as_lists(offsets: Array, values: Any) -> Any:
    if len(values) > memory.INDEX_LIMIT:
        return pa.LargeListArray.from_arrays(
            arrow_of(offsets.astype(np.int64, copy=False)), arrow_of(values)
        )
    return pa.ListArray.from_arrays(
        arrow_of(offsets.astype(np.int32, copy=False)), arrow_of(values)
    )
