"""Opening a table in any kind of file."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..archives import unpacked
from ..signatures import ARROW_FILE, ARROW_STREAM, PARQUET
from ..source import Source
from .columnar import columnar_table
from .delimited import DelimitedTable
from .table import FileTable, Subject


@contextmanager
def table_in(source: Source, subject: Subject) -> Iterator[FileTable]:
    """Give the table in text, a workbook, Parquet or Arrow, also within an archive."""
    with unpacked(source) as member:
        if member.head.startswith((PARQUET, ARROW_FILE, ARROW_STREAM)):
            yield columnar_table(member)
        else:
            yield DelimitedTable(member, subject)
