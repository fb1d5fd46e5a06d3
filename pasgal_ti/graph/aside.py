"""What a simple graph leaves out of its input: loops, and edges that join the same two vertices.

Searches need only the lightest edge between two vertices, but bridges, cuts, the heaviest forest
and cycles need the others too.

The rows between two vertices form strands, which are the separate edges of the undirected view.
Rows that repeat both ends and the weight are one row. The lightest row each way is strand 0, the
next is strand 1, and so on, so opposite rows pair off as the directions of a street do.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..parallel.csr import Csr
from ..parallel.lookup import arcs_between
from ..parallel.primitives import distinct
from ..runtime import Array, Ints, Longs
from ..runtime.once import once_property


@dataclass(frozen=True, eq=False)
class SetAside:
    """The input's loops, and all its rows for each edge that stands for several.

    The row that the graph kept is listed too. An undirected graph's rows run as the input had them.
    """

    sources: Ints
    targets: Ints
    weights: Array | None = None
    ids: Longs | None = None
    # Without these, rows may repeat, and `settled` works the strands out at first need.
    strands: Ints | None = None

    def __len__(self) -> int:
        return len(self.sources)

    def columns(self) -> dict[str, Array]:
        found = {column.name: getattr(self, column.name) for column in fields(self)}
        return {name: values for name, values in found.items() if values is not None}

    @staticmethod
    def joined(parts: list["SetAside"]) -> "SetAside":
        if len(parts) == 1:
            return parts[0]
        tables = [part.columns() for part in parts]
        names = [name for name in tables[0] if all(name in table for table in tables)]
        return SetAside(**{name: np.concatenate([own[name] for own in tables]) for name in names})

    def where(self, chosen: Any) -> "SetAside":
        return replace(self, **{name: values[chosen] for name, values in self.columns().items()})

    def turned(self) -> "SetAside":
        return replace(self, sources=self.targets, targets=self.sources)

    def renumbered(self, numbers: Ints) -> "SetAside":
        return replace(self, sources=numbers[self.sources], targets=numbers[self.targets])

    def is_loop(self) -> Array:
        return self.sources == self.targets

    def arcs_in(self, rows: Csr) -> Array:
        """Return the graph's arc for each row, and -1 for a loop."""
        return arcs_between(rows, self.sources, self.targets)

    def arc_keys(self) -> Longs:
        return self.sources.astype(np.int64) << 32 | self.targets

    def pair_keys(self) -> Longs:
        lesser = np.minimum(self.sources, self.targets).astype(np.int64)
        return lesser << 32 | np.maximum(self.sources, self.targets)

    def settled(self) -> "SetAside":
        """Return the rows without repeats, and with their strands."""
        return self._settled if self.strands is None else self

    @once_property
    def _settled(self) -> "SetAside":
        # Most rows are the only one of their direction, and those need no sorting.
        keys = self.arc_keys()
        is_shared = is_among(keys, _repeated(keys))
        alone = self.where(~is_shared).in_first_strand()
        return SetAside.joined([alone, self.where(is_shared).without_repeats().each_a_strand()])

    def in_order(self) -> "SetAside":
        """Sort the rows by their ends, then by weight, and then by id."""
        keys = (self.ids, self.weights, self.arc_keys())
        return self.where(np.lexsort([key for key in keys if key is not None]))

    def without_repeats(self) -> "SetAside":
        """Keep the first of the rows that have the same ends and weight."""
        rows = self.in_order()
        is_first = _starts_a_run(rows.arc_keys())
        if rows.weights is not None:
            is_first |= _starts_a_run(rows.weights)
        return rows.where(is_first)

    def in_first_strand(self) -> "SetAside":
        return replace(self, strands=np.zeros(len(self), np.int32))

    def each_a_strand(self) -> "SetAside":
        """Number the sorted rows of each direction, so that even equal ones are parallel."""
        return replace(self, strands=_count_within(self.arc_keys(), np.ones(len(self), bool)))

    def stranded_by(self, ways: Longs) -> "SetAside":
        """Give each way between two vertices a strand of its own."""
        order = np.lexsort([ways, self.pair_keys()])
        rows = self.where(order)
        return replace(rows, strands=_count_within(rows.pair_keys(), _starts_a_run(ways[order])))

    @once_property
    def parallel(self) -> "SetAside":
        """The settled rows of the loops, and of the pairs that have several strands."""
        rows = self.settled()
        is_wanted = rows.is_loop()
        if further := rows.where(rows.strands != 0):
            is_wanted |= is_among(rows.pair_keys(), distinct(further.pair_keys()))
        return rows.where(is_wanted)

    @once_property
    def multiplicities(self) -> tuple[Ints, Ints, Longs]:
        """The sorted pairs u < v that several edges join, as u, v and the number of edges."""
        edges = self.parallel.lightest_of_each_strand()
        pairs, counts = np.unique(edges.pair_keys()[~edges.is_loop()], return_counts=True)
        pairs = pairs[counts > 1]
        return (pairs >> 32).astype(np.int32), pairs.astype(np.int32), counts[counts > 1]

    def lightest_of_each_strand(self) -> "SetAside":
        keys = (self.weights, self.strands, self.pair_keys())
        rows = self.where(np.lexsort([key for key in keys if key is not None]))
        return rows.where(_starts_a_run(rows.pair_keys()) | _starts_a_run(np.asarray(rows.strands)))

    def with_opposites(self, opposites: "SetAside") -> "SetAside":
        """Add the kept arcs that lose their direction, and so are strand 0 unless listed here."""
        if self.strands is None:
            return SetAside.joined([self, opposites])
        new = opposites.where(~is_among(opposites.arc_keys(), distinct(self.arc_keys())))
        return SetAside.joined([self, new.in_first_strand()])

    def both_ways(self) -> "SetAside":
        """Give each strand the direction that it lacks."""
        rows = self.settled()
        # Rows that are listed already come first, so that they stay.
        both = SetAside.joined([rows, rows.turned()])
        keys, strands = both.arc_keys(), np.asarray(both.strands)
        order = np.lexsort([strands, keys])
        is_first = _starts_a_run(keys[order]) | _starts_a_run(strands[order])
        return both.where(order[is_first | (order < len(rows))])


def is_among(keys: Longs, rising: Longs) -> Array:
    """As `numpy.isin`, without sorting the keys."""
    if not len(rising):
        return np.zeros(len(keys), bool)
    return rising.take(np.searchsorted(rising, keys), mode="clip") == keys


def _repeated(keys: Longs) -> Longs:
    rising = np.sort(keys)
    return rising[~_starts_a_run(rising)]


def _starts_a_run(values: Array) -> Array:
    starts = np.ones(len(values), bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def _count_within(groups: Longs, is_counted: Array) -> Ints:
    """Count the marked rows of each run of `groups`, from 0 at the run's first row."""
    counts = np.cumsum(is_counted)
    at_start = np.maximum.accumulate(np.where(_starts_a_run(groups), counts, 0))
    return (counts - at_start).astype(np.int32)
