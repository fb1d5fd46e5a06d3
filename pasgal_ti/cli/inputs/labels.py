"""Finding the vertices for labels that were typed, or listed in a second file."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from unicodedata import normalize

import numpy as np

from ...graph import Graph
from ...graph.inner import extras_of, labels_of
from ...graph.labels import Labels
from ...io.errors import GraphFormatError
from ...runtime import Ints, Longs
from .points import SPELLING, EntryError, point_in, snapped, xy_of


def vertices_of(graph: Graph, labels: Sequence[Any]) -> Ints:
    """Return the vertex of each label. A text that spells a point, and is no label, is snapped."""
    wanted = [as_label(labels_of(graph), label) for label in labels]
    vertices = np.empty(len(labels), np.int32)
    points = {}
    for position, text in enumerate(wanted):
        point = point_in(text)
        if point and not labels_of(graph).has(text):
            points[position] = point
    if points:
        xy = np.array([xy_of(graph, point, i) for i, point in points.items()])
        try:
            vertices[list(points)] = snapped(graph, xy)
        except EntryError as error:
            raise EntryError(str(error), list(points)[error.position]) from None
    named = [i for i in range(len(wanted)) if i not in points]
    try:
        vertices[named] = graph.index([wanted[i] for i in named])
    except KeyError as error:
        examples = ", ".join(str(labels_of(graph).at(v)) for v in range(min(3, graph.num_vertices)))
        hint = f"; its labels start with {examples}" if examples else ""
        if extras_of(graph).geographic:
            hint += f", and a point is written like {SPELLING}"
        reason = f"no vertex has the label {error.args[0]!r} in this graph{hint}"
        raise EntryError(reason, wanted.index(error.args[0])) from None
    return vertices


def is_a_vertex(graph: Graph, text: str) -> bool:
    """Tell whether a text is a label of the graph, or spells a point."""
    try:
        return bool(point_in(text)) or len(vertices_of(graph, [text])) > 0
    except EntryError:
        return False


@contextmanager
def placing(path: str, lines: Longs) -> Iterator[None]:
    """Give an error about one entry its file and line."""
    try:
        yield
    except EntryError as error:
        raise GraphFormatError(str(error), path, lines[error.position]) from None


def as_label(labels: Labels, label: Any) -> Any:
    """Return a label in the type and spelling that it has among these."""
    if labels.numeric:
        whole = isinstance(label, str) and re.fullmatch(r"([+-]?[0-9]{1,30})(\.0*)?", label)
        return int(whole[1]) if whole else label
    # A spreadsheet may have kept the apostrophe that we put before a label like a formula.
    # And macOS composes accents in another Unicode form than other systems.
    text = str(label)
    spellings = text, text.removeprefix("'"), *(normalize(form, text) for form in ("NFC", "NFD"))
    return next(filter(labels.has, spellings), text)
