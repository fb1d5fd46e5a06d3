"""Cutting files, datasets and data frames into parts, each of which yields batches of edges."""

import errno
import glob
import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from ...graph.tabular.directions import RowError
from ...graph.tabular.frames import Frame, Key
from ...graph.tabular.table_edges import EdgeRows, columns_of_frame
from ...io import detect
from ...io.errors import GraphFormatError
from ...io.options import Options, checked
from ...io.source import Source, opened
from ...io.tables.columnar import BATCH_ROWS, ColumnarTable
from ...io.tables.columns import of_edges
from ...io.tables.delimited import DelimitedTable
from ...io.tables.edges import EdgeTable
from ...io.tables.numbers import signs_of
from ...lazy import importing
from ...runtime import meter
from .batches import EdgeBatch, Part, batch_of_rows, batches_of_table

# A Parquet file is cut into parts of about this many rows, as far as its row groups allow.
# Smaller parts keep more workers busy, and larger ones leave fewer forests to merge.
PART_ROWS = 1 << 24


@dataclass(frozen=True)
class TableParts:
    """The parts of a table of edges, which can be read in any order and in any process."""

    readers: list[Part]
    # The ids come from text, in which 2.0 may stand for 2, and NULL for none.
    ids_are_written: bool = False


def read_here(parts: TableParts) -> Iterator[EdgeBatch]:
    """Yield the batches of all parts in this process, and report the progress."""
    for done, part in enumerate(parts.readers):
        for batch in part():
            meter.report("streaming", done, len(parts.readers))
            yield batch


def needed_columns(empty_table: Any, source: Key, target: Key) -> list[Any]:
    """Name the two ends, and then the columns that can close an edge."""
    frame = Frame(empty_table)
    columns = columns_of_frame(frame, source, target, None)
    places = columns.source, columns.target, *columns.of_numbers, *columns.of_words
    return [frame.names[place] for place in places]


def _edges_in(source: Source, groups: range | None) -> EdgeTable:
    """Open these row groups of Parquet, or else text."""
    if groups is None:
        return EdgeTable(DelimitedTable(source, of_edges(source.options)))
    return EdgeTable(ColumnarTable.of_parquet(source, source.name, groups))


def _read_file(path: str, options: Options, groups: range | None) -> Iterator[EdgeBatch]:
    with opened(path, options, streamed=True) as source:
        edges = _edges_in(source, groups)
        names, columns = edges.table.names, edges.columns
        for chunk in edges.chunks(needs_weights=False):
            texts = (ids for ids in chunk.sources + chunk.targets if isinstance(ids, pa.Array))
            source.require_one_reading(label for ids in texts for label in ids.to_pylist())
            signs = {i: signs_of(names[i], chunk.cells[i]) for i in columns.of_numbers}
            rows = EdgeRows(columns, signs, edges.words([chunk]), chunk.lone)
            try:
                yield batch_of_rows(chunk.sources, chunk.targets, rows)
            except RowError as error:
                raise GraphFormatError(error.reason, line=chunk.lines[error.row]) from None
        yield EdgeBatch(edges.listed, list(edges.listed))


def _read_fragment(fragment: Any, schema: Any, names: list[str], kept: Any) -> Iterator[EdgeBatch]:
    sparing = {"batch_size": BATCH_ROWS, "batch_readahead": 1, "use_threads": False}
    for batch in fragment.to_batches(schema=schema, columns=names, filter=kept, **sparing):
        yield from batches_of_table(batch, names[0], names[1])


def _parts_of_dataset(dataset: Any, source: Key, target: Key) -> TableParts:
    with importing:
        from pyarrow.dataset import FileFragment

    names = needed_columns(dataset.schema.empty_table(), source, target)
    # A filtered dataset shows neither its filter nor its fragments in public.
    kept = getattr(dataset, "_scan_options", {}).get("filter")
    readers: list[Part] = []
    for fragment in dataset.get_fragments() if kept is None else dataset._get_fragments(kept):
        if isinstance(fragment, FileFragment):
            readers.append(partial(_read_fragment, fragment, dataset.schema, names, kept))
        else:  # It is in memory already, where only a table can be pickled.
            table = fragment.to_table(schema=dataset.schema, columns=names, filter=kept)
            readers.append(partial(batches_of_table, table, names[0], names[1]))
    return TableParts(readers)


def _files_at(name: str) -> list[str]:
    """Return the files that a path, a folder or a glob pattern stands for."""
    if Path(name).is_dir():
        # Like Spark and Arrow, this skips names that start with . or _, such as _SUCCESS.
        below = (path.relative_to(name) for path in Path(name).rglob("*") if path.is_file())
        visible = (path for path in below if not any(part[0] in "._" for part in path.parts))
        found = [str(name / path) for path in visible]
    else:
        found = [name] if Path(name).exists() else glob.glob(name)
    if not found:
        raise FileNotFoundError(errno.ENOENT, "no such file", name)
    return sorted(found)


def _parts_of_parquet(path: str, options: Options) -> TableParts:
    with importing:
        import pyarrow.parquet as pq

    metadata = pq.read_metadata(path)
    count = metadata.num_row_groups
    step = max(PART_ROWS * count // max(metadata.num_rows, 1), 1)
    groups = (range(first, min(first + step, count)) for first in range(0, count, step))
    return TableParts([partial(_read_file, path, options, own) for own in groups])


def _parts_of_file(path: str, options: Options) -> TableParts:
    """Choosing the columns here refuses a file before the work on any has started."""
    if not Path(path).is_file():
        raise ValueError(f"{path} is not a regular file")
    with opened(path, options, streamed=True) as source:
        format = detect.format_of(source)
        if format == "parquet":
            _edges_in(source, range(0))
            return _parts_of_parquet(path, options)
        if format == "edgelist":
            table = _edges_in(source, None).table
            return TableParts([partial(_read_file, path, options, None)], not table.has_exact_ids)
        raise GraphFormatError(
            f"only edge lists and Parquet files are read in parts, and its format is {format}"
        )


def _parts_of_files(names: Sequence[Any], source: Key, target: Key, options: Options) -> TableParts:
    # Only a block of a file is held at a time, so it may unpack to any size.
    options = checked(replace(options, max_expansion=math.inf))
    # With the default names, the columns are found as `read` finds them.
    if (source, target) != ("source", "target"):
        options = replace(options, source=source, target=target)
    paths = (os.path.abspath(path) for name in names for path in _files_at(os.fspath(name)))
    files = [_parts_of_file(path, options) for path in paths]
    readers = [reader for file in files for reader in file.readers]
    return TableParts(readers, ids_are_written=all(file.ids_are_written for file in files))


def parts_of(table: Any, source: Key, target: Key, options: Options) -> TableParts:
    """Cut files, an Arrow dataset or a data frame into parts. The `options` are for files."""
    if isinstance(table, (str, os.PathLike)):
        return _parts_of_files([table], source, target, options)
    if isinstance(table, (list, tuple)):
        return _parts_of_files(table, source, target, options)
    if hasattr(table, "get_fragments"):
        return _parts_of_dataset(table, source, target)
    if hasattr(table, "columns") or isinstance(table, dict):
        return TableParts([partial(batches_of_table, table, source, target)])
    raise TypeError(f"expected files, an Arrow dataset or a data frame, not {type(table).__name__}")
