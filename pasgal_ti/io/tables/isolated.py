"""Vertices without edges, as we write them in a list of numbers, and as earlier releases did."""

import numpy as np

from ...graph.arrow_arrays import pc
from ...graph.edges import Edges
from ...graph.tabular.frames import Ids
from ...graph.tabular.table_edges import EdgeRows
from ...runtime import Array
from ..fields import Fields, matches
from .ids import ids_of

# This comment, with an id after it, lists a vertex. Other programs skip it.
ISOLATED_COMMENT = "# isolated"


def isolated_in(comments: Fields | None) -> Ids:
    if comments is None or not len(comments):
        return []
    listed = comments.where(matches(comments.values, rf"^{ISOLATED_COMMENT} -?\d+\s*$"))
    ids = pc.replace_substring_regex(listed.values, r"[^-\d]", "")
    return [ids_of(Fields(ids, listed.lines))] if len(listed) else []


def placeholder_loops(ends: Edges, rows: EdgeRows) -> Array:
    """Mark the loops that earlier releases wrote for isolated vertices.

    They are the last rows, weigh 0, and are all that the file has of their vertices. It has no
    other loops.
    """
    none = np.zeros_like(rows.lone)
    if not len(none) or ends.sources[-1] != ends.targets[-1]:
        return none
    loops = ends.sources == ends.targets
    first = len(loops) - np.count_nonzero(loops)
    if not loops[first:].all() or any(own.values[first:].any() for own in rows.numbers.values()):
        return none
    size = len(ends.labels.values)
    uses = np.bincount(ends.sources, minlength=size) + np.bincount(ends.targets, minlength=size)
    return loops if (uses[ends.sources[first:]] == 2).all() else none
