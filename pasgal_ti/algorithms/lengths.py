"""Weights as shortest-path searches need them: checked, summarised, and in one of two types."""

import sys
from dataclasses import dataclass

import numpy as np

from ..graph import Graph
from ..runtime import Array, Bundle, func, ti

SAMPLE_SIZE = 1024


@dataclass(frozen=True)
class Lengths(Bundle):
    """Arc lengths. An unweighted graph has a single 1, which a mask of 0 picks for every arc."""

    values: Array
    mask: int

    @func
    def of(self, arc: int) -> float:
        return ti.f64(self.values[arc & self.mask])

    @func
    def peek(self, arc: int) -> int:
        return ti.i32(self.values[arc & self.mask] > 0)


@dataclass(frozen=True)
class WeightFacts:
    lengths: Lengths
    typical: float  # a positive, finite weight near the median
    integers: bool
    greatest: float
    spread: float  # how many times the sample's ninth decile is its first


def weight_facts(graph: Graph) -> WeightFacts:
    """Raises ValueError, naming the edge, for a weight that no search can take."""
    return graph._cached(_examine)


def _examine(graph: Graph) -> WeightFacts:
    weights = graph._weights
    if weights is None or not len(weights):
        return WeightFacts(Lengths(np.ones(1, np.int32), 0), 1.0, True, 1.0, 1.0)
    integers, least = weights.dtype.kind == "i", weights.min()
    if least < 0:
        arc = int(np.argmax(weights < 0))
        raise ValueError(f"the edge {graph._name_arc(arc)} has the negative weight {weights[arc]}")
    # Taichi's threads flush subnormal sums to zero, which would be a silently wrong distance.
    if not integers and least < sys.float_info.min:
        if (subnormal := (weights > 0) & (weights < sys.float_info.min)).any():
            arc = int(np.argmax(subnormal))
            raise ValueError(
                f"the edge {graph._name_arc(arc)} has the subnormal weight {weights[arc]}; "
                f"scale the weights so that the least positive one is {sys.float_info.min} or more"
            )
    sample = weights[:: len(weights) // SAMPLE_SIZE | 1]
    sample = np.sort(sample[(sample > 0) & (sample < np.inf)]).tolist() or [1.0]
    low, typical, high = (float(sample[len(sample) * tenth // 10]) for tenth in (1, 5, 9))
    values = weights.astype(np.float64) if weights.dtype == np.int64 else weights
    return WeightFacts(Lengths(values, -1), typical, integers, float(weights.max()), high / low)
