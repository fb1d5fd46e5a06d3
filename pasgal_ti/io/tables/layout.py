"""A table's layout, from the best reading of its first lines."""

import re
from dataclasses import dataclass

from ..errors import GraphFormatError, excerpt, option
from ..source import Source
from .columns import Columns, chosen_columns, columns_by_name
from .dialect import Dialect
from .names import named_ends, names_a_column
from .readings import Reading, best_reading
from .sample import ATTRIBUTES, Row, Sample, are_numerals, column_of, counts_up, usual_width
from .unnamed import columns_by_place

_KONECT = re.compile(r"%\s*(sym|asym|bip|directed|undirected)\s+(\w+)\s*", re.I)


@dataclass(frozen=True)
class Layout:
    first_line: int
    delimiter: str | None  # None for any white space
    width: int
    columns: Columns
    names: tuple[str, ...] = ()
    has_header: bool = False  # as a row of its own
    numeric_ids: bool = True
    directed: bool | None = None
    bipartite: bool = False
    attributes: bool = False
    weight_key: str = "weight"  # The weight's name among the attributes.
    dialect: Dialect = Dialect.COMMON
    first_row: tuple[str, ...] = ()  # if it is taken as an edge without anyone saying so
    may_be_lists: bool = False  # whether adjacency lists would explain rows of unlike length


def layout_of(source: Source) -> Layout:
    sample = Sample.of(source)
    directed = _declared_direction(sample.comments)
    if not sample.records:
        if not source.is_small or not any(
            named_ends(c.split(), plain=True) for c in sample.comments
        ):
            raise GraphFormatError("there are no edges: it is empty, or starts with only comments")
        return Layout(1, None, 2, Columns(0, 1, None), directed=directed)
    reading = best_reading(source, sample)
    _report(source, reading)
    heading, body, names = reading.heading, reading.body, reading.heading.names
    konect = _KONECT.fullmatch(sample.comments[0]) if sample.comments else None
    attributes = not reading.delimiter and bool(body) and body[0][2:] == [ATTRIBUTES]
    width, arrows = reading.width, None
    weight_key = None
    if source.options.holds_a_graph and source.options.source is None and _is_matrix(names, body):
        raise GraphFormatError(
            f"this looks like an adjacency matrix; say {option('format', 'matrix')}"
        )
    if names and _are_telling(source, reading):
        columns = columns_by_name(source, names, body)
    elif attributes:
        weight_key = _weight_among_attributes(source, sample)
        weight = None if weight_key is None else 2
        columns = chosen_columns(source, ["", "", weight_key or ""], (0, 1), weight)
    else:
        indexed = int(bool(names) and not names[0])
        width = usual_width(body)
        names = names if len(names) == width else [""] * width
        columns, arrows = columns_by_place(
            source, body, names, konect and konect[2].lower(), indexed
        )
    unasked = source.options.header is None and not heading.body_start and not sample.comments
    heads = column_of(body, 0)
    return Layout(
        first_line=[*sample.numbers, sample.numbers[-1] + 1][heading.titles] + heading.has_header,
        delimiter=reading.delimiter,
        width=width,
        columns=columns,
        names=tuple(names) if any(names) else (),
        has_header=heading.has_header,
        numeric_ids=are_numerals(column_of(body, columns.source) + column_of(body, columns.target)),
        directed=directed if arrows is None else arrows,
        bipartite=bool(konect and konect[1].lower() == "bip"),
        attributes=attributes,
        weight_key=weight_key or "weight",
        dialect=Dialect.of_header(sample.records[0]),
        first_row=tuple(body[0]) if unasked else (),
        may_be_lists=source.options.holds_a_graph
        and not heading.names
        and len(set(heads)) == len(heads)
        and all(re.fullmatch(r"[^\s.]*", field) for row in body for field in row),
    )


def _weight_among_attributes(source: Source, sample: Sample) -> str | None:
    """The key of the weight in the dictionaries that NetworkX writes, if there is one."""
    asked, text = source.options.weight, "\n".join(sample.records)
    key = asked if isinstance(asked, str) else "weight"
    if f"'{key}':" in text:
        return key
    number = re.search(r"'(\w{1,100})': *(np\.\w{1,20}\()?-?\d", text)
    if number and asked is None:
        advice = f"say {option('weight', number[1])} or {option('weight', False)}"
        source.doubt(f"no weights: no attribute is called 'weight'; {advice}")
    return None


def _report(source: Source, reading: Reading) -> None:
    heading, sample = reading.heading, reading.sample
    line = sample.numbers[heading.titles]
    if heading.question:
        raise GraphFormatError(heading.question)
    if reading.width < 2:
        record = sample.records[heading.titles]
        reason = f"an edge needs two ids, and this line has one: {excerpt(record)}"
        if marks := re.findall(r"(?<=\w)[^\w\s.\"](?=\w)", record[:1000]):
            reason += f"; if {marks[0]!r} parts them, say {option('delimiter', marks[0])}"
        raise GraphFormatError(reason, line=line)
    if heading.assumption:
        source.assume(heading.assumption)
    if heading.doubt:
        source.doubt(heading.doubt)
    if heading.titles and (heading.has_header or not heading.assumption):
        # Above bare edges, a row as wide as they are may be one of them.
        fits = any(len(row) == reading.width for row in reading.rows[: heading.titles])
        say = source.doubt if fits and not heading.has_header else source.assume
        say(f"what stands above line {line} is a title")


def _are_telling(source: Source, reading: Reading) -> bool:
    """Whether the names say more than the columns' places do."""
    options, names = source.options, reading.heading.names
    if are_numerals(unnamed := _after_index(names)) and (counts_up(unnamed) or len(unnamed) == 2):
        return False  # a data frame's default names, or counts
    if reading.delimiter or len(names) == 2 or reading.heading.names_the_ends:
        return True
    # Above numbers set apart by spaces, a row of words may as well be a title.
    asked = any(isinstance(key, str) for key in (options.source, options.target, options.weight))
    return asked or any(map(names_a_column, names))


def _is_matrix(names: Row, body: list[Row]) -> bool:
    """Whether the rows are labelled as the columns are."""
    if len(body) < 3 or len(names) <= len(body) or names[1 : len(body) + 1] != column_of(body, 0):
        return False
    diagonal = (field for i, row in enumerate(body) for field in row[i + 1 : i + 2])
    return len(body) > 3 or not counts_up(names[1:]) or not any(f.strip("0.") for f in diagonal)


def _after_index(names: Row) -> Row:
    return names[1:] if not names[0] else names


def _declared_direction(comments: list[str]) -> bool | None:
    for comment in comments:
        if word := re.match(r"\W*(sym|bip|undirected|asym|directed)\b", comment, re.I):
            return word[1].lower() in ("asym", "directed")
    return None
