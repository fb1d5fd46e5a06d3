"""Cutting files, datasets and data frames into parts, each of which yields batches of edges."""

import glob
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..graph.arrow_arrays import pc, scalar_of
from ..io.errors import GraphFormatError
from ..io.source import refuse_an_output

ENDS = "source", "target"
BATCH_ROWS = 1 << 19
PART_ROWS = 1 << 24  # of a Parquet file, as far as its row groups allow
TEXT_BLOCK = 1 << 22

Reader = Callable[..., Iterator[pa.Table]]
Keys = tuple[Any, Any]


@dataclass(frozen=True)
class Part:
    read: Reader
    inputs: tuple[Any, ...] = ()  # Dask's delayed values, which `read` takes once computed

    def computed(self) -> list[Any]:
        return [own.compute(scheduler="synchronous") for own in self.inputs]


def _named(names: Sequence[Any], keys: Keys, where: str) -> list[Any]:
    """By name in any letter case, or by position."""
    found = []
    for key in keys:
        alike = [name for name in names if str(name).lower() == str(key).lower()]
        if key in names or len(alike) == 1:
            found.append(key if key in names else alike[0])
        elif isinstance(key, int) and 0 <= key < len(names):
            found.append(names[key])
        else:
            raise ValueError(f"{where} has no column {key!r}; it has {', '.join(map(str, names))}")
    if found[0] == found[1]:
        raise ValueError(f"source and target are both the column {found[0]!r}")
    return found


def _edges(columns: Sequence[Any], where: str) -> pa.Table:
    checked = []
    for column in columns:
        column = (
            column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
        )
        if column.null_count:
            raise ValueError(f"{where} has an edge without an id")
        is_text = column.type in (pa.string(), pa.large_string(), pa.string_view())
        if len(column) and not (is_text or pa.types.is_integer(column.type)):
            raise TypeError(
                f"{where} has ids of the type {column.type}, and not whole numbers or text"
            )
        checked.append(column.cast(pa.large_string()) if is_text else column)
    return pa.Table.from_arrays(checked, ENDS)


def _read_parquet(path: str, groups: range, names: list[str]) -> Iterator[pa.Table]:
    import pyarrow.parquet as pq

    with pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
        for batch in file.iter_batches(BATCH_ROWS, groups, names, use_threads=False):
            yield _edges([batch[name] for name in names], path)


def _numbers_if_plain(column: Any) -> Any:
    """Only where that can be undone: 007 stays text, and so apart from 7."""
    is_plain = pc.all(pc.match_substring_regex(column, r"^(0|-?[1-9]\d{0,17})$")).as_py()
    return column.cast(pa.int64()) if is_plain else column


def _read_text(path: str, keys: Keys) -> Iterator[pa.Table]:
    from pyarrow import csv

    with pa.input_stream(path) as stream:
        head = stream.read(1 << 16)
    encoding = "utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
    lines = enumerate(re.split("\r\n|[\r\n]", head.decode(encoding, "replace")), 1)
    skipped, heading = next(((n, line) for n, line in lines if line.strip("\ufeff \t")), (0, ""))
    parsing = csv.ParseOptions(
        delimiter=max(",\t;|", key=heading.count),
        newlines_in_values=True,
        invalid_row_handler=lambda row: "error" if row.text.strip() else "skip",
    )
    reading = csv.ReadOptions(use_threads=False, block_size=TEXT_BLOCK, encoding=encoding)
    try:
        header = csv.read_csv(pa.py_buffer(f"{heading}\n".encode()), None, parsing).column_names
        trimmed = [name.strip() for name in header]
        places = [f"f{trimmed.index(name)}" for name in _named(trimmed, keys, path)]
        if all(name.isdecimal() for name in _named(trimmed, keys, path)):
            raise GraphFormatError(f"{path}: its first row must name the columns")
        reading.column_names, reading.skip_rows = [f"f{i}" for i in range(len(header))], skipped
        texts = csv.ConvertOptions(
            column_types=dict.fromkeys(places, pa.large_string()), include_columns=places
        )
        for batch in csv.open_csv(path, reading, parsing, texts):
            ends = [pc.utf8_trim(column, " ") for column in batch.columns]
            blank = [pc.equal(column, scalar_of("")) for column in ends]
            ids = (pc.if_else(own, pa.NA, column) for own, column in zip(blank, ends, strict=True))
            yield _edges(
                [_numbers_if_plain(own.filter(pc.invert(pc.and_(*blank)))) for own in ids], path
            )
    except (pa.ArrowInvalid, UnicodeDecodeError) as error:
        raise GraphFormatError(f"{path}: {error}") from None


