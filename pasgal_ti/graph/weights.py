"""Weights as shortest-path searches need them: checked, summarised, and in one of two types."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..parallel.arrays import copied, extremes
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import Array, Bundle, Floats, func, prefetch, ti
from ..runtime.wide import offset_type

SAMPLE_SIZE = 1024
EXACT_LIMIT = 2**53
# These bits of a double are all but its sign.
MAGNITUDE = 2**63 - 1
# These are bits of what a pass over float weights finds.
OFF_THE_UNIT, NOT_WHOLE = 1, 2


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
    def prefetch(self, arc: int) -> None:
        if ti.static(self.listed):
            prefetch(self.values, arc)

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
    # This is the greatest size, whatever its sign.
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
    least, most = extremes(weights)
    if least == -np.inf:
        raise ValueError(f"the edge {name_arc(int(weights.argmin()))} has the weight -inf")
    # Some libraries make a thread flush subnormal sums to zero, which would be a wrong distance.
    if not integers and least < sys.float_info.min:
        if sweep(_find_subnormal, _chunks_of(weights), weights).any():
            bits = weights.view(np.int64) & MAGNITUDE
            arc = int(np.argmax((bits > 0) & (bits >> 52 == 0)))
            raise ValueError(
                f"the edge {name_arc(arc)} has the subnormal weight {weights[arc]}; "
                f"scale the weights so that the least positive one is {sys.float_info.min} or more"
            )
    spaced = weights[:: len(weights) // SAMPLE_SIZE | 1]
    sample = np.sort(spaced[(spaced > 0) & (spaced < np.inf)]).astype(np.float64)
    typical = float(sample[len(sample) // 2]) if len(sample) else 1.0
    values = copied(weights, np.float64) if weights.dtype == np.int64 else weights
    greatest = max(float(most), -float(least))
    if integers:
        exact = whole = greatest * size < EXACT_LIMIT
    elif least < 0:
        exact = whole = False
    else:
        exact, whole = _exactness(weights, sample, greatest, size)
    return WeightFacts(Lengths(values), typical, integers, float(least), greatest, exact, whole)


def _chunks_of(weights: Floats) -> Chunks:
    return Chunks.even(len(weights), dtype=offset_type(len(weights)))


def _unit_exponent(weights: Floats, greatest: float, size: int) -> int | None:
    """Return the e for which `size` multiples of 2^-e fit 53 bits, or None if sums overflow."""
    if greatest == np.inf:
        greatest = float(weights.max(initial=0, where=weights < np.inf))
    longest = greatest * size
    return 53 - math.frexp(longest)[1] if longest < math.inf else None


def _exactness(weights: Floats, sample: Floats, greatest: float, size: int) -> tuple[bool, bool]:
    """Tell whether sums of the weights are exact, and whether they are whole numbers too."""
    exponent = _unit_exponent(weights, greatest, size)
    if exponent is None:
        return False, False
    scaled_sample = np.ldexp(sample, exponent)
    if (np.rint(scaled_sample) != scaled_sample).any():
        return False, False
    # The scale comes in two halves, since the whole may be too large for a double.
    halves = math.ldexp(1, exponent // 2), math.ldexp(1, exponent - exponent // 2)
    faults = np.bitwise_or.reduce(sweep(_find_fractions, _chunks_of(weights), weights, *halves))
    return not faults & OFF_THE_UNIT, not faults


@func
def _find_fractions(weights: Floats, scale: float, more_scale: float, span: Span) -> None:
    faults = 0
    for arc in range(span.begin, span.end):
        weight = ti.select(weights[arc] < np.inf, weights[arc], 0.0)
        scaled = weight * scale * more_scale
        is_off = (ti.f64(ti.i64(scaled)) != scaled) | ((scaled > 0) != (weight > 0))
        small = ti.min(weight, float(EXACT_LIMIT))
        faults |= OFF_THE_UNIT * ti.i32(is_off) | NOT_WHOLE * ti.i32(ti.f64(ti.i64(small)) != small)
    span.result = ti.i64(faults)


@func
def _find_subnormal(weights: Floats, span: Span) -> None:
    found = 0
    for arc in range(span.begin, span.end):
        # The bits are compared, since a thread may be set to take such a number for zero.
        bits = ti.bit_cast(weights[arc], ti.i64) & ti.i64(MAGNITUDE)
        found |= ti.i32(bits > 0) & ti.i32(bits >> 52 == 0)
    span.result = ti.i64(found)
