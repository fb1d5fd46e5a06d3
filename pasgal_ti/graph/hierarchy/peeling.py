"""Eliminating independent sets of low degree, which leaves a tenth of a road network to dissect."""

from dataclasses import dataclass

import numpy as np

from ...parallel.csr import Csr
from ...parallel.primitives import scan, starts_of
from ...parallel.sweep import Chunks, Span, sweep
from ...parallel.words import pick
from ...runtime import Array, Ints, func, memory, meter, ti
from ..build import RowList, build_rows

MOST_DEGREE = 10  # Peeling higher degrees shrinks the core further, but leaves more shortcuts.
LEAST_YIELD = 0.06  # A round that eliminates a smaller share costs more than it saves.


@dataclass(frozen=True)
class Core:
    """What peeling leaves. `links` joins the `vertices`, and names them by their places there."""

    gone: Ints  # These vertices were eliminated, in this order.
    vertices: Ints
    links: Csr


@func
def _key(links: Csr, vertex: int) -> int:
    """Lower degrees go first. Ties are scrambled: in the order of ids, a path would peel slowly."""
    return ti.i64(links.degree(vertex)) << 32 | ti.i64(ti.u32(vertex) * ti.u32(0x9E3779B1))


@func
def _mark_staying(links: Csr, stays: Array, span: Span) -> None:
    """A vertex goes if its key is the least around it, so no two neighbours go together."""
    for vertex in range(span.begin, span.end):
        beaten = ti.i32(links.degree(vertex) > MOST_DEGREE)
        if not beaten:
            for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
                beaten |= ti.i32(_key(links, links.targets[arc]) < _key(links, vertex))
        stays[vertex] = ti.u8(beaten)


@func
def _count_links(links: Csr, stays: Array, staying: Ints, counts: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        count = 0
        for arc in range(links.offsets[staying[i]], links.offsets[staying[i] + 1]):
            other = links.targets[arc]
            count += pick(stays[other], 1, links.degree(other))
        counts[i] = count


@func
def _join_links(
    links: Csr, stays: Array, staying: Ints, numbers: Ints, left: Csr, span: Span
) -> None:
    """A neighbour that goes is replaced by its own neighbours, loops and repeats included."""
    for i in range(span.begin, span.end):
        at = left.offsets[i]
        for arc in range(links.offsets[staying[i]], links.offsets[staying[i] + 1]):
            other = links.targets[arc]
            if stays[other]:
                left.targets[at] = numbers[other]
                at += 1
            else:
                for beyond in range(links.offsets[other], links.offsets[other + 1]):
                    left.targets[at] = numbers[links.targets[beyond]]
                    at += 1


def _without(links: Csr, stays: Array, staying: Ints) -> Csr:
    """The links among the staying vertices, once the others have been eliminated."""
    numbers = np.empty(links.num_vertices, np.int32)
    scan(stays, numbers)
    counts = np.empty(len(staying), np.int32)
    chunks = Chunks.even(len(staying), cost=8)
    sweep(_count_links, chunks, links, stays, staying, counts)
    memory.require_indexable(int(counts.sum(dtype=np.int64)), "links while peeling")
    offsets = starts_of(counts)
    joined = Csr(offsets, np.empty(offsets[-1], np.int32))
    sweep(_join_links, chunks, links, stays, staying, numbers, joined)
    return build_rows(RowList(joined.offsets, joined.targets), None, len(staying)).rows


def peeled(rows: Csr) -> Core:
    arcs = RowList(rows.offsets, rows.targets)
    links = build_rows(arcs, None, rows.num_vertices, backward=True).rows
    vertices = np.arange(rows.num_vertices, dtype=np.int32)
    gone = [vertices[:0]]
    while len(vertices):
        meter.report("peeling", rows.num_vertices - len(vertices), rows.num_vertices)
        stays = np.empty(len(vertices), np.uint8)
        sweep(_mark_staying, links, links, stays)
        staying = np.flatnonzero(stays).astype(np.int32)
        if len(staying) > (1 - LEAST_YIELD) * len(vertices):
            break
        gone.append(vertices[stays == 0])
        vertices = vertices[staying]
        links = _without(links, stays, staying)
    return Core(np.concatenate(gone), vertices, links)
