"""Policies that set each round's threshold (Dong, Gu, Sun and Zhang, SPAA 2021).

A higher threshold means fewer rounds, and more items visited before their label is final. Each
policy has one number, its stride, which is steered by the rework that the last round saw.
"""

from dataclasses import field

import numpy as np

from ..runtime import Bundle, Floats, Variables, func, ti
from .frontier import SIZE, Frontier
from .words import mix, scaled

WIDEN, NARROW = 1.5, 0.6
# Rework is worth what it saves: these, in arcs, for each item carried over and for each round.
CARRY_COST, ROUND_COST = 0.5, 500
MOST_STRIDE = 1e300
SAMPLE_SIZE = 32  # more place ρ more exactly, and lengthen the serial step between rounds


class Round(Variables):
    """Totals over the tasks of the round that just ended."""

    floor: float
    work: int
    rework: int
    longest: int
    cut_short: int  # tasks that ended with near items left
    visits: int
    carried: int


class Unbounded(Bundle):
    """No threshold: Bellman-Ford, and searches in which order does not matter."""

    @func
    def threshold(self, last: Round, frontier: Frontier) -> float:
        return np.inf


class Steered(Unbounded):
    stride: Floats
    least: float
    most: float
    tolerance: float  # the share of a round's work that may be rework

    @func
    def steer(self, last: Round) -> float:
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
        return Window(np.array([delta], float), float(delta), float(delta), 1.0)

    @staticmethod
    def steered(first: float, least: float, tolerance: float) -> "Window":
        return Window(np.array([first], float), least, MOST_STRIDE, tolerance)

    @func
    def threshold(self, last: Round, frontier: Frontier) -> float:
        return last.floor + self.steer(last)


class Quantile(Steered):
    """ρ-stepping: the threshold is the ρ-th least label of the frontier, found by sampling."""

    typical_step: float
    sample: Floats = field(default_factory=lambda: np.empty(SAMPLE_SIZE))

    @func
    def threshold(self, last: Round, frontier: Frontier) -> float:
        size = ti.i32(frontier.words[SIZE])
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
        height = ti.max(self.sample[rank] - last.floor, 0.0)
        if share > 1:
            # The frontier is smaller than ρ, so local searches make up the number beyond it.
            height = (height + self.typical_step) * share
        elif rank == 0:
            height *= share * SAMPLE_SIZE
        return last.floor + height
