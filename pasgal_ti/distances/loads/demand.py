"""The demand as methods take it: a list of trips for each search."""

from typing import Any

import numpy as np

from ...parallel.primitives import distinct
from ...runtime import Array, Bundle, Floats, Ints, func
from ...runtime.optional import LazyModule
from ...search.arguments import slices
from .matrix import cells_of, offsets_in, trips_in

sparse = LazyModule("scipy.sparse")

LEAST_PART = 32  # So many searches fill the SIMD lanes.


class TripLists(Bundle):
    """Search q starts at `sources[q]`, and has the entries from `offsets[q]` to `offsets[q + 1]`.

    Entry e has `trips[e]`, which may be none, to `targets[e - shifts[q]]`. The shifts let all rows
    of a dense matrix share one list of targets.
    """

    sources: Ints
    offsets: Ints
    shifts: Ints
    targets: Ints
    trips: Floats

    def __len__(self) -> int:
        return len(self.sources)

    def arguments(self) -> tuple[Array, ...]:
        """What a method's `run` takes, and from which it makes `TripLists` again."""
        return tuple(vars(self).values())

    def part(self, searches: slice) -> "TripLists":
        """The demand of some searches, of which there is at least one."""
        first, end, _ = searches.indices(len(self))
        offsets, shifts = self.offsets[first : end + 1], self.shifts[first:end]
        first_target = offsets[0] - shifts[0]
        return TripLists(
            sources=self.sources[first:end],
            offsets=offsets - offsets[0],
            shifts=shifts - shifts[0],
            targets=self.targets[first_target : offsets[-1] - shifts[-1]],
            trips=self.trips[offsets[0] : offsets[-1]],
        )

    def parts(self, most: int) -> list["TripLists"]:
        return [self.part(own) for own in slices(len(self), most, LEAST_PART)]

    @func
    def target(self, search: int, entry: int) -> int:
        return self.targets[entry - self.shifts[search]]


class Listing:
    """A matrix as `TripLists`, without its empty rows, and the way back to the matrix.

    If it `is_turned`, the searches start at the targets, and are meant for the reversed graph.
    """

    def __init__(self, matrix: Any, sources: Ints, targets: Ints, *, may_turn: bool = True) -> None:
        self._shape = matrix.shape
        rows, columns = _in_use(matrix)
        # Turning costs a reversed graph and a copy of the matrix, so it must save much.
        has_few_targets = 2 * len(distinct(targets[columns])) < len(distinct(sources[rows]))
        self.is_turned = may_turn and has_few_targets
        if self.is_turned:
            matrix = matrix.T.tocsr() if sparse.issparse(matrix) else matrix.T
            rows, sources, targets = columns, targets, sources
        if sparse.issparse(matrix):
            self._rows = rows[np.argsort(sources[rows], kind="stable")]
            self._matrix = matrix[self._rows]
            self.demand = _of_sparse(self._matrix, sources[self._rows], targets)
        else:
            self._rows = rows
            self._matrix = np.ascontiguousarray(matrix[rows] if len(rows) < len(matrix) else matrix)
            offsets = offsets_in(self._matrix)
            shifts = offsets[:-1].copy()
            self.demand = TripLists(sources[rows], offsets, shifts, targets, trips_in(self._matrix))

    def matrix_of(self, entries: Array) -> Any:
        """These entries of the demand, as a sparse matrix of the shape that was given."""
        if not len(entries):
            return sparse.csr_array(self._shape)
        rows, columns = cells_of(self._matrix, entries)
        cells = (columns, self._rows[rows]) if self.is_turned else (self._rows[rows], columns)
        return sparse.csr_array((self.demand.trips[entries], cells), shape=self._shape)


def _in_use(matrix: Any) -> tuple[Array, Array]:
    """The rows and the columns that have trips, or stored entries."""
    if not sparse.issparse(matrix):
        has_trips = matrix > 0
        return np.flatnonzero(has_trips.any(axis=1)), np.flatnonzero(has_trips.any(axis=0))
    is_used = np.zeros(matrix.shape[1], bool)
    is_used[matrix.indices] = True
    return np.flatnonzero(np.diff(matrix.indptr)), np.flatnonzero(is_used)


def _of_sparse(matrix: Any, sources: Ints, targets: Ints) -> TripLists:
    """The rows are sorted by their sources. Those of one source share a search."""
    firsts = np.flatnonzero(np.diff(sources, prepend=-1))
    offsets = offsets_in(matrix)[np.append(firsts, len(sources))]
    shifts = np.zeros(len(firsts), np.int32)
    return TripLists(sources[firsts], offsets, shifts, targets.take(matrix.indices), matrix.data)
