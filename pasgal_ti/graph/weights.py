"""Weights as shortest-path searches need them: checked, summarised, and in one of two types."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime import Array, Bundle, Floats, func, ti

SAMPLE_SIZE = 1024
EXACT_LIMIT = 2**53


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
    def whole(self, arc: int) -> int:
        """Return the length as an int32, which is right only for a whole number that fits."""
        length = 1
        if ti.static(self.listed):
            length = ti.i32(self.values[arc])
        return length


@dataclass(frozen=True)
class WeightFacts:
    lengths: Lengths
    # This is a positive, finite weight near the median.
    typical: float
    integers: bool
    least: float
    greatest: float
    # If this is true, no path's length is rounded, so it is the same in any order of adding.
    exact_sums: bool
    # If this is true, each path's length is exact and also a whole number.
    whole: bool


def examine(weights: Array | None, size: int, name_arc: Callable[[int], str]) -> WeightFacts:
    """Summarise the weights. Raise ValueError, naming the edge, for one that no search takes."""
    if weights is None or not len(weights):
        return WeightFacts(Lengths.ones(), 1.0, True, 1.0, 1.0, True, True)
    integers = weights.dtype.kind == "i"
    least = weights.min()
    if least < 0:
        arc = int(np.argmax(weights < 0))
        raise ValueError(f"the edge {name_arc(arc)} has the negative weight {weights[arc]}")
    # Some libraries make a thread flush subnormal sums to zero, which would be a wrong distance.
    if not integers and least < sys.float_info.min:
        if (subnormal := (weights > 0) & (weights < sys.float_info.min)).any():
            arc = int(np.argmax(subnormal))
            raise ValueError(
                f"the edge {name_arc(arc)} has the subnormal weight {weights[arc]}; "
                f"scale the weights so that the least positive one is {sys.float_info.min} or more"
            )
    spaced = weights[:: len(weights) // SAMPLE_SIZE | 1]
    sample = np.sort(spaced[(spaced > 0) & (spaced < np.inf)]).astype(np.float64)
    typical = float(sample[len(sample) // 2]) if len(sample) else 1.0
    values = weights.astype(np.float64) if weights.dtype == np.int64 else weights
    greatest = float(weights.max())
    if integers:
        exact = whole = greatest * size < EXACT_LIMIT
    else:
        exact = _sums_are_exact(sample, size) and _sums_are_exact(weights, size)
        whole = exact and bool((np.rint(weights) == weights).all())
    return WeightFacts(Lengths(values), typical, integers, float(least), greatest, exact, whole)


def _sums_are_exact(weights: Floats, size: int) -> bool:
    """Whether all are multiples of one power of two, and `size` of them fit 53 bits."""
    longest = float(weights.max(initial=0, where=weights < np.inf)) * size
    if not 0 < longest < math.inf:
        return longest == 0
    scaled = np.ldexp(weights, 53 - math.frexp(longest)[1])
    return bool((np.rint(scaled) == scaled).all() and ((scaled > 0) == (weights > 0)).all())
