"""Whole readings of a sample, one for each delimiter, and what each leaves unexplained.

A reading pays for ragged rows, stray quotation marks, lines that it must call a title, and ids
that hold another delimiter. It gains by a header that names the ends, and by ids that recur at
both ends. The cheapest is taken, with a warning if another comes close.
"""

import re
import statistics
from dataclasses import dataclass
from functools import cached_property

from ..errors import excerpt, option
from ..source import Source
from .heading import Heading, heading_of
from .names import named_ends
from .sample import MOST_COLUMNS, NUMERAL, Row, Sample, column_of, overlap, split_line, usual_width

# The earlier delimiter wins a tie. A space stands for any white space.
DELIMITERS = "\t;|, "
_VISIBLE_DELIMITER = re.compile("[\t;|,]")

# A reading pays these costs once.
NO_EDGES = 100  # The rows have fewer than two fields.
TITLE = 0.5  # This is paid for each row that must be called a title.
# It pays these in proportion to the rows that have the flaw.
RAGGED = 6  # The row is shorter or longer than most.
STRAY_QUOTE = 4  # A field starts or ends with a quotation mark.
FOREIGN_FIELD = 0.1  # A field holds another delimiter.
SPLIT_NAMES = 0.5  # Splitting at white space seems to cut names apart.
UNLIKE_IDS = 0.3  # The two ids are flawed, and not in the same mild way.
# An id costs as much as the first of these patterns that it matches.
ID_FLAWS = (
    (re.compile("\t"), 3),
    (re.compile("^[;|,]|[;|,]$"), 2),
    (re.compile(r"^[\d.]+ +[\d.]+( |$)"), 1.5),
    (re.compile("[;|]|,(?! )"), 1),
    (re.compile(" "), 0.2),
)
# A flaw that both ids share, as gi|11 and gi|12 do, costs only this share.
SCHEME = 0.15
# These gains are taken off the cost.
NAMED_ENDS = 4  # The header names an edge's ends.
HEADER = 0.5  # The columns have names at all.
RECURRING_IDS = 0.5  # This is scaled by the share of ids that occur at both ends.
# A lead of less than this gets a warning. A larger margin warns of more files that are read right.
CLOSE = 0.1


@dataclass(frozen=True)
class Reading:
    """The sample as split at one delimiter, where None stands for any white space."""

    delimiter: str | None
    sample: Sample
    rows: list[Row]
    heading: Heading

    @staticmethod
    def of(source: Source, sample: Sample, delimiter: str | None) -> "Reading":
        delimiter = None if delimiter == " " else delimiter
        rows = [split_line(record, delimiter) for record in sample.records]
        return Reading(delimiter, sample, rows, heading_of(source, sample, rows, delimiter))

    @property
    def body(self) -> list[Row]:
        return self.rows[self.heading.body_start :]

    @cached_property
    def width(self) -> int:
        return len(self.heading.names) or usual_width(self.body)

    @cached_property
    def ids(self) -> list[tuple[str, str]]:
        """The likeliest ends of each row."""
        used = (i for i in range(min(self.width, MOST_COLUMNS)) if column_of(self.body, i))
        first, second = named_ends(self.heading.names) or (next(used, 0), next(used, 1))
        return [(row[first], row[second]) for row in self.body if len(row) > max(first, second)]

    @cached_property
    def cost(self) -> float:
        if self.width < 2:
            return NO_EDGES
        records = self.sample.records[self.heading.body_start :]
        cost = TITLE * self.heading.titles
        if self.heading.names:
            cost -= HEADER
        if self.heading.names_the_ends:
            cost -= NAMED_ENDS
        if records:
            cost += statistics.fmean(map(self._cost_of_row, self.body, records))
        if self.ids:
            cost += statistics.fmean(_cost_of_ids(*pair) for pair in self.ids)
            sources = [source for source, _ in self.ids]
            targets = [target for _, target in self.ids]
            cost -= RECURRING_IDS * overlap(sources, targets)
        return cost

    def _cost_of_row(self, row: Row, record: str) -> float:
        words = [field for field in row[:MOST_COLUMNS] if not NUMERAL.fullmatch(field)]
        cost = 0.0
        if len(row) < self.width or any(row[self.width :]):
            cost += RAGGED
        has_lone_quotes = '"' in record and '""' not in record
        if has_lone_quotes and any('"' in (word[:1], word[-1:]) for word in words):
            cost += STRAY_QUOTE
        if any(map(_VISIBLE_DELIMITER.search, words)):
            cost += FOREIGN_FIELD
            if not self.delimiter and len(row) > 2:
                cost += SPLIT_NAMES
        if not self.delimiter and words and "\t" in record and " " in record.strip():
            cost += SPLIT_NAMES
        return cost


def _cost_of_ids(*ids: str) -> float:
    flaws = [next((cost for flaw, cost in ID_FLAWS if flaw.search(id_)), 0) for id_ in ids]
    if not any(flaws):
        return 0
    first, second = (re.findall("[\t;|, ]", id_) for id_ in ids)
    if first == second and max(flaws) <= 1:
        return SCHEME * max(flaws)
    return sum(flaws) / 2 + UNLIKE_IDS


def best_reading(source: Source, sample: Sample) -> Reading:
    text = "".join(sample.records)
    candidates = sample.delimiter or [d for d in DELIMITERS if d in text or d == " "]
    readings = (Reading.of(source, sample, delimiter) for delimiter in candidates)
    best, *others = sorted(readings, key=lambda reading: round(reading.cost, 6))
    for other in others:
        if other.cost < min(best.cost + CLOSE, NO_EDGES) and other.ids != best.ids:
            source.doubt(
                f"{excerpt(sample.records[-1])} is split at {best.delimiter or ' '!r}; "
                f"{option('delimiter', other.delimiter or ' ')} would fit too"
            )
            break
    return best
