"""Cutting the elimination tree into tasks, in rounds such that each comes after all below it.

The ranks are cut into equal ranges. A vertex is high if its subtree reaches back across a cut. The
others form whole subtrees within a range, and each range is a task of the first round. The high
vertices are few. A later task is a chain of them, which is mostly one separator.

Tasks of one round lie in different subtrees. A pass that writes only within the subtree of the
vertex at hand therefore needs no atomics, since launches order the rounds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import ALONE, Array, Bundle, Ints, Longs, checks, func, get_num_threads, launch, ti
from .structure import NO_PARENT, Tree

RANGES_PER_WORKER = 16  # More even out the load, and leave more high vertices.
LEAST_RANGE = 1 << 10  # A shorter range does not repay waking a thread.
MOST_RANGE = 1 << 15  # A longer range keeps Ctrl-C waiting on a mesh.
MOST_TRIANGLES = 1 << 26  # A chain with more keeps Ctrl-C waiting too.


@dataclass(frozen=True)
class Schedule:
    vertices: Ints  # These are listed task by task, and rise within each.
    rounds: list[Chunks]  # A chunk is a task's places in `vertices`.

    def upwards(self, step: Callable[..., None], *arguments: Any) -> None:
        """Run `step(*arguments, vertices, span)` for each task, after those below it."""
        for tasks in self.rounds:
            sweep(step, tasks, *arguments, self.vertices)

    def downwards(self, step: Callable[..., None], *arguments: Any) -> None:
        """As `upwards`, from the roots down. The step must take its own vertices backwards."""
        for tasks in reversed(self.rounds):
            sweep(step, tasks, *arguments, self.vertices)


def schedule_of(tree: Tree) -> Schedule:
    size = len(tree.order)
    share = size // (RANGES_PER_WORKER * get_num_threads())
    length = checks.sized(min(max(share, LEAST_RANGE), MOST_RANGE), 8)
    cuts = np.append(np.arange(0, size, length), size).astype(np.int32)
    is_high = np.zeros(size, np.uint8)
    high = np.empty(min(size, len(cuts) * tree.height), np.int32)
    count = np.zeros(1, np.int32)
    launch(_find_high, ALONE, tree.parents, cuts, is_high, high, count)
    high = np.sort(high[: count[0]])

    vertices = np.empty(size, np.int32)
    low_bounds = (cuts - np.searchsorted(high, cuts)).astype(np.int32)
    sweep(_list_low, Chunks.at(cuts, length), is_high, low_bounds, vertices)
    first_round = Chunks.at(low_bounds, length * (8 + tree.height // 16))
    later_rounds = _rounds_of_chains(tree, high, vertices)
    return Schedule(vertices, [first_round, *later_rounds])


@func
def _find_high(
    parents: Ints, cuts: Ints, is_high: Array, high: Ints, count: Ints, worker: int
) -> None:
    for cut in range(1, cuts.shape[0]):
        vertex = parents[cuts[cut] - 1]
        while vertex != NO_PARENT:
            if is_high[vertex]:
                break
            is_high[vertex] = ti.u8(1)
            high[count[0]] = vertex
            count[0] = count[0] + 1
            vertex = parents[vertex]


@func
def _list_low(is_high: Array, bounds: Ints, vertices: Ints, span: Span) -> None:
    place = bounds[span.index]
    for vertex in range(span.begin, span.end):
        if not is_high[vertex]:
            vertices[place] = vertex
            place += 1


class _Chains(Bundle):
    """Each array has an entry for each high vertex, and names others by their places."""

    parents: Longs
    children: Ints
    rounds: Ints
    starts: Ints  # This is the lowest vertex of the chain.
    lengths: Ints  # This counts the chain's vertices up to here.
    most_length: int

    @func
    def form(self, worker: int) -> None:
        """Before its turn, a vertex's entries hold what its children have left there."""
        for own in range(self.parents.shape[0]):
            if self.children[own] != 1 or self.lengths[own] == self.most_length:
                self.rounds[own] = self.rounds[own] + 1
                self.starts[own] = own
                self.lengths[own] = 0
            self.lengths[own] = self.lengths[own] + 1
            parent = ti.i32(self.parents[own])
            if parent != NO_PARENT:
                self.children[parent] = self.children[parent] + 1
                self.rounds[parent] = ti.max(self.rounds[parent], self.rounds[own])
                self.starts[parent] = self.starts[own]
                self.lengths[parent] = self.lengths[own]


def _rounds_of_chains(tree: Tree, high: Ints, vertices: Ints) -> list[Chunks]:
    """Fill the end of `vertices` with the high ones, chain by chain."""
    parents = tree.parents[high]
    places = np.where(parents == NO_PARENT, NO_PARENT, np.searchsorted(high, parents))
    triangles = tree.height**2  # A high vertex lies in the middle of about so many.
    most_length = checks.sized(max(MOST_TRIANGLES // triangles, 1), 4)
    children, rounds, starts, lengths = np.zeros((4, len(high)), np.int32)
    launch(_Chains.form, ALONE, _Chains(places, children, rounds, starts, lengths, most_length))

    listing = np.lexsort((starts, rounds))
    first_place = len(vertices) - len(high)
    vertices[first_place:] = high[listing]
    chain_begins = np.flatnonzero(lengths[listing] == 1)
    round_begins = np.flatnonzero(np.diff(rounds[listing][chain_begins], prepend=0))
    bounds = (first_place + np.append(chain_begins, len(high))).astype(np.int32)
    each_round = [bounds[a : b + 1] for a, b in pairwise([*round_begins, len(chain_begins)])]
    return [Chunks.at(own, np.diff(own).astype(np.int64) * triangles // 16) for own in each_round]
