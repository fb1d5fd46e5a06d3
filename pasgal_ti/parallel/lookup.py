"""Finding arcs by their ends."""

import numpy as np

from ..runtime import Array, Ints, func
from .chunks import Chunks
from .csr import Csr
from .sweep import Span, sweep


def arcs_between(rows: Csr, sources: Array, targets: Array) -> Array:
    """Return the arc from each source to its target, or -1 where there is none."""
    arcs = np.empty(len(sources), rows.offsets.dtype)
    sources = np.ascontiguousarray(sources, np.int32)
    targets = np.ascontiguousarray(targets, np.int32)
    sweep(_look_up, Chunks.even(len(arcs), cost=4), rows, sources, targets, arcs)
    return arcs


@func
def _look_up(rows: Csr, sources: Ints, targets: Ints, arcs: Array, span: Span) -> None:
    for i in range(span.begin, span.end):
        arcs[i] = rows.find(sources[i], targets[i])
