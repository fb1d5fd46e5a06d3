"""Arrow and Parquet files: a table of edges, unless it is the native file."""

from dataclasses import replace
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import table_of
from ...graph.inner import as_directed, changed, extras_of, positions_of
from ...lazy import importing
from ..errors import GraphFormatError
from ..foreign import refuse_foreign_columns
from ..options import Style
from ..sealed import require_intact
from ..signatures import ARROW_STREAM, DIRECTED_KEY
from ..source import Source
from ..tables.columnar import ColumnarTable, parsing
from ..tables.edges import EdgeTable
from .edge_list import table_columns
from .native import STREETS_KEY, VERSION_KEY, graph_of_native


def read_arrow(source: Source) -> Graph:
    with parsing("Arrow"):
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
            return _graph_of_edges(ColumnarTable.in_memory(source, table))
        graph = graph_of_native(table)
    if source.options.edge_ids and extras_of(graph).edge_ids is None:
        edge_ids = positions_of(graph, slice(None)).astype(np.int64)
        graph = changed(graph, extras=replace(extras_of(graph), edge_ids=edge_ids))
    if source.directed(graph.directed) == graph.directed:
        return graph
    return graph.to_undirected() if graph.directed else as_directed(graph)


def read_parquet(source: Source) -> Graph:
    with parsing("Parquet"):
        return _graph_of_edges(ColumnarTable.of_parquet(source, pa.py_buffer(source.whole())))


def write_parquet(graph: Graph, file: BinaryIO, style: Style) -> None:
    with importing:
        import pyarrow.parquet as pq

    metadata = {DIRECTED_KEY: str(graph.directed).lower()}
    pq.write_table(table_of(table_columns(graph), metadata), file)


def _graph_of_edges(table: ColumnarTable) -> Graph:
    if table.source.options.source is None:
        refuse_foreign_columns(table.names)
    return EdgeTable(table).graph()
