"""Arrow and Parquet files: a table of edges, unless it is the native file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import numpy_of, pc, scalar_of, table_of
from ...graph.frames import edges_of_table
from ...graph.graph import graph_of
from ...graph.inner import changed, extras_of, positions_of
from ...runtime import memory
from ..errors import GraphFormatError
from ..foreign import refuse_foreign_columns
from ..options import Style
from ..sealed import require_intact
from ..source import Source
from ..tables.columns import columns_by_name
from ..tables.directions import COST, REVERSE_COST, direction_columns, with_directions
from ..tables.weights import about_gaps, without_gaps
from ..writing import edge_columns
from . import ARROW_STREAM
from .native import DIRECTED_KEY, STREETS_KEY, TRUTH, VERSION_KEY, graph_of_native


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
        is_stream = source.head.startswith(ARROW_STREAM)
        reader = pa.ipc.open_stream if is_stream else pa.ipc.open_file
        content = source.whole()
        if not is_stream:
            require_intact(content)
        table = reader(pa.py_buffer(content)).read_all()
        table.validate()
        metadata = table.schema.metadata or {}
        if STREETS_KEY in metadata:
            raise GraphFormatError(
                "it holds stored streets, which Streets.read and the streets commands open"
            )
        if VERSION_KEY not in metadata:
            table.validate(full=True)
            return _graph_of_edges(source, table)
        graph = graph_of_native(table)
    if source.options.edge_ids and extras_of(graph).edge_ids is None:
        edge_ids = positions_of(graph, slice(None)).astype(np.int64)
        graph = changed(graph, extras=replace(extras_of(graph), edge_ids=edge_ids))
    if source.directed(graph.directed) == graph.directed:
        return graph
    return graph.to_undirected() if graph.directed else changed(graph, directed=True)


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

    pq.write_table(table_of(edge_columns(graph), _direction(graph)), file)


def _direction(graph: Graph) -> dict[bytes, str]:
    return {DIRECTED_KEY: str(graph.directed).lower()}


def _graph_of_edges(source: Source, table: Any) -> Graph:
    if source.options.source is None:
        refuse_foreign_columns(table.column_names)
    columns = columns_by_name(source, table.column_names)
    roles = direction_columns(table.column_names, columns.weight)
    said = {role: _said(table.column(place), role) for role, place in roles.items()}
    missing = np.empty(0, np.int64)
    if columns.weight is not None:
        weights = table.column(columns.weight)
        gaps = weights.is_null(nan_is_null=True)
        missing = np.flatnonzero(numpy_of(gaps))
        if len(missing):
            if source.options.default_weight is None:
                raise GraphFormatError(f"row {missing[0]} has no weight; {about_gaps()}")
            zeroed = pc.if_else(gaps, scalar_of(0).cast(weights.type), weights)
            table = table.set_column(columns.weight, table.column_names[columns.weight], zeroed)
    ends = columns.source, columns.target
    edges = edges_of_table(table, *ends, columns.weight, relabel=source.options.relabel)
    edges, said = without_gaps(source, edges.numbered(source.options.edge_ids), said, missing)
    edges, directed = with_directions(source, edges, said, roles.get(COST, -1) == columns.weight)
    stated = TRUTH.get((table.schema.metadata or {}).get(DIRECTED_KEY, b""), directed)
    return graph_of(edges, source.directed(stated))


def _said(column: Any, role: str) -> Any:
    """Convert a column that tells directions to the form that `with_directions` takes."""
    if role in (COST, REVERSE_COST):
        return numpy_of(column.fill_null(scalar_of(-1)))
    plain = column.type.num_fields == 0
    texts = (column if plain else pa.nulls(len(column))).cast(pa.large_string())
    return texts.fill_null(scalar_of(""))
