"""What only the whole table shows: ids that may not be meant, a first row that may be no edge."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...graph.arrow_arrays import arrow_of, numpy_of, pc
from ...graph.edges import Edges
from ..errors import excerpt
from ..fields import matches
from .heading import first_row_doubt
from .layout import Layout
from .sample import counts_up, is_count

SPREADSHEET_ERROR = r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NULL!|NUM!|NV)"
# These ids are suspect among any others.
NO_ID = rf"^({SPREADSHEET_ERROR}|\\N|<NA>|NULL|NaN)$"
# These are suspect only among integers.
NO_NUMBER = r"(?i)^(na|nan|n/a|null|none|nil|unknown|missing|total|[-?.]+)$"
# Any word among integers is suspect if fewer than one id in so many is a word.
STRAYS_SHARE = 10


def doubts_about_ids(texts: Any) -> Iterator[str]:
    """Yield warnings about text ids, which are taken exactly though that may not be meant."""
    words = ~matches(texts, r"^[+-]?\d+(\.0*)?$")
    if words.any() and words.sum() * STRAYS_SHARE < len(texts):
        suspects = words
    else:
        suspects = matches(texts, NO_ID)
        if not (words & ~suspects & ~matches(texts, NO_NUMBER)).any() and not words.all():
            suspects = words
    if suspects.any():
        id_ = excerpt(texts[int(suspects.argmax())].as_py())
        yield f"{id_} is a vertex like any other, though it may stand for a missing id"
    folded = pc.utf8_lower(pc.utf8_normalize(texts, "NFKC"))
    codes = numpy_of(pc.utf8_rtrim(folded, ".").dictionary_encode().indices)
    if (counts := np.bincount(codes)).max(initial=0) > 1:
        one, other = (
            ascii(texts[int(i)].as_py()) for i in np.flatnonzero(codes == counts.argmax())[:2]
        )
        yield f"ids that look alike, such as {one} and {other}, are different vertices"


def doubts_about(edges: Edges, layout: Layout) -> Iterator[str]:
    labels = edges.labels
    if not labels.numeric and not layout.bipartite:
        yield from doubts_about_ids(arrow_of(labels.values))
    if rival := _rival_of_first_row(edges, layout):
        yield first_row_doubt(excerpt((layout.delimiter or " ").join(layout.first_row)), rival)


def _rival_of_first_row(edges: Edges, layout: Layout) -> str | None:
    """Say what else than an edge the first row may be, if the other rows suggest something."""
    row = list(layout.first_row)
    others = len(edges.sources) - 1
    if others < 2 or len(row) < 2 or not all(map(is_count, row)):
        return None
    ends = edges.sources[1:], edges.targets[1:]
    if int(row[1]) == others and edges.labels.numeric:
        greatest = max(edges.labels.at(int(side.max())) for side in ends)
        if greatest <= int(row[0]):
            return "the numbers of vertices and edges"
    if layout.delimiter and row[0] == "0" and counts_up(row):
        first = edges.sources[0], edges.targets[0]
        if not any((side == vertex).any() for side in ends for vertex in first):
            return "the header that pandas gives to columns without names"
    return None
