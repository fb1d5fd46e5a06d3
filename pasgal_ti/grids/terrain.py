"""Cells with the lengths of the steps between them, and the search by cost over them.

A step's cost is worked out as scikit-image's `MCP_Geometric` does it, and costs are summed in path
order. So the distances are Dijkstra's to the last bit.
"""

import math
import sys
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..frontier.rules import Lowering
from ..frontier.stepping import MOST_STRIDE, Window
from ..graph import Graph
from ..parallel import primitives
from ..parallel.sweep import sweep
from ..runtime import Array, Floats, Ints, Longs, func, memory, prefetch, prefetch_to_write, ti
from ..search.relaxation import REWORK_TOLERANCE
from ..search.settling import cut_off, settle
from .frame import Frame, spelt_cell, with_walls
from .spans import Spans
from .stencil import Stencil, in_lines

# Where a step's cost depends on where it comes from, a cell gets several offers before its first
# visit. Those count as rework too, so these larger shares are allowed, by the number of axes.
OFFERS_TOLERANCE = {2: 0.5, 3: 0.25}
# A larger sample gives a better first Δ, but steering soon corrects that anyway.
SAMPLE_SIZE = 64
# Storing the edges takes up to so many bytes for each arc, for a while.
BYTES_PER_ARC = 48


class Friction(Lowering):
    """A step costs its factor, times the cell that it enters plus a share of the one it leaves."""

    default_tau: ClassVar[int] = 1 << 14
    costs: Array
    factors: Floats
    share: float

    @func
    def prefetch_vertex(self, vertex: int) -> None:
        prefetch_to_write(self.words, vertex)
        prefetch(self.costs, vertex)

    @func
    def offer(self, vertex: int, label: int) -> Any:
        return ti.Vector([label, self.share * ti.f64(self.costs[vertex])])

    @func
    def along(self, offer: Any, arc: int, target: int) -> Any:
        return offer[0] + self.factors[arc] * (offer[1] + ti.f64(self.costs[target]))


