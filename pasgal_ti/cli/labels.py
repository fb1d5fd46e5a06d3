"""Labels as they are typed, or listed in a second file, to vertices."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from unicodedata import normalize

import numpy as np

from ..graph import Graph
from ..graph.inner import extras_of, labels_of
from ..io.errors import GraphFormatError
from ..runtime import Ints, Longs
from .points import SPELLING, PlacedError, point_in, snapped, xy_of


def vertices_of(graph: Graph, labels: Sequence[Any]) -> Ints:
    """Each may be a point too, unless that is how a label is spelt."""
    wanted, vertices = (
        [_as_label(graph, label) for label in labels],
        np.empty(len(labels), np.int32),
    )
    points = {
        i: p
        for i, text in enumerate(wanted)
        if (p := point_in(text)) and not labels_of(graph).has(text)
    }
    if points:
        xy = np.array([xy_of(graph, point, i) for i, point in points.items()])
        try:
            vertices[list(points)] = snapped(graph, xy)
        except PlacedError as error:
            raise PlacedError(str(error), list(points)[error.place]) from None
    named = [i for i in range(len(wanted)) if i not in points]
    try:
        vertices[named] = graph.index([wanted[i] for i in named])
    except KeyError as error:
        examples = ", ".join(str(labels_of(graph).at(v)) for v in range(min(3, graph.num_vertices)))
        hint = f"; its labels start with {examples}" if examples else ""
        hint += f", and a point is written like {SPELLING}" * extras_of(graph).geographic
        reason = f"no vertex has the label {error.args[0]!r} in this graph{hint}"
        raise PlacedError(reason, wanted.index(error.args[0])) from None
    return vertices


def is_a_vertex(graph: Graph, text: str) -> bool:
    try:
        return bool(point_in(text)) or len(vertices_of(graph, [text])) > 0
    except PlacedError:
        return False


@contextmanager
def placing(path: str, lines: Longs) -> Iterator[None]:
    """Give an error about one entry its file and line."""
    try:
        yield
    except PlacedError as error:
        raise GraphFormatError(str(error), path, lines[error.place]) from None


def _as_label(graph: Graph, label: Any) -> Any:
    if labels_of(graph).numeric:
        whole = isinstance(label, str) and re.fullmatch(r"([+-]?[0-9]{1,30})(\.0*)?", label)
        return int(whole[1]) if whole else label
    # A spreadsheet may have saved our guard, and a Mac composes accents in its own way.
    text = str(label)
    spellings = text, text.removeprefix("'"), *(normalize(form, text) for form in ("NFC", "NFD"))
    return next(filter(labels_of(graph).has, spellings), text)
