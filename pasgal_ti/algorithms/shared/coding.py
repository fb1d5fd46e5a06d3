"""Distances as words that order as they do.

A word is a distance shifted up over one flag: whether the vertex waits for a visit at that
distance. So one minimum both shortens a distance and tells whether the vertex is listed somewhere
already. Distances are summed in path order, and are therefore Dijkstra's to the last bit.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...graph.weights import Lengths
from ...runtime import Array, Bundle, Floats, func, ti

WAITING = 1
UNREACHED = int(np.array(np.inf).view(np.uint64)) << 1
SHORT_INFINITY = 2**31 - 1


@func
def distance_in(word: int) -> float:
    return ti.bit_cast(word >> 1, ti.f64)


@func
def word_of(distance: float) -> int:
    """Of a vertex that waits. It is less than another word only if its distance is."""
    return ti.bit_cast(distance, ti.u64) << 1 | ti.u64(WAITING)


@func
def visited(word: int) -> int:
    return word >> 1 << 1


@dataclass(frozen=True)
class Coding(Bundle):
    """64 bits, for any distance: a non-negative double orders as its bits do."""

    dtype: ClassVar[type] = np.uint64
    unreached: ClassVar[int] = UNREACHED

    def distances(self, words: Array) -> Floats:
        return (words >> np.uint64(1)).view(np.float64)

    def constant(self, value: int) -> Any:
        """As a word, in a kernel."""
        return ti.lang.expr.Expr(value, dtype=ti.lang.util.to_taichi_type(self.dtype))

    @func
    def distance(self, word: int) -> float:
        return distance_in(word)

    @func
    def word(self, distance: float) -> int:
        return word_of(distance)

    @func
    def has_room_after(self, word: int) -> bool:
        """Whether any arc's length can be added."""
        return True

    @func
    def after(self, word: int, lengths: Lengths, arc: int) -> int:
        """The word that a visited vertex offers along an arc."""
        return word_of(distance_in(word) + lengths.of(arc))


@dataclass(frozen=True)
class ShortCoding(Coding):
    """32 bits, for whole distances. Half the memory makes a search a tenth to a third quicker."""

    dtype: ClassVar[type] = np.uint32
    unreached: ClassVar[int] = SHORT_INFINITY << 1
    reach: int  # the greatest distance that has room after it

    def distances(self, words: Array) -> Floats:
        return np.where(words == self.unreached, np.inf, words >> 1)

    @func
    def distance(self, word: int) -> float:
        return ti.f64(ti.i32(word >> 1))

    @func
    def word(self, distance: float) -> int:
        return ti.u32(ti.min(distance, SHORT_INFINITY)) << 1 | ti.u32(WAITING)

    @func
    def has_room_after(self, word: int) -> bool:
        return word <= ti.u32(self.reach) << 1 | ti.u32(WAITING)

    @func
    def after(self, word: int, lengths: Lengths, arc: int) -> int:
        return word + ti.u32(WAITING + 2 * lengths.whole(arc))