def _read_fragment(fragment: Any, schema: Any, names: list[str]) -> Iterator[pa.Table]:
    sparing = {"batch_size": BATCH_ROWS, "batch_readahead": 1, "use_threads": False}
    for batch in fragment.to_batches(schema=schema, columns=names, **sparing):
        yield _edges(batch.columns, "the dataset")


def _read_frame(keys: Keys, frame: Any) -> Iterator[pa.Table]:
    names = getattr(frame, "column_names", None) or list(getattr(frame, "columns", frame))
    columns = (frame[name] for name in _named(names, keys, "the table"))
    edges = _edges(
        [c if isinstance(c, pa.ChunkedArray) else pa.array(c, from_pandas=True) for c in columns],
        "the table",
    )
    return (edges.slice(first, BATCH_ROWS) for first in range(0, len(edges), BATCH_ROWS))


def _files_at(name: str) -> list[str]:
    if Path(name).is_dir():  # as Spark and Arrow do, without _SUCCESS and the like
        below = (path.relative_to(name) for path in Path(name).rglob("*") if path.is_file())
        found = [str(name / path) for path in below if all(p[0] not in "._" for p in path.parts)]
    else:
        found = [name] if Path(name).exists() else glob.glob(name)
    if not found:
        raise FileNotFoundError(2, "no such file", name)
    return sorted(found)


def _parts_of_file(path: str, keys: Keys) -> list[Part]:
    import pyarrow.parquet as pq

    if not Path(path).is_file():
        raise ValueError(f"{path} is not a regular file")
    with open(path, "rb") as file:
        refuse_an_output(file, path)
        if file.read(4) != b"PAR1":
            return [Part(partial(_read_text, path, keys))]
    try:
        metadata = pq.read_metadata(path)
    except pa.ArrowInvalid as error:
        raise GraphFormatError(f"{path}: {error}") from None
    names, count = (
        _named(metadata.schema.to_arrow_schema().names, keys, path),
        metadata.num_row_groups,
    )
    step = max(PART_ROWS * count // max(metadata.num_rows, 1), 1)
    groups = (range(first, min(first + step, count)) for first in range(0, count, step))
    return [Part(partial(_read_parquet, path, own, names)) for own in groups]


def parts_of(table: Any, source: Any, target: Any) -> list[Part]:
    keys = source, target
    if isinstance(table, (str, os.PathLike, list, tuple)):
        names = table if isinstance(table, (list, tuple)) else [table]
        paths = (os.path.abspath(path) for name in names for path in _files_at(os.fspath(name)))
        return [part for path in paths for part in _parts_of_file(path, keys)]
    if hasattr(table, "get_fragments"):
        columns = _named(table.schema.names, keys, "the dataset")
        if getattr(table, "_scan_options", {}).get("filter") is not None:  # it hides its fragments
            return [
                Part(
                    lambda: (
                        _edges(b.columns, "the dataset") for b in table.to_batches(columns=columns)
                    )
                )
            ]
        return [
            Part(partial(_read_fragment, f, table.schema, columns)) for f in table.get_fragments()
        ]
    if hasattr(table, "to_delayed"):
        columns = _named(list(table.columns), keys, "the table")
        return [
            Part(partial(_read_frame, (columns[0], columns[1])), (own,))
            for own in table[columns].to_delayed()
        ]
    if hasattr(table, "columns") or isinstance(table, dict):
        return [Part(partial(_read_frame, keys, table))]
    raise TypeError(f"expected files, an Arrow dataset or a data frame, not {type(table).__name__}")
