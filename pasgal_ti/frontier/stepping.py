"""The stepping algorithms' thresholds (Dong, Gu, Sun and Zhang, SPAA 2021).

A round visits only the items whose label is at most its threshold. A policy sets that threshold:

    Unbounded   Bellman-Ford has none.
    Window      Δ*-stepping puts it Δ above the frontier's least label.
    Quantile    ρ-stepping puts it at the frontier's ρ-th least label.

A higher threshold means fewer rounds, but more rework: visits to items whose label is not yet
final. Δ or ρ is called the stride. Unless the caller fixes it, it is steered by the last round's
rework.
"""

from dataclasses import field

import numpy as np

from ..parallel.words import mix, scaled
from ..runtime import Bundle, Floats, func, ti
from .buffers import Round
from .runs import SIZE, Frontier

# These factors change the stride. Farther from 1, they adapt sooner but overshoot more.
WIDEN, NARROW = 1.5, 0.6
# Rework is allowed for what it saves: so many arcs for each item carried over, and for each round.
CARRY_COST, ROUND_COST = 0.5, 500
# The stride stays finite, so that it can narrow again.
MOST_STRIDE = 1e300
# A larger sample finds the ρ-th label more exactly, but lengthens the serial step between rounds.
SAMPLE_SIZE = 32
# Where a stride counts doubles, it takes at most so many, which span a factor of 2^64.
MOST_DOUBLES = 2.0**58
ORDINAL_OF_INFINITY = int(np.array(np.inf).view(np.int64))


@func
def _flipped(bits: int) -> int:
    """Reverse the order of negative doubles' bits. Doing so twice changes nothing."""
    return bits ^ ((bits >> 63) & ti.i64(2**63 - 1))


@func
def ordinal(label: float) -> int:
    """Return a double's place among all doubles, in order."""
    return _flipped(ti.bit_cast(label, ti.i64))


class Unbounded(Bundle):
    """The policy without a threshold, for Bellman-Ford and searches in which order is free."""

    @func
    def threshold(self, last: Round, frontier: Frontier) -> float:
        return np.inf


class Steered(Unbounded):
    """A policy whose stride adapts to the rework, between `least` and `most`."""

    # The stride is an array of one element, so that a kernel can change it.
    stride: Floats
    least: float
    most: float
    # This share of a round's work may be rework.
    tolerance: float
    # Labels of unknown size are measured in the doubles between them, much as by their logarithms.
    counts_doubles: bool = field(default=False, kw_only=True)

    @func
    def height(self, label: float, floor: float) -> float:
        """Return how far a label lies above the floor."""
        height = label - floor
        if ti.static(self.counts_doubles):
            height = ti.f64(ordinal(label)) - ti.f64(ordinal(floor))
        return ti.max(height, 0.0)

    @func
    def above(self, floor: float, height: float) -> float:
        """Return the label that lies so far above the floor."""
        label = floor + height
        if ti.static(self.counts_doubles):
            doubles = ti.i64(ti.min(height, MOST_DOUBLES))
            place = ti.min(ordinal(floor), ti.i64(ORDINAL_OF_INFINITY) - doubles) + doubles
            label = ti.bit_cast(_flipped(place), ti.f64)
        return label

    @func
    def steer(self, last: Round) -> float:
        """Narrow the stride after much rework, widen it after little, and return it."""
        stride = self.stride[0]
        allowed = self.tolerance * last.work + CARRY_COST * last.carried + ROUND_COST
        if last.rework > 3 * allowed:
            stride *= NARROW * NARROW
        elif last.rework > allowed or (last.cut_short and last.carried < last.visits):
            stride *= NARROW
        elif last.rework < 0.5 * allowed:
            stride *= WIDEN
        self.stride[0] = ti.min(ti.max(stride, self.least), self.most)
        return self.stride[0]


class Window(Steered):
    """Δ*-stepping: the threshold lies Δ above the least label, so empty ranges are skipped."""

    @staticmethod
    def fixed(delta: float) -> "Window":
        stride = np.array([delta], float)
        return Window(stride, least=float(delta), most=float(delta), tolerance=1.0)

    @staticmethod
    def steered(first: float, least: float, tolerance: float) -> "Window":
        return Window(np.array([first], float), least, MOST_STRIDE, tolerance)

    @func
    def threshold(self, last: Round, frontier: Frontier) -> float:
        return self.above(last.floor, self.steer(last))


class Quantile(Steered):
    """ρ-stepping: the threshold is the ρ-th least label of the frontier, found by sampling."""

    typical_step: float
    sample: Floats = field(default_factory=lambda: np.empty(SAMPLE_SIZE))

    @func
    def threshold(self, last: Round, frontier: Frontier) -> float:
        size = ti.i32(frontier.words[SIZE])
        # An insertion sort keeps the sampled labels in order.
        for count in range(SAMPLE_SIZE):
            place = frontier.half(0) + scaled(mix(last.work * SAMPLE_SIZE + count), size)
            key = ti.f64(frontier.items.labels[place])
            at = count
            while at > 0 and self.sample[ti.max(at - 1, 0)] > key:
                self.sample[at] = self.sample[at - 1]
                at -= 1
            self.sample[at] = key
        share = self.steer(last) / size
        rank = ti.i32(ti.min(share * SAMPLE_SIZE, SAMPLE_SIZE - 1.0))
        height = self.height(self.sample[rank], last.floor)
        if share > 1:
            # The frontier is smaller than ρ, so local searches make up the number beyond it.
            height = (height + self.typical_step) * share
        elif rank == 0:
            # The ρ-th label lies below the least sample, so it is interpolated.
            height *= share * SAMPLE_SIZE
        return self.above(last.floor, height)
