"""Saving a command's rows."""

import sys
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from ...geo import writing as gis_writing
from ...graph.arrow_arrays import arrow_of, arrow_texts, numpy_of, pc, table_of
from ...io.source import suffix_of
from ...io.tables.dialect import AWKWARD, TableDialect, guarded, unguarded
from ...io.writing import quoted, replacing, write_lines
from ...runtime import Array
from ..wording import printable
from .maps import Columns


def write_layers(layers: dict[str, pa.Table], path: str, credit: str) -> None:
    """Write tables with geometry as GeoJSON or as a GeoPackage."""
    if suffix_of(path) == ".geojson":
        gis_writing.write_geojson(layers.values(), path, credit)
    else:
        gis_writing.write_geopackage(layers, path, credit)


def write_rows(rows: Columns | pa.Table, path: str, *, raw_labels: bool) -> None:
    """Write rows in the format that the path's suffix names. An Arrow table may have geometry."""
    suffix = suffix_of(path)
    if suffix == ".arrow":
        table = rows if isinstance(rows, pa.Table) else table_of(rows)
        with replacing(path) as file, pa.ipc.new_file(file, table.schema) as writer:
            writer.write_table(table)
    elif not isinstance(rows, pa.Table):
        _write_columns(rows, path, raw_labels)
    elif suffix == ".parquet" and "geometry" in rows.column_names:
        gis_writing.write_geoparquet(rows, path)
    else:
        columns = gis_writing.as_plain_columns(rows)
        if suffix == ".npy":
            columns = {name: numpy_of(column) for name, column in columns.items()}
        _write_columns(columns, path, raw_labels)


def _write_columns(columns: Columns, path: str, raw_labels: bool) -> None:
    suffix = suffix_of(path)
    with replacing(path) as file:
        if suffix == ".npy":
            # A column without a name is a whole matrix, which is saved as it is.
            np.save(file, columns[""] if "" in columns else _records(columns))
        elif suffix == ".parquet":
            import pyarrow.parquet as pq

            pq.write_table(table_of(columns), file)
        else:
            on_terminal = sys.stdout.isatty() if path == "-" else file.isatty()
            arrays = {name: arrow_of(column) for name, column in columns.items()}
            delimiter = "\t" if suffix in (".tsv", ".txt") else ","
            _write_text(file, arrays, delimiter, raw_labels, on_terminal)


def _records(columns: Columns) -> Array:
    """Join columns into a record array. A missing text is empty, and a missing number -1."""
    plain = [
        np.ma.filled(c, "").astype(str) if c.dtype == object else np.ma.filled(c, -1)
        for c in columns.values()
    ]
    kinds = [(name, column.dtype) for name, column in zip(columns, plain, strict=True)]
    return np.asarray(np.rec.fromarrays(plain, kinds))


def _harmless(texts: Any, raw_labels: bool, on_terminal: bool) -> Any:
    """Escape labels or headings, so that neither a spreadsheet nor a terminal obeys them."""
    texts = texts if raw_labels else guarded(texts)
    if not on_terminal:
        return texts
    return arrow_texts(
        [text and printable(text.replace("\\", "\\\\")) for text in texts.to_pylist()]
    )


def _write_text(
    file: BinaryIO, arrays: dict[str, Any], delimiter: str, raw_labels: bool, on_terminal: bool
) -> None:
    dialect = TableDialect.COMMON
    for name, labels in arrays.items():
        if labels.type != pa.large_string():
            continue
        if raw_labels and not unguarded(labels).equals(labels):
            dialect = TableDialect.RAW
        texts = _harmless(labels, raw_labels, on_terminal)
        arrays[name] = pc.if_else(pc.match_substring_regex(texts, AWKWARD), quoted(texts), texts)
    names = _harmless(arrow_texts(list(arrays)), raw_labels, on_terminal)
    file.write(dialect.header(names.to_pylist(), delimiter))
    write_lines(file, list(arrays.values()), delimiter, keeps_type=False)
