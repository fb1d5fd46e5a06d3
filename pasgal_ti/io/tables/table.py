"""What every table has, whatever kind of file holds it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from ...graph.tabular.column_names import UNIT
from ...runtime import Longs
from ..fields import Fields
from ..source import Source
from .dialect import TableDialect
from .numbers import Notation
from .sample import Row, is_gap, is_written_number

_WITH_A_UNIT = re.compile(rf"[A-Z]{{0,2}}[$€£¥] ?\d[\d., ]*|\d[\d., ]*([$€£¥%]|({UNIT})(/h)?)")


class Kind(Enum):
    """What a caller wants of a column. A text table uses this to parse plain rows quickly."""

    IDS = auto()
    NUMBERS = auto()
    WORDS = auto()


@dataclass(frozen=True)
class Subject:
    """What a table's rows are about, as far as that helps to tell them from a header."""

    # This tells whether a row plainly names the columns.
    is_header: Callable[[Row], bool]
    # A table of places has this. It tells whether a text is a label of the caller's graph.
    is_label: Callable[[str], bool] | None = None


@dataclass(frozen=True)
class Chunk:
    """Some of a table's rows. A column is text, or else has the type that its file gives it."""

    lines: Longs
    column: Callable[[int], Fields]
    comments: Fields | None = None


class FileTable(ABC):
    """A table whose rows are yet to be read. Its columns are given by their positions."""

    source: Source
    names: Row  # These are blank if there is no header.
    notation: Notation
    dialect = TableDialect.COMMON
    # The file states each column's type, so that its text stays text.
    is_typed = False

    @abstractmethod
    def first_cells(self, column: int) -> Row:
        """Return a sample of a column's cells that are not empty, as text."""

    @abstractmethod
    def chunks(self, wanted: Mapping[int, Kind] | None, least_width: int = 0) -> Iterator[Chunk]:
        """Yield the rows, with the `wanted` columns or else all. This can be done only once.

        A line of text with fewer than `least_width` fields is an error.
        """

    @property
    def has_exact_ids(self) -> bool:
        return self.is_typed or self.dialect.is_exact

    def title(self, column: int) -> str:
        return self.names[column] or f"column_{column}"

    def first_values(self, column: int) -> Row:
        return [cell for cell in self.first_cells(column) if not is_gap(cell)]

    def holds_numbers(self, column: int) -> bool:
        """Tell whether numbers are at least as common in a column as words."""
        cells = self.first_values(column)
        return 2 * sum(map(is_written_number, cells)) >= len(cells)

    def holds_amounts(self, column: int) -> bool:
        """Tell whether a column has any numbers, if only with a unit, as in $5 or 3 km."""
        cells = self.first_values(column)
        return bool(cells) and (
            self.holds_numbers(column) or any(map(_WITH_A_UNIT.fullmatch, cells))
        )
