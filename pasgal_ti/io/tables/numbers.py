"""A column of numbers as people write them: decimal commas, grouped digits and gaps."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import pc
from ...graph.messages import either, option
from ...graph.tabular.frames import is_text
from ...graph.tabular.table_edges import Numbers
from ...runtime import Array
from ..fields import GAP, NUMBER, WRITTEN_NUMBER, Fields, joined, matches, narrowed

_SPACES = " '\xa0\u202f"


def _shows(mark: str, other: str) -> str:
    """Match the numbers that can only be read with this decimal mark. 1.250 is none of them."""
    forms = (
        rf"\d*[{mark}](\d{{1,2}}|\d{{4,}}|\d+[eE][-+]?\d+)",
        rf"(0\d*|\d{{4,}})?[{mark}]\d{{3}}",
        rf"\d{{1,3}}([{other}{_SPACES}]\d{{3}})+[{mark}]\d+",
        rf"\d{{1,3}}([{other}]\d{{3}}){{2,}}",
    )
    return f"^[-+\N{MINUS SIGN}]?({'|'.join(forms)})$"


_SHOWS = {".": _shows(".", ","), ",": _shows(",", ".")}


@dataclass(frozen=True)
class Notation:
    """What is known of a table's decimal mark, apart from the column at hand."""

    # The caller says this.
    decimal: str | None
    # The table's first rows show these.
    marks: frozenset[str] = frozenset()
    # This holds for a column that shows no mark of its own.
    points_are_decimal: bool = True

    @staticmethod
    def of(decimal: str | None, delimiter: str | None, samples: Iterable[list[str]]) -> "Notation":
        """Look at a sample of each column."""
        marks = set()
        # Semicolons come from countries where a point groups thousands.
        may_group = delimiter == ";"
        for cells in samples:
            marked = [cell for cell in cells if not cell.isdecimal()]
            if all(map(re.compile(WRITTEN_NUMBER).match, marked)):
                marks |= {mark for mark in ".," if any(map(re.compile(_SHOWS[mark]).match, marked))}
                # A program that writes 1.250 would write 900.000, and not 900.
                may_group |= len(marked) < len(cells) and any(
                    cell[-1] == "0" for cell in marked if "." in cell
                )
        points_are_decimal = marks == {"."} or not (marks or may_group)
        if decimal or delimiter == ",":
            points_are_decimal = decimal != ","
        return Notation(decimal, frozenset(marks), points_are_decimal)

    def numbers(self, name: str, pieces: list[Fields]) -> Numbers:
        """Join the pieces of a column, which are text or numbers already."""
        texts = [_written(piece) for piece in pieces if is_text(piece.values)]
        has_floats = any(pa.types.is_floating(piece.values.type) for piece in pieces)
        mark = self.decimal or ("." if has_floats else self._mark_of(texts))
        columns = [
            _parsed(name, piece, mark) if is_text(piece.values) else Numbers.of(piece.values, name)
            for piece in pieces
        ]
        values = joined([narrowed(column.values) for column in columns])
        return Numbers(name, values, joined([column.gaps for column in columns], bool))

    def _mark_of(self, pieces: list[Fields]) -> str:
        """Take the decimal mark from the column itself, and else from the other columns."""
        has_commas = any(matches(piece.values, ",").any() for piece in pieces)
        if not has_commas and self.points_are_decimal:
            return "."
        # With both, the point is taken, and then the comma is refused.
        for mark in ".,":
            if any(matches(piece.values, _SHOWS[mark]).any() for piece in pieces):
                return mark
        if len(self.marks) == 1:
            return min(self.marks)
        for piece in pieces:
            reason = "the mark in {} may be for decimals or thousands; " + either("decimal", *".,")
            piece.refuse(matches(piece.values, r"^[^.,]?\d+[.,]\d{3}$"), reason)
        return "."


def _written(cells: Fields) -> Fields:
    """Leave out the cells that a workbook holds as numbers."""
    return cells if cells.numbers is None else cells.where(np.isnan(cells.numbers))


def _parsed(name: str, cells: Fields, mark: str) -> Numbers:
    texts = pc.utf8_trim_whitespace(cells.values)
    gaps = matches(texts, GAP)
    is_typed = np.zeros_like(gaps) if cells.numbers is None else ~np.isnan(cells.numbers)
    is_written = ~gaps & ~is_typed
    written = Fields(texts, cells.lines)
    parsed = _written_numbers(
        name, written if is_written.all() else written.where(is_written), mark
    )
    typed = parsed[:0] if cells.numbers is None else _whole_as_integers(cells.numbers[is_typed])
    values = np.zeros(len(cells), np.result_type(parsed, typed))
    values[is_written] = parsed
    values[is_typed] = typed
    return Numbers(name, values, gaps)


def _whole_as_integers(floats: Array) -> Array:
    are_whole = (floats == np.rint(floats)) & (np.abs(floats) < 2**53)
    return floats.astype(np.int64) if are_whole.all() else floats


def _written_numbers(name: str, cells: Fields, mark: str) -> Array:
    """Remove digit grouping, make the decimal mark a point, and parse the numbers."""
    if mark == "." and matches(cells.values, NUMBER).all():
        return cells.weights()
    if mark == "," and matches(cells.values, r"^-?\d+(,\d+)?$").all():
        return Fields(pc.replace_substring(cells.values, ",", "."), cells.lines).weights()
    values = pc.replace_substring(cells.values, "\N{MINUS SIGN}", "-")
    no_number = f"column {name!r} needs a number, not {{}}"
    cells.refuse(~matches(values, WRITTEN_NUMBER) & ~matches(values, NUMBER), no_number)
    group = f"[{',' if mark == '.' else '.'}{_SPACES}]"
    well_grouped = matches(values, rf"^[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+([{mark}]\d*)?$")
    reason = f"{no_number}, with the decimal mark {mark!r}; see " + option("decimal")
    cells.refuse(matches(values, group) & ~well_grouped, reason)
    values = pc.replace_substring(pc.replace_substring_regex(values, group, ""), ",", ".")
    cells.refuse(~matches(values, NUMBER), no_number)
    return Fields(values, cells.lines).weights()


def signs_of(name: str, cells: Fields) -> Numbers:
    """Tell only what closes an edge: a number that is negative or infinite. Nothing is refused."""
    if not is_text(cells.values):
        return Numbers.of(cells.values, name)
    values = np.where(matches(cells.values, r"(?i)^\s*\+?inf(inity)?\s*$"), np.inf, 0)
    values[matches(cells.values, "^\\s*[-\N{MINUS SIGN}][0.,]*[1-9iI]")] = -1
    return Numbers(name, values, matches(cells.values, GAP))
