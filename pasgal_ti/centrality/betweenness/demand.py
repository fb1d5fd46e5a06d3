"""How much each pair counts: the weight of its source times the weight of its target."""

from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.by_label import by_vertex
from ...graph.inner import labels_of
from ...runtime import Bundle, Floats, Ints, func, ti

MOST_TRIPS = 1e290  # This leaves a double the room to scale a sample up.


class Demand(Bundle):
    """Either both arrays have a weight for each vertex, or both are None and each pair counts 1."""

    source_weights: Any = None
    target_weights: Any = None

    @staticmethod
    def checked(graph: Graph, source_weights: Any, target_weights: Any) -> "Demand":
        """If only one side is given, the other's weights are all 1."""
        if source_weights is None and target_weights is None:
            return Demand()
        starts = _checked(graph, source_weights, "source_weights")
        ends = _checked(graph, target_weights, "target_weights")
        with np.errstate(over="ignore", invalid="ignore"):
            trips = starts.sum() * ends.sum()
        if not trips <= MOST_TRIPS:
            raise ValueError(
                f"the weights of all pairs add up to more than {MOST_TRIPS:g}, so scores could "
                "overflow; scale the weights of sources or targets down"
            )
        return Demand(starts, ends)

    @property
    def is_even(self) -> bool:
        return self.source_weights is None

    def arguments(self) -> tuple[Floats, ...]:
        """What a method's `run` takes after the limit, and from which it makes a `Demand` again."""
        return () if self.is_even else (self.source_weights, self.target_weights)

    def arrays(self, size: int) -> tuple[Floats, Floats]:
        if self.is_even:
            return np.ones(size), np.ones(size)
        return self.source_weights, self.target_weights

    def in_order(self, order: Ints) -> "Demand":
        """The demand of a graph whose vertex v was `order[v]`."""
        return Demand(*(weights[order] for weights in self.arguments()))

    @func
    def between(self, source: int, target: int) -> float:
        weight = 1.0
        if ti.static(not self.is_even):
            weight = self.source_weights[source] * self.target_weights[target]
        return weight


def _checked(graph: Graph, values: Any, what: str) -> Floats:
    size = graph.num_vertices
    if values is None:
        return np.ones(size)
    if np.ma.is_masked(values):
        raise ValueError(f"{what} have masked entries")
    given = np.asarray(by_vertex(graph, values, what))
    if given.dtype.kind not in "biuf":
        raise TypeError(f"{what} must be numbers, not {given.dtype}")
    if given.shape != (size,):
        raise ValueError(
            f"{what} needs a number for each of {size:,} vertices, and has shape {given.shape}"
        )
    weights = np.array(given, np.float64)
    is_bad = ~np.isfinite(weights) | (weights < 0)
    if is_bad.any():
        vertex = int(is_bad.argmax())
        raise ValueError(
            f"{what} must be finite and not negative, but {labels_of(graph).at(vertex)} has "
            f"{weights[vertex]:g}"
        )
    return weights
