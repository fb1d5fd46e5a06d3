"""Points and lines keep their coordinates in each format, and missing ones become null."""

import json

import geopandas
import numpy as np
import pyarrow as pa
import pytest
import shapely

from pasgal_ti.geo import writing

A, B, NOWHERE = [13.377704123456789, 52.516275], [-0.1, 1e-7], [np.nan, np.nan]
POINTS = [A, NOWHERE, B], [shapely.Point(A), None, shapely.Point(B)]
LINES = (
    [[A, B], [], [A, NOWHERE], [A, A], [B, A, B], []],
    [shapely.LineString(line) if line else None for line in ([A, B], 0, 0, [A, A], [B, A, B], 0)],
)


def written(table, folder, suffix):
    path = str(folder / f"shapes.{suffix}")
    if suffix == "wkt":
        return shapely.from_wkt(writing.as_plain_columns(table)["geometry"].to_pylist())
    if suffix == "parquet":
        writing.write_geoparquet(table, path)
        return geopandas.read_parquet(path).geometry
    if suffix == "gpkg":
        writing.write_geopackage({"shapes": table}, path, "")
        return geopandas.read_file(path).geometry
    writing.write_geojson([table], path, "")
    with open(path, encoding="utf-8") as file:
        shapes = [feature["geometry"] for feature in json.load(file)["features"]]
    return [shape and shapely.geometry.shape(shape) for shape in shapes]


@pytest.mark.parametrize("suffix", ["wkt", "parquet", "gpkg", "geojson"])
@pytest.mark.parametrize("rows_at_once", [1, 4])
@pytest.mark.parametrize("shapes", [POINTS, LINES, ([], [])])
def test_shapes_read_back(tmp_path, monkeypatch, suffix, rows_at_once, shapes):
    monkeypatch.setattr(writing, "ROWS_AT_ONCE", rows_at_once)
    given, expected = shapes
    rows = pa.table({"row": np.arange(len(given))})
    if shapes is POINTS:
        table = writing.with_points(rows, np.array(given))
    else:
        table = writing.with_lines(rows, [np.reshape(line, (-1, 2)) for line in given])
    assert list(written(table, tmp_path, suffix)) == expected
