"""What a caller can say about a file."""

import codecs
from dataclasses import dataclass, replace
from numbers import Real

from ..graph.undecided import check_default_weight


@dataclass(frozen=True)
class Options:
    """The keywords of `read`, and two more that only the commands set."""

    directed: bool | None = None
    relabel: bool = True
    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    memory_map: bool = False
    default_weight: float | str | None = None
    edge_ids: bool = False
    network: str | None = None
    label: str | None = None
    split_zones: bool | None = None
    max_expansion: float | None = None
    sheet: str | int | None = None
    comments: bool | None = None
    stray_ids: str | None = None
    # Keep the line that each edge follows, for drawing it on a map.
    shapes: bool = False
    # This is False for a table of pairs or places.
    holds_a_graph: bool = True


def checked(options: Options) -> Options:
    """Refuse invalid options, and return them with a delimiter "tab" as the character."""
    delimiter = "\t" if options.delimiter in ("tab", "\\t") else options.delimiter
    if delimiter is not None and (
        len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0'
    ):
        raise ValueError(f"delimiter must be one ASCII character, not {delimiter!r}")
    if options.decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {options.decimal!r}")
    if options.weight is True:
        raise ValueError("weight must be a column's name or position, or False")
    check_default_weight(options.default_weight)
    if options.stray_ids not in (None, "keep", "skip"):
        raise ValueError(f"stray_ids must be 'keep' or 'skip', not {options.stray_ids!r}")
    expansion = options.max_expansion
    if expansion is not None and not (isinstance(expansion, Real) and expansion >= 1):
        raise ValueError(f"max_expansion must be a number of at least 1, not {expansion!r}")
    try:
        "".encode(codecs.lookup(options.encoding or "utf-8").name)
    except LookupError:
        raise ValueError(f"unknown encoding {options.encoding!r}") from None
    return replace(options, delimiter=delimiter)


@dataclass(frozen=True)
class Style:
    """What a writer is told beyond the graph."""

    # The suffix picks the format's dialect, such as .csv among edge lists.
    suffix: str
    raw_labels: bool = False
