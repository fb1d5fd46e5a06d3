"""Eliminating independent sets of low degree, which leaves a tenth of a road network to dissect."""

from dataclasses import dataclass

import numpy as np

from ..graph.building import RowList, build_rows
from ..graph.validate import inspect_rows
from ..parallel.arrays import gathered
from ..parallel.chunks import Chunks
from ..parallel.csr import Csr
from ..parallel.outbox import gather_lists
from ..parallel.primitives import equals, offsets_for, pack, scan
from ..parallel.sweep import Span, sweep
from ..parallel.words import pick
from ..runtime import Array, Bundle, Ints, checks, func, memory, meter, ti

MOST_DEGREE = 10  # Peeling higher degrees shrinks the core further, but leaves more shortcuts.
LEAST_YIELD = 0.06  # A round that eliminates a smaller share costs more than it saves.
MOST_SEARCHED = 256  # Searching a row for repeats is quadratic, so a longer row is sorted instead.


@dataclass(frozen=True)
class Core:
    """What peeling leaves. `links` joins the `vertices`, and names them by their places there.

    Its rows have no repeats, and need not be sorted.
    """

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


class _Relinker(Bundle):
    """A neighbour that goes is replaced by its own neighbours."""

    links: Csr
    stays: Array
    staying: Ints
    numbers: Ints
    room: Csr  # A row has room for all that it may gain.
    counts: Ints
    most_searched: int

    @func
    def join(self, span: Span) -> None:
        links, room = self.links, self.room
        for own in range(span.begin, span.end):
            vertex = self.staying[own]
            begin = room.offsets[own]
            end = begin
            for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
                other = links.targets[arc]
                room.targets[end] = self.numbers[other]
                end += ti.i32(self.stays[other])
            for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
                other = links.targets[arc]
                if not self.stays[other]:
                    end = self.add_neighbours(other, own, end)
            self.counts[own] = end - begin

    @func
    def add_neighbours(self, going: int, own: int, end: int) -> int:
        """Append those that the row lacks, and return its new end."""
        links, room = self.links, self.room
        begin = room.offsets[own]
        searched_end = ti.min(end, begin + self.most_searched)
        for arc in range(links.offsets[going], links.offsets[going + 1]):
            number = self.numbers[links.targets[arc]]
            is_known = ti.i32(number == own)
            for place in range(begin, searched_end):
                is_known |= ti.i32(room.targets[place] == number)
            room.targets[end] = number
            end += 1 - is_known
        return end


def _without(links: Csr, stays: Array, staying: Ints) -> Csr:
    """The links among the staying vertices, once the others have been eliminated."""
    numbers = np.empty(links.num_vertices, np.int32)
    scan(stays, numbers)
    counts = np.empty(len(staying), np.int32)
    chunks = Chunks.even(len(staying), cost=32)
    sweep(_count_links, chunks, links, stays, staying, counts)
    memory.require_indexable(int(counts.sum(dtype=np.int64)), "links while peeling")
    starts = offsets_for(counts)
    room = Csr(starts, np.empty(starts[-1], np.int32))
    most_searched = checks.sized(MOST_SEARCHED, 8)
    sweep(
        _Relinker.join,
        chunks,
        _Relinker(links, stays, staying, numbers, room, counts, most_searched),
    )
    offsets = offsets_for(counts)
    targets = gather_lists(room.targets, starts, offsets)
    if counts.max(initial=0) <= most_searched:
        return Csr(offsets, targets)
    return build_rows(RowList(offsets, targets), None, len(staying)).rows


def peeled(rows: Csr) -> Core:
    links = rows
    if not inspect_rows(rows, None, symmetry=True).symmetric:
        arcs = RowList(rows.offsets, rows.targets)
        links = build_rows(arcs, None, rows.num_vertices, backward=True).rows
    vertices = np.arange(rows.num_vertices, dtype=np.int32)
    gone = [vertices[:0]]
    while len(vertices):
        meter.report("peeling", rows.num_vertices - len(vertices), rows.num_vertices)
        stays = np.empty(len(vertices), np.uint8)
        sweep(_mark_staying, links, links, stays)
        staying = pack(equals, len(stays), stays, 1)
        if len(staying) > (1 - LEAST_YIELD) * len(vertices):
            break
        gone.append(gathered(vertices, pack(equals, len(stays), stays, 0)))
        vertices = gathered(vertices, staying)
        links = _without(links, stays, staying)
    return Core(np.concatenate(gone), vertices, links)
