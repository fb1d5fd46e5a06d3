"""Loads as the threads, or the workers of an executor, add them up."""

from collections.abc import Iterator

import numpy as np

from ...parallel.words import LINE
from ...runtime import Array, Bundle, Floats, Longs, func, memory, ti
from .demand import TripLists

# A method answers with the load of each arc, and the entries of the demand that have no path.
Answer = tuple[Floats, Longs]
BYTES_PER_PLACE = 16
SUM, EXCESS = range(2)


class Tally(Bundle):
    """Each worker has its own sums, and each entry belongs to one search, so no threads race.

    Plain sums of many trips would depend on how the sources are shared out by more than 1e-12.
    So each sum carries its rounding error along (Kahan, 1965).
    """

    sums: Floats
    is_unrouted: Array

    @staticmethod
    def of(workers: int, places: int, entries: int) -> "Tally":
        memory.require(BYTES_PER_PLACE * workers * places, "the loads")
        return Tally(np.zeros((workers, places + LINE, 2)), np.zeros(entries, np.uint8))

    def answer(self) -> Answer:
        loads = self.sums[:, :-LINE, SUM].sum(axis=0)
        return loads, np.flatnonzero(self.is_unrouted.view(bool))

    @func
    def add(self, worker: int, place: int, trips: float) -> None:
        before = self.sums[worker, place, SUM]
        more = trips - self.sums[worker, place, EXCESS]
        after = before + more
        self.sums[worker, place, SUM] = after
        self.sums[worker, place, EXCESS] = (after - before) - more

    @func
    def leave_out(self, entry: int) -> None:
        self.is_unrouted[entry] = ti.u8(1)


def added_up(answers: Iterator[tuple[int, Answer]], parts: list[TripLists], places: int) -> Answer:
    """The answer to a whole demand, from those to its parts, which come numbered."""
    first_entries = np.cumsum([0, *(len(part.trips) for part in parts)])
    total, unrouted = np.zeros(places), [np.empty(0, np.int64)]
    for part, (loads, entries) in answers:
        total += loads
        unrouted.append(first_entries[part] + entries)
    return total, np.concatenate(unrouted)
