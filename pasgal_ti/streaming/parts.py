"""Cutting files, datasets and data frames into parts, each of which yields batches of edges."""

import errno
import glob
import math
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..graph.arrow_arrays import arrow_of, pc
from ..graph.frames import Ids, find_column
from ..io import detect
from ..io.errors import GraphFormatError, option
from ..io.options import Options
from ..io.source import Source, opened
from ..io.tables.columns import columns_by_name
from ..io.tables.layout import Layout, layout_of
from ..io.tables.rows import Pieces
from ..io.text import blocks
from ..runtime import meter
from .batches import BATCH_ROWS, Batch, Part, batches_of_table

# A Parquet file is cut into parts of about this many rows, as far as its row groups allow.
# Smaller parts keep more workers busy, and larger ones leave fewer forests to merge.
PART_ROWS = 1 << 24

_OPTION_OF_READ = re.compile(r"\(--(?!(source|target)-column)")
_ONLY_FOR_READ = (
    " (with read; a table in parts takes only source and target, so save it as plain CSV)"
)


@dataclass(frozen=True)
class Parts:
    """The parts of a table of edges, which can be read in any order and in any process."""

    readers: list[Part]
    ids_may_be_floats: bool = False  # In text files, 2.0 may stand for the id 2.


def read_here(parts: Parts) -> Iterator[Batch]:
    """Yield the batches of all parts in this process, and report the progress."""
    for done, part in enumerate(parts.readers):
        for batch in part():
            meter.report("streaming", done, len(parts.readers))
            yield batch


def column_names(names: Sequence[Any], source: Any, target: Any) -> list[Any]:
    found = [names[find_column(names, key)] for key in (source, target)]
    if found[0] == found[1]:
        raise ValueError(f"source and target are both the column {found[0]!r}")
    return found


def _with_usable_advice(message: str) -> str:
    """Add a caveat to a message that advises an option which only `read` has."""
    return message + _ONLY_FOR_READ if _OPTION_OF_READ.search(message) else message


@contextmanager
def _streamed(path: str, options: Options) -> Iterator[Source]:
    """Open a file to be read in blocks, and pass on its errors and warnings."""
    try:
        with opened(path, options, streamed=True) as source:
            yield source
    except GraphFormatError as error:
        error.reason = _with_usable_advice(error.reason)
        raise
    source.doubts = {kind: _with_usable_advice(doubt) for kind, doubt in source.doubts.items()}
    source.warn()


def _read_parquet(path: str, groups: range, names: list[str]) -> Iterator[Batch]:
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
            for batch in file.iter_batches(BATCH_ROWS, groups, names, use_threads=False):
                yield from batches_of_table(batch, names[0], names[1])
    except ValueError as error:
        raise GraphFormatError(str(error), path) from None


def _read_text(path: str, options: Options, layout: Layout) -> Iterator[Batch]:
    with _streamed(path, options) as source:
        quoted = bool(layout.delimiter)
        for block in blocks(source, from_line=layout.first_line, quoted=quoted, ids_as_text=True):
            rows = Pieces(source, layout)
            if not block.data.isspace() and not rows.take_regular(block):
                rows.take_any(block)
            if layout.bipartite:
                yield Batch(_on_side("L", rows.sources), _on_side("R", rows.targets))
            else:
                yield Batch(rows.sources, rows.targets)


def _on_side(side: str, ids: Ids) -> Ids:
    """Prefix ids with their side, as the two sides of a bipartite graph may share numbers."""
    return [pc.utf8_replace_slice(arrow_of(i).cast(pa.large_string()), 0, 0, side) for i in ids]


def _read_fragment(fragment: Any, schema: Any, names: list[str], kept: Any) -> Iterator[Batch]:
    sparing = {"batch_size": BATCH_ROWS, "batch_readahead": 1, "use_threads": False}
    for batch in fragment.to_batches(schema=schema, columns=names, filter=kept, **sparing):
        yield from batches_of_table(batch, 0, 1)


def _parts_of_dataset(dataset: Any, source: Any, target: Any) -> Parts:
    from pyarrow.dataset import FileFragment

    names = column_names(dataset.schema.names, source, target)
    # A filtered dataset shows neither its filter nor its fragments in public.
    kept = getattr(dataset, "_scan_options", {}).get("filter")
    readers: list[Part] = []
    for fragment in dataset.get_fragments() if kept is None else dataset._get_fragments(kept):
        if isinstance(fragment, FileFragment):
            readers.append(partial(_read_fragment, fragment, dataset.schema, names, kept))
        else:  # It is in memory already, where only a table can be pickled.
            table = fragment.to_table(schema=dataset.schema, columns=names, filter=kept)
            readers.append(partial(batches_of_table, table, 0, 1))
    return Parts(readers)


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


def _parts_of_parquet(path: str, source: Source) -> Parts:
    import pyarrow.parquet as pq

    metadata = pq.read_metadata(path)
    names = metadata.schema.to_arrow_schema().names
    columns = columns_by_name(source, names)
    ends = [names[columns.source], names[columns.target]]
    count = metadata.num_row_groups
    step = max(PART_ROWS * count // max(metadata.num_rows, 1), 1)
    groups = (range(first, min(first + step, count)) for first in range(0, count, step))
    return Parts([partial(_read_parquet, path, own, ends) for own in groups])


def _parts_of_text(path: str, source: Source) -> Parts:
    try:
        layout = layout_of(source)
    except GraphFormatError as error:
        if option("header", True) not in error.reason:
            raise
        source.options = replace(source.options, header=True)  # The caller has no way to say it.
        layout = layout_of(source)
        source.doubt("the first row is taken as a header; if it is an edge, put a header above it")
    reader = partial(_read_text, path, source.options, layout)
    return Parts([reader], ids_may_be_floats=not layout.dialect.is_exact)


def _parts_of_file(path: str, options: Options) -> Parts:
    if not Path(path).is_file():
        raise ValueError(f"{path} is not a regular file")
    with _streamed(path, options) as source:
        format = "adjlist" if source.suffix == ".adjlist" else detect.format_of(source)
        if format == "parquet":
            return _parts_of_parquet(path, source)
        if format == "edgelist":
            return _parts_of_text(path, source)
        raise GraphFormatError(
            f"only edge lists and Parquet files are read in parts, and its format is {format}"
        )


def _parts_of_files(names: Sequence[Any], source: Any, target: Any) -> Parts:
    # Only a block of a file is held at a time, so it may unpack to any size.
    options = Options(weight=False, max_expansion=math.inf)
    # With the default names, the columns are found as `read` finds them.
    if (source, target) != ("source", "target"):
        options = replace(options, source=source, target=target)
    paths = (os.path.abspath(path) for name in names for path in _files_at(os.fspath(name)))
    files = [_parts_of_file(path, options) for path in paths]
    readers = [reader for file in files for reader in file.readers]
    return Parts(readers, ids_may_be_floats=all(file.ids_may_be_floats for file in files))


def parts_of(table: Any, source: Any, target: Any) -> Parts:
    """Cut files, an Arrow dataset or a data frame into parts."""
    if isinstance(table, (str, os.PathLike)):
        return _parts_of_files([table], source, target)
    if isinstance(table, (list, tuple)):
        return _parts_of_files(table, source, target)
    if hasattr(table, "get_fragments"):
        return _parts_of_dataset(table, source, target)
    if hasattr(table, "columns") or isinstance(table, dict):
        return Parts([partial(batches_of_table, table, source, target)])
    raise TypeError(f"expected files, an Arrow dataset or a data frame, not {type(table).__name__}")
