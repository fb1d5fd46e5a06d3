"""`propagate` on a grid, whose rule is `rule(value, here, there, length)`.

A usual rule never fails and never makes a value better, and runs on the stencil. Any other needs
the checks for cycles and failures that `search.propagate` has, and so runs on the stored edges.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import registry
from ..frontier.stepping import MOST_DOUBLES, Window
from ..graph import Graph
from ..graph.inner import changed
from ..graph.labels import Labels
from ..parallel.sweep import sweep
from ..registry import Method, Stats
from ..runtime import Array, Floats, Ints, func, ti
from ..search.options import DELTA, LOCAL_SEARCH
from ..search.propagate.inputs import best_of_each, horizon_of, start_values
from ..search.propagate.methods import FIRST_DOUBLES
from ..search.propagate.problem import as_values
from ..search.propagate.rule import Rule
from ..search.propagate.setting import Propagation
from ..search.settling import cut_off, settle
from .forest import forest_of
from .frame import cells_in
from .grid import Grid, terrain_of
from .result import GridPropagationResult
from .searches import OnGrid, central_cells
from .terrain import OFFERS_TOLERANCE, Terrain

# After so much work, and each time that it has doubled, the search looks whether its rule is usual.
FIRST_LOOK = 1 << 16


class _Crossing(Propagation):
    """The rules of a search in which a user's rule prices each step. An offer is (label, here)."""

    values: Array
    lengths: Floats

    @func
    def offer(self, vertex: int, label: int) -> Any:
        return ti.Vector([label, ti.f64(self.values[vertex])])

    @func
    def along(self, offer: Any, arc: int, target: int) -> Any:
        label = np.inf
        there = ti.f64(self.values[target])
        if there < np.inf:
            label = self.rule.after(offer[0], offer[1], there, self.lengths[arc])
        return label


@dataclass(frozen=True)
class Walk:
    """A question as methods take it. They answer with framed labels."""

    terrain: Terrain
    function: Any
    rule: Rule
    # These sorted, distinct cells start with these labels, none of which is beyond the horizon.
    seeds: Ints
    labels: Floats
    horizon: float

    def rules_over(self, words: Floats) -> _Crossing:
        usual = np.zeros(1, np.int32)
        numbers = self.terrain.values, self.terrain.spans.lengths
        return _Crossing(words, self.horizon, self.rule, (), usual, *numbers)


def narrowest(width: float, here: float, there: float, length: float) -> float:
    """The rule of widest paths, which a comparison takes unless it is given another."""
    return min(width, there)


