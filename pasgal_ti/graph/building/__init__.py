"""Sorting arcs into compressed rows, in parallel and without atomics.

Arcs are first dealt into buckets of consecutive sources, each chunk into places of its own. Then
each bucket, small enough for a cache, is sorted into rows by one task. Of repeated arcs the
lightest stays. The heavier ones and the loops are set aside. `inputs`, `buckets` and `sorting` have
these steps, and `banded` a quicker way to transpose some graphs.

Past 2^31 arcs this is done for one window of buckets at a time, each in 32 bits and little memory.
"""

from typing import NamedTuple

import numpy as np

from ...parallel.arrays import copied
from ...parallel.csr import Csr
from ...parallel.primitives import starts_of
from ...runtime import Array, Ints, checks, memory
from ...runtime.wide import MOST_ELEMENTS, offset_type
from ..aside import SetAside
from .buckets import SourceBuckets
from .inputs import EdgeList, RowList

__all__ = ["Built", "EdgeList", "RowList", "build_rows"]

# More buckets fit the cache better, and fewer mean fewer streams to write at once.
MOST_BUCKETS = 512
ARCS_PER_BUCKET = 1 << 14
# NumPy sorts up to so many arcs and vertices in less time than four kernel launches take.
SMALL_INPUT = 1 << 12
# A window of more arcs takes more memory, and one of fewer means more passes over the input.
WINDOW = 1 << 28


class Built(NamedTuple):
    rows: Csr
    weights: Array | None
    loops: int = 0
    aside: SetAside | None = None


def build_rows(
    edges: EdgeList | RowList,
    weights: Array | None,
    num_vertices: int,
    *,
    forward: bool = True,
    backward: bool = False,
) -> Built:
    """Sort checked `edges` into rows, in the given directions."""
    directions = forward + backward
    most_arcs = len(edges.targets) * directions
    memory.require_indexable(most_arcs, "arcs", MOST_ELEMENTS)
    window = checks.sized(WINDOW, 999) if offset_type(most_arcs) is np.int64 else max(most_arcs, 1)
    windows = -(-most_arcs // window)
    weight_size = 0 if weights is None else weights.itemsize
    held = (12 + 2 * weight_size) * min(most_arcs, window)
    if windows > 1:
        held += (4 + weight_size) * most_arcs
    memory.require(4 * num_vertices + held, "building the graph")

    if most_arcs + num_vertices < checks.sized(SMALL_INPUT, 0):
        return _build_small(*edges.ends(), weights, num_vertices, forward, backward)

    if isinstance(edges, EdgeList) and not backward and edges.is_in_order():
        kept_weights = None if weights is None else copied(weights, weights.dtype)
        return Built(edges.as_rows(num_vertices), kept_weights)

    wanted = min(MOST_BUCKETS * max(windows, 1), 1 + most_arcs // checks.sized(ARCS_PER_BUCKET, 4))
    shift = min(30, (max(num_vertices - 1, 0) // wanted).bit_length())
    buckets = SourceBuckets(edges, weights, (forward, backward), num_vertices, shift)
    loops = (most_arcs - int(buckets.ends[-1])) // directions
    if windows > 1:
        return Built(*buckets.sorted_by_windows(window), loops, buckets.set_aside())
    rows = buckets.sorted(0, len(buckets.ends) - 1)
    buckets.offsets[-1] = len(rows.ends)
    return Built(Csr(buckets.offsets, rows.ends), rows.weights, loops, buckets.set_aside())


def _build_small(
    u: Ints, v: Ints, weights: Array | None, num_vertices: int, forward: bool, backward: bool
) -> Built:
    proper = np.flatnonzero(u != v)
    sources = np.concatenate([u[proper]] * forward + [v[proper]] * backward)
    targets = np.concatenate([v[proper]] * forward + [u[proper]] * backward)
    lengths = None if weights is None else np.tile(weights[proper], forward + backward)
    keys = sources.astype(np.int64) << 32 | targets
    order = np.lexsort([keys] if lengths is None else [lengths, keys])
    is_first = np.diff(keys[order], prepend=-1) != 0
    is_aside = u == v
    if lengths is not None and not is_first.all():
        runs = np.cumsum(is_first) - 1
        is_heavier = lengths[order] > lengths[order[is_first]][runs]
        is_unequal = np.bincount(runs, is_heavier) > 0
        is_aside[proper[order[is_unequal[runs]] % len(proper)]] = True
    aside = SetAside(u, v, weights).where(is_aside) if is_aside.any() else None
    order = order[is_first]
    rows = Csr(starts_of(np.bincount(sources[order], minlength=num_vertices)), targets[order])
    kept_weights = None if lengths is None else lengths[order]
    return Built(rows, kept_weights, len(u) - len(proper), aside)
