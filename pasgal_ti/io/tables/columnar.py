"""Tables whose columns have types: Parquet and Arrow files, and NumPy's arrays."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.tabular.frames import arrow_column, is_numeric, is_text
from ...lazy import importing
from ...runtime import Longs, memory
from ..errors import GraphFormatError
from ..fields import Fields, as_text
from ..signatures import ARROW_STREAM, PARQUET
from ..source import Source
from .numbers import Notation
from .sample import SAMPLE_ROWS, Row
from .table import Chunk, FileTable, Kind

Read = Callable[[Row | None], Iterable[Any]]

BATCH_ROWS = 1 << 19  # Larger batches of a stream take more memory, and smaller ones more calls.
_CELL_BYTES = 16  # A cell takes so much memory on its way into a graph.


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError, OverflowError) as error:
        if isinstance(error, MemoryError):
            raise
        raise GraphFormatError(f"the {kind} file is truncated or corrupt ({error})") from None


class ColumnarTable(FileTable):
    """The rows' numbers, from 1, stand for lines."""

    is_typed = True

    def __init__(self, source: Source, first_rows: Any, read: Read) -> None:
        """`read` gives the rows as Arrow tables, with at least the named columns or with all."""
        if not first_rows.num_columns:
            raise GraphFormatError("the table has no columns")
        self.source = source
        self.names = first_rows.schema.names
        self.metadata: dict[bytes, bytes] = first_rows.schema.metadata or {}
        self.notation = Notation(source.options.decimal)
        self._first_rows = first_rows
        self._read = read

    @staticmethod
    def in_memory(source: Source, table: Any) -> "ColumnarTable":
        return ColumnarTable(source, table.slice(0, SAMPLE_ROWS), lambda names: [table])

    @staticmethod
    def of_parquet(source: Source, content: Any, groups: range | None = None) -> "ColumnarTable":
        """Open Parquet at a path or in a buffer. With row `groups`, only those are streamed."""
        with importing:
            import pyarrow.parquet as pq

        def read(names: Row | None) -> Iterator[Any]:
            with (
                parsing("Parquet"),
                pq.ParquetFile(content, buffer_size=1 << 20, pre_buffer=False) as file,
            ):
                if groups is not None:
                    batches = file.iter_batches(BATCH_ROWS, groups, names, use_threads=False)
                    yield from map(_validated, batches)
                    return
                cells = file.metadata.num_rows * len(names or file.schema_arrow)
                memory.require(_CELL_BYTES * cells, f"a table of {cells:,} cells")
                yield _validated(file.read(names))

        with (
            parsing("Parquet"),
            pq.ParquetFile(content, buffer_size=1 << 16, pre_buffer=False) as file,
        ):
            batch = next(file.iter_batches(SAMPLE_ROWS, use_threads=False), None)
            first_rows = pa.Table.from_batches([batch] if batch else [], file.schema_arrow)
            return ColumnarTable(source, _validated(first_rows), read)

    def first_cells(self, column: int) -> Row:
        return list(filter(None, as_text(self._first_rows.column(column)).to_pylist()))

    def holds_numbers(self, column: int) -> bool:
        cells = self._first_rows.column(column)
        return super().holds_numbers(column) if is_text(cells) else is_numeric(cells.type)

    def chunks(self, wanted: Mapping[int, Kind] | None, least_width: int = 0) -> Iterator[Chunk]:
        picks = wanted is not None and len(set(self.names)) == len(self.names)
        first = 1
        for table in self._read([self.names[column] for column in wanted or ()] if picks else None):
            lines = np.arange(first, first + table.num_rows)
            first += table.num_rows
            yield Chunk(lines, partial(self._cells, table, lines, picks))

    def _cells(self, table: Any, lines: Longs, by_name: bool, column: int) -> Fields:
        name = self.names[column]
        return Fields(arrow_column(table.column(name if by_name else column), name), lines)


def _validated(table: Any) -> Any:
    table.validate(full=True)
    return table


def columnar_table(source: Source) -> ColumnarTable:
    content = pa.py_buffer(source.whole())
    if source.head.startswith(PARQUET):
        return ColumnarTable.of_parquet(source, content)
    reader = pa.ipc.open_stream if source.head.startswith(ARROW_STREAM) else pa.ipc.open_file
    with parsing("Arrow"):
        return ColumnarTable.in_memory(source, _validated(reader(content).read_all()))
