"""Weights as shortest-path searches need them: checked, summarised, and in one of two types."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.inner import arc_weights, cached, labels_of, name_arc, out_rows
from ...runtime import Bundle, Floats, func, ti

SAMPLE_SIZE = 1024
EXACT_LIMIT = 2**53


@dataclass(frozen=True)
class Lengths(Bundle):
    """Arc lengths; None stands for all ones."""

    values: Any

    @staticmethod
    def ones() -> "Lengths":
        return Lengths(None)

    @property
    def listed(self) -> bool:
        return self.values is not None

    @func
    def of(self, arc: int) -> float:
        length = 1.0
        if ti.static(self.listed):
            length = ti.f64(self.values[arc])
        return length

    @func
    def peek(self, arc: int) -> int:
        bits = 0
        if ti.static(self.listed):
            bits = ti.i32(self.values[arc])
        return bits


@dataclass(frozen=True)
class WeightFacts:
    lengths: Lengths
    typical: float  # a positive, finite weight near the median
    integers: bool
    greatest: float
    exact_sums: bool  # no path's length is rounded, so it is the same from either end


def arc_lengths(graph: Graph) -> Floats:
    """A copy of the weights as doubles, or ones."""
    weights = arc_weights(graph)
    return np.ones(out_rows(graph).num_arcs) if weights is None else weights.astype(np.float64)


def weight_facts(graph: Graph) -> WeightFacts:
    """Raises ValueError, naming the edge, for a weight that no search can take."""
    return cached(graph, _examine)


def _examine(graph: Graph) -> WeightFacts:
    weights = arc_weights(graph)
    if weights is None or not len(weights):
        return WeightFacts(Lengths.ones(), 1.0, True, 1.0, True)
    integers, least = weights.dtype.kind == "i", weights.min()
    if least < 0:
        arc = int(np.argmax(weights < 0))
        raise ValueError(f"the edge {name_arc(graph, arc)} has the negative weight {weights[arc]}")
    # Taichi's threads flush subnormal sums to zero, which would be a silently wrong distance.
    if not integers and least < sys.float_info.min:
        if (subnormal := (weights > 0) & (weights < sys.float_info.min)).any():
            arc = int(np.argmax(subnormal))
            raise ValueError(
                f"the edge {name_arc(graph, arc)} has the subnormal weight {weights[arc]}; "
                f"scale the weights so that the least positive one is {sys.float_info.min} or more"
            )
    spaced = weights[:: len(weights) // SAMPLE_SIZE | 1]
    sample = np.sort(spaced[(spaced > 0) & (spaced < np.inf)]).tolist() or [1.0]
    typical = float(sample[len(sample) // 2])
    values = weights.astype(np.float64) if weights.dtype == np.int64 else weights
    greatest = float(weights.max())
    whole = integers or ((np.rint(sample) == sample).all() and (np.rint(weights) == weights).all())
    exact = greatest * graph.num_vertices < EXACT_LIMIT and bool(whole)
    return WeightFacts(Lengths(values), typical, integers, greatest, exact)


def may_be_rounded(graph: Graph, distances: Floats) -> bool:
    """Whether integer weights have added up to where doubles skip integers."""
    facts = weight_facts(graph)
    if facts.exact_sums or not facts.integers:
        return False
    return bool(((distances >= EXACT_LIMIT) & (distances < np.inf)).any())


def require_unrounded(graph: Graph, distances: Floats, wanted: Any = slice(None)) -> None:
    """Raise if one of the `wanted` distances of a whole search stands for an integer above 2^53."""
    if not may_be_rounded(graph, distances[wanted]):
        return
    # 2^53 + 1 rounds to 2^53, so a distance of 2^53 is exact only if exact sums lead to it.
    weights = np.asarray(arc_weights(graph))
    sources, targets = out_rows(graph).sources(), out_rows(graph).targets
    arcs = np.flatnonzero((distances[targets] == EXACT_LIMIT) & (distances[sources] <= EXACT_LIMIT))
    arcs = arcs[weights[arcs] == EXACT_LIMIT - distances[sources[arcs]].astype(np.int64)]
    exact = (distances < EXACT_LIMIT) | (distances == np.inf)
    while len(gained := targets[arcs][exact[sources[arcs]] & ~exact[targets[arcs]]]):
        exact[gained] = True
    if len(rounded := np.arange(len(exact))[wanted][~exact[wanted]]):
        raise ValueError(
            f"the distance to {labels_of(graph).at(rounded[0])} is above 2^53, and a float64 "
            "cannot "
            "hold it exactly; pass the weights as floats to accept rounding"
        )