@dataclass(frozen=True)
class Terrain:
    """The numbers of a grid's cells, framed and with inf for a wall, and its steps."""

    frame: Frame
    values: Array
    spans: Spans
    diagonals: bool
    # This much of the cell that a step leaves is added to the cell that it enters.
    share: float = 0.0
    negative: Ints | None = None

    @staticmethod
    def of(array: Array, spans: Spans, diagonals: bool) -> "Terrain":
        frame = Frame(array.shape)
        if array.dtype == np.bool_:
            array = np.ma.array(array, mask=~np.ma.filled(array, False))
        values, negative = with_walls(frame, array)
        return Terrain(frame, values, spans, diagonals, negative=negative)

    def priced(self, step: str) -> "Terrain":
        """Return the terrain for a search by cost, in which `spans` has `Friction`'s factors."""
        if self.negative is not None:
            raise negative_cost(self.negative)
        if step == "enter":
            return replace(self, spans=Spans.ones(len(self.frame.shape)))
        return replace(self, spans=replace(self.spans, lengths=self.spans.lengths / 2), share=1.0)

    def counting_steps(self) -> "Terrain":
        """Return the terrain in which each step costs 1."""
        ones = np.where(self.values < np.inf, np.float32(1), np.float32(np.inf))
        return Terrain(self.frame, ones, Spans.ones(len(self.frame.shape)), self.diagonals)

    def window(self, low: Longs, high: Longs) -> "Terrain":
        """Return a copy of the cells from `low` up to `high`."""
        part = self.frame.inside(self.values)[tuple(map(slice, low, high))]
        frame = Frame(part.shape)
        values = frame.around(part, dtype=part.dtype)
        spans = self.spans.in_window(low, frame.outer[-1])
        return replace(self, frame=frame, values=values, spans=spans)

    def open_numbers(self, cells: Longs, what: str) -> Ints:
        """Return the numbers of cells, none of which may be a wall."""
        numbers = self.frame.numbers(cells)
        is_wall = self.values[numbers] == np.inf
        if is_wall.any():
            raise in_a_wall(what, cells[is_wall.argmax()])
        return numbers

    def arcs(self, *, both_ways: bool) -> tuple[Ints, Ints, Ints]:
        """List the tails, heads and steps of the arcs between open cells, sorted by their ends."""
        stencil = self.stencil()
        memory.require(stencil.num_arcs * BYTES_PER_ARC, "storing the edges")
        taken = stencil.taken[both_ways | (stencil.shifts[stencil.taken] > 0)]
        is_open = self.values < np.inf
        cells = np.flatnonzero(is_open).astype(np.int32)
        heads = cells[:, None] + stencil.shifts[taken]
        rows, columns = np.nonzero(is_open[heads])
        return cells[rows], heads[rows, columns], taken[columns]

    def cost_of(self, tails: Array, heads: Array, steps: Any) -> Floats:
        """Return the costs of steps between numbered cells, as `Friction` has them."""
        both = self.share * self.values[tails].astype(np.float64) + self.values[heads]
        return self.spans.of(tails, steps) * both

    def stencil(self) -> Stencil:
        return Stencil.of(self.frame, self.spans, self.diagonals)

    def lines(self) -> Stencil:
        return in_lines(self.frame, self.spans, self.diagonals)

    def friction(self, distances: Floats, limit: float | None = None) -> Friction:
        horizon = min(np.inf if limit is None else limit, sys.float_info.max)
        return Friction(distances, float(horizon), self.values, self.spans.lengths, self.share)

    def steered_window(self) -> Window:
        """Make the policy of Δ*-stepping, with a Δ that starts at a typical step's cost."""
        sample = self.values[primitives.spread(SAMPLE_SIZE, self.frame.size)]
        tolerance = OFFERS_TOLERANCE[len(self.frame.shape)] if self.share else REWORK_TOLERANCE
        return window_for(sample, tolerance, self.spans.lengths[1] * (1 + self.share))

    def spread(
        self,
        distances: Floats,
        seeds: Ints,
        limit: float | None,
        delta: float | None = None,
        **tuning: Any,
    ) -> Floats:
        """Lower the framed distances to the least cost from any of the seeds, and return them."""
        policy = Window.fixed(delta) if delta else self.steered_window()
        settle(self.lines(), self.friction(distances, limit), seeds, policy, **tuning)
        if limit is not None:
            sweep(cut_off, len(distances), distances, float(limit))
        return distances


def stored_edges(terrain: Terrain, directed: bool) -> Graph:
    """Return the graph of a priced terrain, with its cells in C order."""
    tails, heads, steps = terrain.arcs(both_ways=directed)
    vertices = terrain.frame.vertices()
    costs = terrain.cost_of(tails, heads, steps)
    size = math.prod(terrain.frame.shape)
    return Graph.from_edges(
        vertices[tails], vertices[heads], costs, num_vertices=size, directed=directed
    )


def window_for(sample: Array, tolerance: float, factor: float = 1.0) -> Window:
    """Make a steered window, which starts at the median of a sample of steps times `factor`."""
    usable = np.sort(sample[(sample > 0) & (sample < np.inf)])
    typical = float(usable[len(usable) // 2]) if len(usable) else 1.0
    first = min(typical * float(factor), MOST_STRIDE)
    return Window.steered(first, max(first * 1e-12, 1e-300), tolerance)


def negative_cost(cell: Any) -> ValueError:
    return ValueError(
        f"the cell {spelt_cell(cell)} has a negative cost; if that stands for no data, mask it"
    )


def in_a_wall(what: str, cell: Any) -> ValueError:
    return ValueError(
        f"{what} {spelt_cell(cell)} is in a wall: that cell is inf, NaN, masked, no-data or False"
    )
