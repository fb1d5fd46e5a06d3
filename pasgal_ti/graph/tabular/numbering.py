"""Numbering the ids of a table. The vertices are the ids that occur, in sorted order."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa

from ...parallel.arrays import copy_into, extremes, gathered, inverse
from ...parallel.primitives import distinct, scan
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Ints, func, get_num_threads, memory, ti
from ..arrow_arrays import arrow_of, numpy_of, pc, taken
from ..edges import Edges
from ..labels import MANY, Labels
from ..messages import option
from .frames import Ids

DENSE_SPAN = 4  # ids are ranked through a table if they span at most so many numbers an id
BATCH = 1 << 20


def edges_of_ids(
    sources: Ids,
    targets: Ids,
    weights: Array | None,
    *,
    relabel: bool = True,
    extra: Ids | None = None,
) -> Edges:
    """`extra` has further vertices. The lists are emptied, so that their memory can go early."""
    edges = sum(map(len, sources))
    pieces = [piece for piece in (*sources, *targets, *(extra or ())) if len(piece)]
    sources.clear()
    targets.clear()
    vertices, labels = _number(pieces) if relabel else _as_vertices(pieces)
    return Edges(vertices[:edges], vertices[edges : 2 * edges], weights, Labels(labels))


def _as_vertices(pieces: Ids) -> tuple[Ints, range]:
    if not all(isinstance(piece, np.ndarray) for piece in pieces):
        raise ValueError(option("relabel", False) + " takes ids as vertices, but some ids are text")
    low, high = _extremes(pieces)
    if low < 0 or high >= memory.INDEX_LIMIT:
        id_ = low if low < 0 else high
        raise ValueError(
            option("relabel", False) + f" takes ids as vertices, and {id_} is out of range"
        )
    return _shifted(pieces, 0), range(high + 1)


def _number(pieces: Ids) -> tuple[Ints, range | Array]:
    """The vertex of each id, and the ids in order."""
    if not all(isinstance(piece, np.ndarray) for piece in pieces):
        return _number_by_hashing(pieces, pa.large_string())
    low, high = _extremes(pieces)
    if high >= 2**63:
        return _number_by_hashing(pieces, pa.uint64() if low >= 0 else pa.large_string())
    if high - low >= min(DENSE_SPAN * sum(map(len, pieces)), memory.INDEX_LIMIT):
        if sum(map(len, pieces)) < MANY:
            return _number_by_hashing(pieces, pa.int64())
        return _number_by_sorting(pieces)
    vertices = _shifted(pieces, low)
    occurs = np.zeros(high - low + 1, bool)
    if len(vertices) < BATCH:
        occurs[vertices] = True
    else:
        sweep(_mark, len(vertices), vertices, occurs.view(np.uint8))
    if occurs.all() and high < 2**63 - 1:
        return vertices, range(low, high + 1)
    if len(vertices) < BATCH:
        return np.cumsum(occurs, dtype=np.int32)[vertices] - 1, np.flatnonzero(occurs) + low
    marks, ranks = occurs.view(np.uint8), np.empty(len(occurs), np.int32)
    labels = np.empty(scan(marks, ranks), np.int64)
    sweep(_list_ids, len(marks), marks, ranks, np.int64(low), labels)
    return gathered(ranks, vertices, out=vertices), labels


@func
def _mark(vertices: Ints, occurs: Array, span: Span) -> None:
    """Racing stores all write the same byte, and nobody reads the outcome in this sweep."""
    for i in range(span.begin, span.end):
        if not occurs[vertices[i]]:  # a store would take the line from the other workers
            occurs[vertices[i]] = ti.u8(1)


@func
def _list_ids(occurs: Array, ranks: Ints, low: int, labels: Array, span: Span) -> None:
    for i in range(span.begin, span.end):
        if occurs[i]:
            labels[ranks[i]] = low + i


def _number_by_sorting(pieces: Ids) -> tuple[Ints, Array]:
    ids = np.concatenate(pieces, dtype=np.int64, casting="unsafe")
    pieces.clear()
    labels = distinct(ids)
    return Labels(labels).index(ids), labels  # type: ignore[return-value]


def _number_by_hashing(pieces: Ids, kind: Any) -> tuple[Ints, Array]:
    ids = pa.chunked_array([arrow_of(piece).cast(kind) for piece in pieces], kind)
    pieces.clear()
    step = -(-len(ids) // (min(get_num_threads(), 4) if len(ids) > BATCH else 1))
    with ThreadPoolExecutor() as pool:  # a part's chunks all share the last one's dictionary
        encode = pool.map if step < len(ids) else map
        parts = [
            part.chunks
            for part in encode(
                pc.dictionary_encode, (ids.slice(i, step) for i in range(0, len(ids), step))
            )
        ]
    del ids
    merged = pa.concat_arrays([part[-1].dictionary for part in parts]).dictionary_encode()
    order = numpy_of(pc.sort_indices(merged.dictionary))
    ranks, vertices = inverse(order).astype(np.int32)[numpy_of(merged.indices)], []
    for part in parts:
        own, ranks = np.split(ranks, [len(part[-1].dictionary)])
        vertices += [own.take(numpy_of(piece.indices)) for piece in part]
    return np.concatenate(vertices), numpy_of(taken(merged.dictionary, order))


def _extremes(pieces: Ids) -> tuple[int, int]:
    bounds = [int(bound) for piece in pieces for bound in extremes(piece)]
    return min(bounds, default=0), max(bounds, default=-1)


def _shifted(pieces: Ids, low: int) -> Ints:
    joined = np.empty(sum(map(len, pieces)), np.int32)
    end = len(joined)
    while pieces:
        piece = pieces.pop()
        copy_into(joined[end - len(piece) : end], piece, less=low)
        end -= len(piece)
    return joined
