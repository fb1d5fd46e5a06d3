"""Cutting a large graph into Voronoi cells, on all threads.

One search starts from seeds all over the graph, and each vertex falls to the nearest seed in hops.
Ties go to the first seed, so the cells do not depend on the threads or their timing.
"""

from typing import ClassVar

import numpy as np

from ..frontier.rows import Rows
from ..frontier.rules import Lowering
from ..frontier.search import Search
from ..frontier.stepping import Window
from ..parallel.chunks import Chunks
from ..parallel.csr import Csr
from ..parallel.primitives import Items, counters, counts_to_places, distinct, fill, spread
from ..parallel.sweep import Span, sweep
from ..parallel.words import READ_AHEAD
from ..runtime import Array, Bundle, Ints, checks, func, get_num_threads, prefetch, ti

# A mark is the hops from a seed, and in its low bits the number of that seed.
DIGIT_BITS = 12
HOP = 1 << DIGIT_BITS
# The greatest digit is left for the vertices that no seed reaches in so many hops.
MOST_SEEDS = MOST_HOPS = HOP - 2
UNREACHED = 2**32 - 1
# This share of a round's work may be rework. More buys fewer rounds.
REWORK_TOLERANCE = 0.06
# Each chunk of the sort has a table of counts, which one thread adds up. So they must be few.
CHUNKS_PER_WORKER = 8
MOST_CHUNKS = 256


class _NearestSeed(Lowering):
    default_tau: ClassVar[int] = 1 << 16

    @func
    def offer(self, vertex: int, label: int) -> int:
        return label + ti.u32(HOP)


def _marks(rows: Csr, cell_size: int) -> Array:
    """Return each vertex's mark, which has two digits: its hops, and its nearest seed."""
    size = rows.num_vertices
    seeds = distinct(spread(min(size // cell_size, MOST_SEEDS), size)).astype(np.int32)
    marks = fill(np.empty(size, np.uint32), UNREACHED)
    marks[seeds] = np.arange(len(seeds))
    horizon = checks.sized(MOST_HOPS, 3) * HOP - 1.0
    window = Window.steered(first=HOP, least=HOP, tolerance=REWORK_TOLERANCE)
    search = Search(Rows(rows), _NearestSeed(marks, horizon), window)
    search.seed(seeds, marks[seeds])
    search.run()
    return marks


class _SortingPass(Bundle):
    """A stable counting sort of vertices by one digit of their marks."""

    marks: Array
    shift: int
    vertices: Items
    places: Ints
    ordered: Ints

    @func
    def digit(self, i: int, span: Span) -> int:
        """Return the digit of the i-th vertex, and prefetch that of a later one."""
        prefetch(self.marks, self.vertices.at(ti.min(i + READ_AHEAD, span.end - 1)))
        return ti.i32(self.marks[self.vertices.at(i)] >> ti.u32(self.shift)) & (HOP - 1)

    @func
    def count(self, span: Span) -> None:
        for i in range(span.begin, span.end):
            digit = self.digit(i, span)
            self.places[span.index, digit] = self.places[span.index, digit] + 1

    @func
    def place(self, span: Span) -> None:
        for i in range(span.begin, span.end):
            digit = self.digit(i, span)
            place = self.places[span.index, digit]
            self.ordered[place] = self.vertices.at(i)
            self.places[span.index, digit] = place + 1


def _sort(marks: Array, shift: int, vertices: Ints | int, ordered: Ints) -> Ints:
    """Fill `ordered`, and return where each digit's vertices start in it."""
    chunks = Chunks.even(len(marks))
    wanted = min(CHUNKS_PER_WORKER * get_num_threads(), MOST_CHUNKS)
    chunks = chunks.merged(-(-len(chunks) // wanted))
    job = _SortingPass(marks, shift, Items.of(vertices), counters(len(chunks), HOP), ordered)
    sweep(_SortingPass.count, chunks, job)
    starts = counts_to_places(job.places, HOP)
    sweep(_SortingPass.place, chunks, job)
    return starts


def order_by_cells(rows: Csr, cell_size: int, order: Ints) -> int:
    """Fill `order` cell by cell, each from its seed outwards. Return how many are in a cell.

    The vertices that are in none come last.
    """
    marks = _marks(rows, cell_size)
    by_hops = np.empty(rows.num_vertices, np.int32)
    _sort(marks, DIGIT_BITS, rows.num_vertices, by_hops)
    return int(_sort(marks, 0, by_hops, order)[HOP - 1])
