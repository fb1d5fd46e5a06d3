"""Saving the rows of a result, which may have geometry."""

from collections.abc import Callable

import pyarrow as pa

from ...graph.arrow_arrays import numpy_of
from ...io import gis_writing
from ...io.source import suffix_of
from ...io.writing import replacing
from ..saving import write_table


def save_rows(
    rows: pa.Table,
    path: str,
    *,
    add_geometry: Callable[[pa.Table], pa.Table] | None,
    layer: str,
    credit: str,
    raw_labels: bool,
) -> None:
    """Write rows as the suffix says. `add_geometry` is for a format that cannot do without."""
    suffix = suffix_of(path)
    if add_geometry and suffix in (".geojson", ".gpkg"):
        rows = add_geometry(rows)
    if suffix == ".geojson":
        gis_writing.write_geojson(rows, path, credit)
    elif suffix == ".gpkg":
        gis_writing.write_geopackage(rows, path, layer, credit)
    elif suffix == ".parquet" and "geometry" in rows.column_names:
        gis_writing.write_geoparquet(rows, path)
    elif suffix == ".arrow":
        with replacing(path) as file, pa.ipc.new_file(file, rows.schema) as writer:
            writer.write_table(rows)
    else:
        columns = gis_writing.as_plain_columns(rows)
        if suffix == ".npy":
            columns = {name: numpy_of(column) for name, column in columns.items()}
        write_table(columns, path, raw_labels=raw_labels)
