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
    """All that is needed to read the rows of a text table of edges."""

    first_line: int
    # None stands for any white space.
    delimiter: str | None
    width: int
    columns: Columns
    names: tuple[str, ...] = ()
    # The names stand in a row of their own, and not in a comment.
    has_header: bool = False
    numeric_ids: bool = True
    directed: bool | None = None
    bipartite: bool = False
    # Each row ends in a dictionary, as NetworkX writes it, with the weight under `weight_key`.
    attributes: bool = False
    weight_key: str = "weight"
    dialect: Dialect = Dialect.COMMON
    # The first row is kept for a later check if it is only a guess that it is an edge.
    first_row: tuple[str, ...] = ()
    # Adjacency lists would explain rows of unlike length, so an error suggests them.
    may_be_lists: bool = False


def layout_of(source: Source) -> Layout:
    """Work out the layout from the first lines, and record each guess in the source."""
    sample = Sample.of(source)
    directed = _declared_direction(sample.comments)
    if not sample.records:
        # A graph without edges is written as only a comment that names the ends.
        names_the_ends = any(named_ends(line.split(), plain=True) for line in sample.comments)
        if not source.is_small or not names_the_ends:
            raise GraphFormatError("there are no edges: it is empty, or starts with only comments")
        return Layout(1, None, width=2, columns=Columns(0, 1, None), directed=directed)
    reading = best_reading(source, sample)
    _report(source, reading)
    heading = reading.heading
    body = reading.body
    names = heading.names
    konect = _KONECT.fullmatch(sample.comments[0]) if sample.comments else None
    attributes = not reading.delimiter and bool(body) and body[0][2:] == [ATTRIBUTES]
    width = reading.width
    arrows = None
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
        konect_kind = konect[2].lower() if konect else None
        columns, arrows = columns_by_place(source, body, names, konect_kind, indexed)
    unasked = source.options.header is None and not heading.body_start and not sample.comments
    line_numbers = [*sample.numbers, sample.numbers[-1] + 1]
    return Layout(
        first_line=line_numbers[heading.titles] + heading.has_header,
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
        may_be_lists=source.options.holds_a_graph and not heading.names and _fit_lists(body),
    )


def _fit_lists(body: list[Row]) -> bool:
    """Tell whether each row starts with another vertex, and no field has a space or a point."""
    heads = column_of(body, 0)
    if len(set(heads)) != len(heads):
        return False
    return all(re.fullmatch(r"[^\s.]*", field) for row in body for field in row)


def _weight_among_attributes(source: Source, sample: Sample) -> str | None:
    """Return the key of the weight in the dictionaries that NetworkX writes, if there is one."""
    asked = source.options.weight
    text = "\n".join(sample.records)
    key = asked if isinstance(asked, str) else "weight"
    if f"'{key}':" in text:
        return key
    number = re.search(r"'(\w{1,100})': *(np\.\w{1,20}\()?-?\d", text)
    if number and asked is None:
        advice = f"say {option('weight', number[1])} or {option('weight', False)}"
        source.doubt(f"no weights: no attribute is called 'weight'; {advice}")
    return None


def _report(source: Source, reading: Reading) -> None:
    """Raise the winning reading's errors, and record its guesses."""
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
    """Tell whether the names say more about the columns than their positions do."""
    options = source.options
    names = reading.heading.names
    unnamed = _after_index(names)
    if are_numerals(unnamed) and (counts_up(unnamed) or len(unnamed) == 2):
        return False  # These are a data frame's default names, or counts.
    if reading.delimiter or len(names) == 2 or reading.heading.names_the_ends:
        return True
    # Above numbers set apart by spaces, a row of words may as well be a title.
    asked = any(isinstance(key, str) for key in (options.source, options.target, options.weight))
    return asked or any(map(names_a_column, names))


def _is_matrix(names: Row, body: list[Row]) -> bool:
    """Tell whether the rows are labelled as the columns are."""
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