@registry.register
@dataclass(eq=False)
class GridPropagate(OnGrid):
    """Give each cell of a grid the best value that a path brings to it under a rule."""

    rule: Any = None
    sources: Any = None
    start: Any = 0
    keep: str = "min"
    edge_values: Any = None
    limit: float | None = None
    parents: bool = False

    name = "grid-propagate"

    def __post_init__(self) -> None:
        if self.edge_values is not None:
            raise TypeError("a grid takes no edge_values: its rule gets here, there and length")
        terrain = terrain_of(self.graph)
        rule = Rule.of(self.rule, 4, self.keep)
        horizon = horizon_of(rule, self.limit)
        terrain.frame.require_room(8 + 7 * bool(self.parents), "a search")
        self._cells, values = self._starts(terrain)
        self._labels = rule.turned(values)
        seeds, labels = best_of_each(self._cells, self._labels, horizon)
        self._walk = Walk(terrain, self.rule, rule, seeds, labels, horizon)

    def _starts(self, terrain: Terrain) -> tuple[Ints, Floats]:
        """Return the sources' numbers, and the value with which each starts."""
        frame = terrain.frame
        if self.sources is not None:
            cells = terrain.open_numbers(cells_in(frame.shape, self.sources, "source"), "source")
            return cells, start_values(self.start, len(cells), "sources")
        if np.shape(self.start) not in ((), frame.shape):
            raise ValueError(f"start has shape {np.shape(self.start)}, and the grid {frame.shape}")
        is_open = terrain.values < np.inf
        start = self.start
        if np.ndim(start):
            start = np.asanyarray(start)[frame.inside(is_open)]
        cells = np.flatnonzero(is_open).astype(np.int32)
        return cells, start_values(start, len(cells), "cells")

    @classmethod
    def pick(
        cls, graph: Any, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        if given.get("rule") is not None:
            return {}, ""
        widest: dict[str, Any] = {"rule": narrowest, "start": np.inf, "keep": "max"}
        words = "the rule of widest paths"
        if given.get("sources") is None:
            [widest["sources"]] = central_cells(graph, 1, seed)
            words += f" from {widest['sources']}"
        return {name: value for name, value in widest.items() if given.get(name) is None}, words

    def arguments(self) -> tuple[Any, ...]:
        return (self._walk,)

    def result(self, answer: Floats, stats: Callable[[], Stats]) -> GridPropagationResult:
        walk = self._walk
        forest = None
        if self.parents:
            sweep(cut_off, len(answer), answer, walk.horizon)
            rules = walk.rules_over(answer)
            forest = forest_of(walk.terrain, rules, *self._roots(answer), may_fall=True)
        sweep(as_values, len(answer), answer, walk.horizon, walk.rule.turned(1.0))
        values = walk.terrain.frame.taken_off(answer)
        return GridPropagationResult(values, walk.rule.turned(np.inf), forest, stats())

    def _roots(self, labels: Floats) -> tuple[Ints, Ints]:
        """Return the sources that no path has improved, and their positions."""
        kept = np.flatnonzero((labels[self._cells] == self._labels) & (self._labels < np.inf))
        roots, firsts = np.unique(self._cells[kept], return_index=True)
        if self.sources is None:
            return roots, self._walk.terrain.frame.vertices()[roots]
        return roots, kept[firsts].astype(np.int32)

    def essence(self, result: GridPropagationResult) -> Array:
        return result.values


def _on_the_stencil(grid: Grid, walk: Walk, *, delta: float | None = None, **tuning: Any) -> Floats:
    labels = walk.terrain.frame.full(np.inf)
    labels[walk.seeds] = walk.labels
    rules = walk.rules_over(labels)
    first = np.array([FIRST_DOUBLES])
    tolerance = OFFERS_TOLERANCE[len(grid.shape)]
    steered = Window(first, 1.0, MOST_DOUBLES, tolerance, counts_doubles=True)

    def is_unusual() -> bool:
        return bool(rules.is_unusual[0])

    policy = Window.fixed(delta) if delta else steered
    stencil = walk.terrain.stencil()
    settle(stencil, rules, walk.seeds, policy, budget=FIRST_LOOK, gives_up=is_unusual, **tuning)
    return _on_stored_edges(grid, walk, "auto") if is_unusual() else labels


class _CellNames(Labels):
    """These labels make an error name cells."""

    shape: tuple[int, ...]

    def at(self, vertex: int) -> Any:
        return tuple(map(int, np.unravel_index(vertex, self.shape)))


def _on_stored_edges(grid: Grid, walk: Walk, method: str = "sequential") -> Floats:
    terrain, turned = walk.terrain, walk.rule.turned
    if not len(walk.seeds):
        return terrain.frame.full(np.inf)
    tails, heads, steps = terrain.arcs(both_ways=True)
    vertices = terrain.frame.vertices()
    graph = Graph.from_edges(vertices[tails], vertices[heads], num_vertices=grid.num_vertices)
    names = _CellNames(range(grid.num_vertices))
    names.shape = grid.shape
    result = registry.solve(
        "propagate",
        changed(graph, labels=names),
        method,
        rule=walk.function,
        sources=vertices[walk.seeds],
        start=turned(walk.labels),
        keep="max" if walk.rule.negates else "min",
        edge_values=(terrain.values[tails], terrain.values[heads], terrain.spans.of(tails, steps)),
        limit=turned(walk.horizon),
    )
    return terrain.frame.around(turned(result.values).reshape(grid.shape))


_OPTIONS = DELTA, *LOCAL_SEARCH
registry.register(
    Method(GridPropagate.name, "delta", "Δ*-stepping on a stencil", _on_the_stencil, _OPTIONS)
)
registry.register(
    Method(GridPropagate.name, "sequential", "a heap, on the stored edges", _on_stored_edges)
)
