"""A column of weights as people write them: decimal commas, grouped digits and gaps."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...graph.arrow_arrays import pc, taken
from ...graph.edges import Edges
from ...runtime import Array
from ..errors import GraphFormatError, option
from ..fields import WRITTEN_NUMBER, Fields, matches, narrowed
from ..source import Source

MISSING = r"(?i)^(|na|nan|#?n/a|null|none|\\n|<na>|-|\?)$"


def about_gaps() -> str:
    return (
        f"{option('default_weight', 1)} fills such gaps, {option('default_weight', 'skip')} "
        f"leaves their rows out, and {option('weight', False)} ignores the column"
    )


def without_gaps(
    source: Source, edges: Edges, said: dict[str, Any], missing: Array
) -> tuple[Edges, dict[str, Any]]:
    """Fill or drop the rows `missing`, which lack a weight. `said` has further columns."""
    default = source.options.default_weight
    if edges.weights is None or not len(missing):
        return edges, said
    if default == "skip":
        kept = np.delete(np.arange(len(edges.weights)), missing)
        kept_columns = {
            role: column[kept] if isinstance(column, np.ndarray) else taken(column, kept)
            for role, column in said.items()
        }
        return edges.where(kept), kept_columns
    weights = edges.weights.astype(np.result_type(edges.weights, np.array([default])))
    weights[missing] = default
    return replace(edges, weights=weights), said


def decimal_marks_in(values: Any) -> set[str]:
    """Find the marks that stand where they cannot group thousands, as the comma in 1.250,5."""
    marks = set()
    for mark in ".,":
        last = matches(values, rf"^[^{mark}]*[{mark}]\d+([eE][+-]?\d+)?$")
        grouping = matches(values, rf"^[-+\x{{2212}}]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$")
        if (last & ~grouping & matches(values, WRITTEN_NUMBER)).any():
            marks.add(mark)
    return marks


class WeightParser:
    """Parses a column of numbers block by block, and remembers the decimal mark that one shows."""

    def __init__(self, source: Source, delimiter: str | None, noun: str = "weight") -> None:
        self._noun = noun
        self._source = source
        self._delimiter = delimiter
        self.decimal = source.options.decimal

    def parse(self, column: Fields) -> tuple[Array, Array]:
        """Return the numbers, with 0 where one is missing, and a mask of the missing ones."""
        missing = matches(column.values, MISSING)
        if missing.any():
            if self._source.options.default_weight is None:
                column.refuse(missing, f"a weight must be a number, not {{}}; {about_gaps()}")
            column = Fields(pc.replace_substring_regex(column.values, MISSING, "0"), column.lines)
        try:
            return narrowed(self.with_points(column).weights()), missing
        except GraphFormatError as error:
            error.reason += f"; {option('weight', False)} ignores the column"
            raise

    def with_points(self, weights: Fields) -> Fields:
        """Remove digit grouping, and make the decimal mark a point."""
        values = weights.values
        commas = matches(values, ",")
        if not self.decimal and commas.any():
            grouped = matches(values, r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$")
            if (commas & ~grouped).any():
                self.decimal = ","
                self._source.assume("the comma is the decimal mark")
            elif self._delimiter == ";":
                self.decimal = ","
                advice = f"if it marks thousands, say {option('decimal', '.')}"
                self._source.doubt(f"the comma is the decimal mark; {advice}")
            elif not matches(values, r",.*,|\.").any():
                settle = f"say {option('decimal', ',')} or {option('decimal', '.')}"
                weights.refuse(
                    commas, f"the comma in {{}} may mark decimals or thousands; {settle}"
                )
        mark, group = (",", r"\.") if self.decimal == "," else (r"\.", ",")
        group = rf"[{group} '\x{{a0}}\x{{202f}}]"
        if (grouped := matches(values, group)).any():
            well_formed = matches(values, rf"^[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+({mark}\d*)?$")
            decimal = self.decimal or "."
            reason = f"the {self._noun} {{}} is no number with the decimal mark {decimal!r}"
            weights.refuse(grouped & ~well_formed, f"{reason}; see {option('decimal')}")
            values = pc.replace_substring_regex(values, group, "")
        if self.decimal == ",":
            values = pc.replace_substring(values, ",", ".")
        return Fields(pc.replace_substring(values, "\N{MINUS SIGN}", "-"), weights.lines)
