"""Labels as they are typed, or listed in a second file, to vertices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any
from unicodedata import normalize

from typer import Option

from ..graph import Graph
from ..graph.inner import labels_of
from ..io.errors import GraphFormatError, spelling_flags
from ..io.options import Options, checked
from ..runtime import Ints
from .common import column_key

_PAIR_FLAGS = {
    "source": "origin-column",
    "target": "destination-column",
    **{name: f"pairs-{name}" for name in ("header", "delimiter", "encoding")},
}


@dataclass(frozen=True)
class PairsReading:
    """How to read the file of pairs."""

    origin_column: Annotated[str | None, Option(help="Of PAIRS, by name or position.")] = None
    destination_column: Annotated[str | None, Option(help="Likewise.")] = None
    pairs_header: Annotated[bool | None, Option(help="Whether PAIRS has a header.")] = None
    pairs_delimiter: Annotated[str | None, Option(help="Of PAIRS.")] = None
    pairs_encoding: Annotated[str | None, Option(help="Of PAIRS.")] = None

    def load(self, path: str) -> Any:
        from ..io.tables.pairs import read_pairs

        options = Options(
            source=column_key(self.origin_column),
            target=column_key(self.destination_column),
            weight=False,
            header=self.pairs_header,
            delimiter=self.pairs_delimiter,
            encoding=self.pairs_encoding,
            holds_a_graph=False,
        )
        with spelling_flags(_PAIR_FLAGS):
            return read_pairs(path, checked(options))


class _UnknownLabelError(ValueError):
    place: int


def vertices_of(graph: Graph, labels: Sequence[Any]) -> Ints:
    wanted = [_as_label(graph, label) for label in labels]
    try:
        return graph.index(wanted)
    except KeyError as error:
        examples = ", ".join(str(labels_of(graph).at(v)) for v in range(min(3, graph.num_vertices)))
        hint = f"; its labels start with {examples}" if examples else ""
        unknown = _UnknownLabelError(
            f"no vertex has the label {error.args[0]!r} in this graph{hint}"
        )
        unknown.place = wanted.index(error.args[0])
        raise unknown from None


def vertices_listed(graph: Graph, listed: Any) -> Ints:
    try:
        return vertices_of(graph, listed.labels)
    except _UnknownLabelError as error:
        raise GraphFormatError(str(error), listed.path, listed.lines[error.place]) from None


def _as_label(graph: Graph, label: Any) -> Any:
    if labels_of(graph).numeric:
        whole = isinstance(label, str) and re.fullmatch(r"([+-]?[0-9]{1,30})(\.0*)?", label)
        return int(whole[1]) if whole else label
    # A spreadsheet may have saved our guard, and a Mac composes accents in its own way.
    text = str(label)
    spellings = text, text.removeprefix("'"), *(normalize(form, text) for form in ("NFC", "NFD"))
    return next(filter(labels_of(graph).has, spellings), text)
