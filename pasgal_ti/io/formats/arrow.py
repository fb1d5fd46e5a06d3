"""The native .arrow file (docs/formats.md), and tables of edges in Arrow or Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...graph import Graph, validate
from ...graph.frames import edges_of_table
from ...graph.graph import assemble, graph_of
from ...graph.inner import arc_weights, labels_of, out_rows
from ...graph.labels import Labels
from ...runtime import Array, memory
from ..errors import GraphFormatError
from ..fields import numpy_of
from ..options import Style
from ..source import Source
from ..tables.columns import columns_by_name
from ..tables.directions import COST, REVERSE_COST, direction_columns, with_directions
from ..tables.weights import about_gaps, without_gaps
from ..writing import edge_columns, label_column

VERSION = 1
VERSION_KEY, DIRECTED_KEY = b"pasgal_ti.version", b"pasgal_ti.directed"
_TRUTH = {b"true": True, b"false": False}


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError, OverflowError) as error:
        if isinstance(error, MemoryError):
            raise
        raise GraphFormatError(f"the {kind} file is truncated or corrupt ({error})") from None


def read_arrow(source: Source) -> Graph:
    with _parsing("Arrow"):
        is_stream = source.head.startswith(b"\xff\xff\xff\xff")
        reader = pa.ipc.open_stream if is_stream else pa.ipc.open_file
        table = reader(pa.py_buffer(source.whole())).read_all()
        table.validate()
        metadata = table.schema.metadata or {}
        if VERSION_KEY not in metadata:
            table.validate(full=True)
            return _graph_of_edges(source, table)
        version = metadata[VERSION_KEY].decode()
        if version != str(VERSION):
            raise GraphFormatError(
                f"it has format version {version}, and this release reads version {VERSION}; "
                "upgrade pasgal-ti"
            )
        graph = _native_graph(table, _TRUTH.get(metadata.get(DIRECTED_KEY, b"")))
    if source.directed(graph.directed) == graph.directed:
        return graph
    if graph.directed:
        return graph.to_undirected()
    return assemble(out_rows(graph), arc_weights(graph), True, labels_of(graph))


def _native_graph(table: Any, directed: bool | None) -> Graph:
    names = table.column_names
    if directed is None or names not in (["label", "targets"], ["label", "targets", "weights"]):
        raise GraphFormatError("its columns or metadata are not those of a pasgal-ti graph")
    label, *lists = (c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns)
    offsets, targets = _lists(lists[0], pa.int32())
    weights = None
    if lists[1:]:
        weight_offsets, weights = _lists(lists[1], pa.int32(), pa.int64(), pa.float64())
        if not np.array_equal(offsets, weight_offsets):
            raise GraphFormatError("its weights do not match its targets")
    rows, weights = validate.checked_rows(offsets, targets, weights, copy=False)
    facts = validate.inspect_rows(rows, weights, symmetry=not directed)
    if not facts.simple or not (directed or facts.symmetric):
        raise GraphFormatError("it is corrupt: its rows are unsorted, or an edge lacks its reverse")
    return assemble(rows, weights, directed, _labels(label))


def _lists(column: Any, *kinds: Any) -> tuple[Array, Array]:
    if not pa.types.is_list(column.type) or column.type.value_type not in kinds:
        raise GraphFormatError(f"a column has the type {column.type}")
    if column.null_count or column.values.null_count:
        raise GraphFormatError("a column has missing values")
    offsets = numpy_of(column.offsets) if len(column) else np.zeros(1, np.int32)
    return offsets, numpy_of(column.values)


def _labels(column: Any) -> Labels:
    if column.type not in (pa.int64(), pa.uint64(), pa.large_string()) or column.null_count:
        raise GraphFormatError(f"its labels have the type {column.type}, or some are missing")
    column.validate(full=True)
    if column.type == pa.large_string():
        values, rising = column.to_numpy(zero_copy_only=False), False
    else:
        values = numpy_of(column)
        rising = bool((values[1:] > values[:-1]).all())
    if not rising and len(pc.unique(column)) != len(column):
        raise GraphFormatError("two vertices have the same label")
    return Labels(values)


def write_arrow(graph: Graph, file: BinaryIO, style: Style) -> None:
    columns = {"label": label_column(graph)}
    for name, values in (("targets", out_rows(graph).targets), ("weights", arc_weights(graph))):
        if values is not None:
            columns[name] = pa.ListArray.from_arrays(out_rows(graph).offsets, values)
    batch = pa.record_batch(columns, metadata={VERSION_KEY: str(VERSION), **_direction(graph)})
    with pa.ipc.new_file(file, batch.schema) as writer:
        writer.write_batch(batch)


def read_parquet(source: Source) -> Graph:
    import pyarrow.parquet as pq

    with _parsing("Parquet"):
        file = pq.ParquetFile(pa.BufferReader(pa.py_buffer(source.whole())))
        memory.require(48 * file.metadata.num_rows, f"a table of {file.metadata.num_rows:,} edges")
        table = file.read()
        table.validate(full=True)
        return _graph_of_edges(source, table)


def write_parquet(graph: Graph, file: BinaryIO, style: Style) -> None:
    import pyarrow.parquet as pq

    pq.write_table(pa.table(edge_columns(graph), metadata=_direction(graph)), file)


def _direction(graph: Graph) -> dict[bytes, str]:
    return {DIRECTED_KEY: str(graph.directed).lower()}


def _graph_of_edges(source: Source, table: Any) -> Graph:
    columns = columns_by_name(source, table.column_names)
    roles = direction_columns(table.column_names, columns.weight)
    said = {role: _said(table.column(place), role) for role, place in roles.items()}
    missing = np.empty(0, np.int64)
    if columns.weight is not None:
        weights = table.column(columns.weight)
        gaps = weights.is_null(nan_is_null=True)
        if len(missing := np.flatnonzero(numpy_of(gaps))):
            if source.options.default_weight is None:
                raise GraphFormatError(f"row {missing[0]} has no weight; {about_gaps()}")
            zeroed = pc.if_else(gaps, pa.scalar(0).cast(weights.type), weights)
            table = table.set_column(columns.weight, table.column_names[columns.weight], zeroed)
    ends = columns.source, columns.target
    edges = edges_of_table(table, *ends, columns.weight, relabel=source.options.relabel)
    edges, said = without_gaps(source, edges, said, missing)
    edges, directed = with_directions(source, edges, said, roles.get(COST, -1) == columns.weight)
    stated = _TRUTH.get((table.schema.metadata or {}).get(DIRECTED_KEY, b""), directed)
    return graph_of(edges, source.directed(stated))


def _said(column: Any, role: str) -> Any:
    if role in (COST, REVERSE_COST):
        return column.fill_null(-1).to_numpy()
    plain = column.type.num_fields == 0
    return (column if plain else pa.nulls(len(column))).cast(pa.large_string()).fill_null("")
