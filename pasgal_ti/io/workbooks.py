"""A workbook's sheet, as the CSV file that it would be saved as."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..runtime import memory
from ..runtime.optional import optional
from .errors import GraphFormatError
from .source import Source

MOST_ROWS = 1 << 20  # Excel has no more.
# Empty cells take no room in the file, but take time and memory to read. So a sheet may have
# FREE_CELLS cells, and MOST_CELLS_PER_VALUE more for each that is filled.
FREE_CELLS = 1 << 23
MOST_CELLS_PER_VALUE = 1000
# A number with three decimals gets a fourth, so that they are not read as thousands.
THREE_DECIMALS = r"^(-?\d+\.\d{3})$"
_EDGE_SHEETS = ("edges", "links")
_PLACE_SHEETS = ("places", "points", "pairs", "trips")

Cells = dict[int, Any]  # This maps a row's filled columns to their values.


def sheet_as_csv(source: Source, archive: zipfile.ZipFile) -> bytes:
    """Convert a sheet to CSV. Each row keeps its number as a line; empty columns are dropped."""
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
    text = io.StringIO()
    csv.writer(text).writerows([_spelt(row.get(i)) for i in used] if row else [] for row in rows)
    return text.getvalue().encode()


def _chosen_sheet(source: Source, sheets: list[Any]) -> Any:
    holds_edges = source.options.holds_a_graph
    titles = _EDGE_SHEETS if holds_edges else _PLACE_SHEETS
    named = [sheet for sheet in sheets if sheet.title.lower() in titles]
    sheet = (named or sheets)[0]
    if len(sheets) > 1:
        note = f"the {'edges' if holds_edges else 'rows'} are on its sheet {sheet.title!r}"
        if named:
            source.assume(note)
        else:
            source.doubt(f"{note}; to use another, call it {titles[0]!r}")
    return sheet


def _filled_cells(sheet: Any) -> list[Cells]:
    sheet.reset_dimensions()
    rows: list[Cells] = []
    cells = values = 0
    for row in sheet.values:
        if len(rows) == MOST_ROWS:
            raise GraphFormatError(f"the workbook is corrupt (it has over {MOST_ROWS:,} rows)")
        rows.append({column: cell for column, cell in enumerate(row) if cell is not None})
        cells += len(row)
        values += len(rows[-1])
        _check_density(cells, values, len(row))
    return rows


def _check_density(cells: int, values: int, width: int) -> None:
    if cells > FREE_CELLS + MOST_CELLS_PER_VALUE * values:
        raise GraphFormatError(
            f"the sheet is {width:,} columns wide and nearly empty; "
            "delete the stray columns at its right, or copy the table to a new workbook"
        )


def _spelt(cell: Any) -> Any:
    return re.sub(THREE_DECIMALS, r"\g<1>0", repr(cell)) if isinstance(cell, float) else cell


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
