"""Saving a command's rows."""

import sys
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..io.source import suffix_of
from ..registry.problem import Columns
from ..runtime import Array
from ..runtime.optional import optional

_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".npy", ".geojson", "")


def check_table_path(path: str, as_json: bool) -> None:
    """Before the work, so that none is lost to a typing error."""
    if path == "-" and as_json:
        raise ValueError("--json and -o - would both write to standard output")
    if suffix_of(path) not in _SUFFIXES:
        raise ValueError(f"-o takes a .csv, .tsv, .parquet, .npy or .geojson file, not {path!r}")
    if not Path(path).parent.is_dir():
        raise ValueError(f"cannot write {path!r}: there is no such folder")


def check_picture_path(path: str) -> None:
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf") or not Path(path).parent.is_dir():
        raise ValueError(
            f"--plot takes a .png, .svg or .pdf file in a folder that exists, not {path!r}"
        )
    optional("matplotlib", "plot", "--plot")


def write_table(columns: Columns, path: str, *, raw_labels: bool) -> None:
    from ..io.writing import replacing

    suffix = suffix_of(path)
    with replacing(path) as file:
        if suffix == ".npy":
            np.save(file, columns[""] if "" in columns else _records(columns))  # nameless: a matrix
        elif suffix == ".parquet":
            import pyarrow as pa
            import pyarrow.parquet as pq

            pq.write_table(pa.table(_arrays(columns)), file)
        else:
            shown = sys.stdout.isatty() if path == "-" else file.isatty()
            _write_text(
                file,
                _arrays(columns),
                "\t" if suffix in (".tsv", ".txt") else ",",
                raw_labels,
                shown,
            )


def printable(text: str) -> str:
    """With control characters spelt out, so that a label cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _records(columns: Columns) -> Array:
    plain = [
        np.ma.filled(c, "").astype(str) if c.dtype == object else np.ma.filled(c, -1)
        for c in columns.values()
    ]
    kinds = [(name, column.dtype) for name, column in zip(columns, plain, strict=True)]
    return np.asarray(np.rec.fromarrays(plain, kinds))


def _arrays(columns: Columns) -> dict[str, Any]:
    import pyarrow as pa

    return {
        name: pa.array(
            np.ma.getdata(c),
            pa.large_string() if c.dtype == object else None,
            mask=np.ma.getmaskarray(c),
        )
        for name, c in columns.items()
    }


def _write_text(
    file: BinaryIO, arrays: dict[str, Any], delimiter: str, raw_labels: bool, on_terminal: bool
) -> None:
    import pyarrow as pa
    import pyarrow.compute as pc

    from ..io.tables.dialect import Dialect, guarded, unguarded
    from ..io.writing import quoted, write_lines

    dialect = Dialect.COMMON
    for name, labels in arrays.items():
        if labels.type != pa.large_string():
            continue
        texts = labels if raw_labels else guarded(labels)
        if raw_labels and not unguarded(labels).equals(labels):
            dialect = Dialect.RAW
        if on_terminal:
            spelt = [text and printable(text.replace("\\", "\\\\")) for text in texts.to_pylist()]
            texts = pa.array(spelt, texts.type)
        awkward = pc.match_substring_regex(texts, '[",;\t\r\n]|^$|^[#% ]|^//| $')
        arrays[name] = pc.if_else(awkward, quoted(texts), texts)
    file.write(dialect.header(list(arrays), delimiter))
    write_lines(file, list(arrays.values()), delimiter)
