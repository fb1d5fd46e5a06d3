"""Checks of the files that a command is to write, before its work starts."""

from pathlib import Path

from ...io.source import suffix_of
from ...runtime.optional import optional

MAP_SUFFIXES = ".geojson", ".gpkg"
_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".arrow", ".npy", *MAP_SUFFIXES, "")


def check_table_path(path: str) -> None:
    if suffix_of(path) not in _SUFFIXES:
        raise ValueError(
            f"-o takes a .csv, .tsv, .parquet, .arrow, .npy, .geojson or .gpkg file, not {path!r}"
        )
    if suffix_of(path) == ".gpkg":
        optional("pyogrio", "gis", "writing a GeoPackage")


def check_writable(path: str, as_json: bool) -> None:
    """Refuse a bad path before the work starts, so that none is lost to a typing error."""
    from ...io.writing import require_writable

    if path == "-" and as_json:
        raise ValueError("--json and the output - would both write to standard output")
    if not Path(path).parent.is_dir():
        raise ValueError(f"{path}: No such file can be written, as there is no such folder")
    if Path(path).is_dir():
        raise ValueError(f"cannot write {path!r}: it is a folder")
    require_writable(path)


def check_picture_path(path: str) -> None:
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf") or not Path(path).parent.is_dir():
        raise ValueError(
            f"--plot takes a .png, .svg or .pdf file in a folder that exists, not {path!r}"
        )
    optional("matplotlib", "plot", "--plot")
