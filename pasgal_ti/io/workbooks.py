"""A workbook's sheet, as rows of cells in which numbers stay numbers."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import numpy as np

from ..graph.arrow_arrays import arrow_texts
from ..graph.messages import option
from ..graph.tabular.column_names import listing
from ..runtime import memory
from ..runtime.optional import optional
from .errors import GraphFormatError
from .fields import FieldRows
from .source import Source

MOST_ROWS = 1 << 20  # Excel has no more.
# Empty cells take no room in the file, but take time and memory to read. So a sheet may have
# FREE_CELLS cells, and MOST_CELLS_PER_VALUE more for each that is filled.
FREE_CELLS = 1 << 23
MOST_CELLS_PER_VALUE = 1000
_EDGE_SHEETS = ("edges", "links")
_PLACE_SHEETS = ("places", "points", "pairs", "trips")
_NOTES = re.compile(r"read[ _]?me|notes?|about|info(rmation)?|meta(data)?|legend", re.I)
_FIRST_ROWS = 1000  # A table starts within so many rows.

Cells = dict[int, Any]  # This maps a row's filled columns to their values.


def rows_of_sheet(source: Source, archive: zipfile.ZipFile) -> FieldRows:
    """Read a sheet. Each row has its number as its line, and empty columns are dropped."""
    openpyxl = optional("openpyxl", "excel", "reading .xlsx")
    memory.require(4 * sum(member.file_size for member in archive.infolist()), "unpacking it")
    with open(str(archive.filename), "rb") as file, _ignoring_openpyxl():
        try:
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            rows = _filled_cells(_chosen_sheet(source, sheets))
        except (SyntaxError, IndexError, OSError) as error:
            raise GraphFormatError(f"the workbook is corrupt ({error})") from None
    used = sorted({column for row in rows for column in row})
    _check_density(len(used) * sum(map(bool, rows)), sum(map(len, rows)), len(used))
    # Cells can share one long text, so the sheet may be far larger than its unpacked XML.
    size = sum(len(cell) for row in rows for cell in row.values() if isinstance(cell, str))
    source.check_expansion(size)
    memory.require(8 * size, "the sheet's text")
    lines = np.flatnonzero([bool(row) for row in rows]) + 1
    cells = [row.get(column, "") for row in rows if row for column in used]
    numbers = np.array([cell if type(cell) in (int, float) else np.nan for cell in cells], float)
    starts, widths = np.arange(len(lines)) * len(used), np.full(len(lines), len(used))
    return FieldRows(arrow_texts(list(map(_spelt, cells))), starts, widths, lines, numbers)


def _chosen_sheet(source: Source, sheets: list[Any]) -> Any:
    titles = [sheet.title for sheet in sheets]
    if (asked := source.options.sheet) is not None:
        found = [sheet for sheet in sheets if sheet.title.casefold() == str(asked).casefold()]
        if isinstance(asked, int) and asked >= 0:  # A number beyond the positions may be a year.
            found = sheets[asked : asked + 1] or found
        if not found:
            raise GraphFormatError(f"it has no sheet {asked!r}; there are {listing(titles)}")
        return found[0]
    if len(sheets) == 1:
        return sheets[0]
    usual = _EDGE_SHEETS if source.options.holds_a_graph else _PLACE_SHEETS
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() in usual]
    found = named or [sheet for sheet in sheets if _may_hold_the_table(source, sheet)] or sheets
    if len(found) > 1:
        raise GraphFormatError(
            f"the table may be on any of its sheets {listing([sheet.title for sheet in found])}; "
            "name one, as " + option("sheet", found[0].title)
        )
    source.assume(f"the table is on its sheet {found[0].title!r}")
    return found[0]


def _may_hold_the_table(source: Source, sheet: Any) -> bool:
    """A sheet of notes does not, and edges need two columns."""
    if sheet.sheet_state != "visible" or _NOTES.fullmatch(sheet.title.strip()):
        return False
    sheet.reset_dimensions()
    least = 2 if source.options.holds_a_graph else 1
    first_rows = islice(sheet.values, _FIRST_ROWS)
    return any(len(row) - sum(map(_is_empty, row)) >= least for row in first_rows)


def _filled_cells(sheet: Any) -> list[Cells]:
    sheet.reset_dimensions()
    rows: list[Cells] = []
    cells = values = 0
    for row in sheet.values:
        if len(rows) == MOST_ROWS:
            raise GraphFormatError(f"the workbook is corrupt (it has over {MOST_ROWS:,} rows)")
        rows.append({column: cell for column, cell in enumerate(row) if not _is_empty(cell)})
        cells += len(row)
        values += len(rows[-1])
        _check_density(cells, values, len(row))
    return rows


def _is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _check_density(cells: int, values: int, width: int) -> None:
    if cells > FREE_CELLS + MOST_CELLS_PER_VALUE * values:
        raise GraphFormatError(
            f"the sheet is {width:,} columns wide and nearly empty; "
            "delete the stray columns at its right, or copy the table to a new workbook"
        )


def _spelt(cell: Any) -> str:
    """Spell a cell as an id or a name. A column of numbers never goes by this text."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


@contextmanager
def _ignoring_openpyxl() -> Iterator[None]:
    """Silence openpyxl's warnings about styles and extensions."""
    # `warnings.catch_warnings` would undo the filters that other threads set meanwhile.
    filters: Any = warnings.filters
    rule = "ignore", None, Warning, re.compile(r"openpyxl\b"), 0
    filters.insert(0, rule)
    try:
        yield
    finally:
        with suppress(ValueError):  # The filters were reset meanwhile.
            filters.remove(rule)
