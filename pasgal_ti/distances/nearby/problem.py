"""Distances within a limit, nearest targets and accessibility as problems."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from ... import registry
from ...graph import Graph, validate
from ...graph.by_label import by_vertex
from ...graph.inner import labels_of
from ...hierarchy.queries.choice import PlainSearches, Workload, quicker_method
from ...lazy import importing
from ...parallel.primitives import distinct, spread
from ...registry import Problem, Stats
from ...registry.stats import stored
from ...runtime import Array, Floats, Ints, memory
from ...search.arguments import all_or, answers_in_order, central_vertices, slices
from ...search.lengths import may_be_rounded, require_exact_pairs, require_exact_searches
from ...search.limits import decay_terms, decayed, widened_limit
from ...search.verifying import are_close, certified_rows, distance_tolerance
from ..pairs.ends import checked_ends, picked_ends, searches_for_table, starts_from_targets
from .sinks import NOT_A_TARGET

# A comparison picks a limit within which about this many vertices lie.
PICKED_REACH = 400
# Sums of many terms in another order may differ relatively by this much.
SUMMED = 1e-9


def picked_limit(graph: Graph, seed: int) -> float:
    """A limit that lies between two distances, so that rounding moves no vertex across it."""
    row = registry.solve("sssp", graph, source=central_vertices(graph, 1, seed)).distances
    reached = np.sort(row[row < np.inf])
    distance = float(reached[min(PICKED_REACH, len(reached) // 3)])
    return distance * (1 + 2**-10)


@dataclass(eq=False)
class Nearby(Problem):
    """A problem about the targets that lie near each source."""

    executor: Any = field(default=None, kw_only=True)
    sources: Any = None
    targets: Any = None
    limit: float | None = None

    weighted = True
    many_searches = True
    _fallback = "dijkstra"
    needs_a_limit: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.needs_a_limit and self.limit is None:
            raise TypeError(f"{self.name} needs a limit")
        self.sources, self.targets, self.limit = checked_ends(
            self.name, self.graph, self.sources, self.targets, self.limit
        )
        self._bound = widened_limit(self.graph, self.limit)

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        picked, words = picked_ends(graph, seed, given, count)
        if not cls.needs_a_limit or given.get("limit") is not None:
            return picked, words
        limit = picked_limit(graph, seed)
        about_limit = f"the limit {limit:.6g}"
        return picked | {"limit": limit}, f"{words}, and {about_limit}" if words else about_limit

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.targets, self._bound

    def tolerance(self) -> float:
        return distance_tolerance(self.graph)

    def choose(self) -> str:
        workload = Workload(sources=len(self.sources), targets=len(self.targets))
        return quicker_method(self.graph, self._searches(), workload, may_round=True)

    def _searches(self) -> PlainSearches:
        def pilot(count: int) -> None:
            some = self.sources[spread(count, len(self.sources))]
            registry.get(self.name, "dijkstra").run(self.graph, some, *self.arguments()[1:])

        return PlainSearches(len(self.sources), pilot)

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        sources, *others = self.arguments()
        return [(sources[part], *others) for part in slices(len(sources), most)]

    def _rows(self) -> Iterator[tuple[int, Floats]]:
        """Yield each source's number, and its certified distances to all vertices."""
        return enumerate(certified_rows(self.graph, self.sources, self._bound))

    def _wrong_at(self, number: int) -> str:
        return f"the answer for {labels_of(self.graph).at(self.sources[number])} is wrong"


@registry.register
class Within(Nearby):
    """List the distances up to a limit."""

    name = "within"

    def _searches(self) -> PlainSearches:
        if starts_from_targets(self.graph, self.sources, self.targets):
            return searches_for_table(self.graph, self.sources, self.targets, self.limit)
        return super()._searches()

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        with importing:
            from scipy.sparse import vstack

        parts = answers_in_order(answers)
        return vstack(parts, format="csr") if parts else None

    def result(self, answer: Any, stats: Callable[[], Stats]) -> Any:
        with importing:
            from scipy.sparse import csr_array

        table = csr_array((len(self.sources), len(self.targets)) if answer is None else answer)
        if may_be_rounded(self.graph, table.data):
            sources = np.repeat(self.sources, np.diff(table.indptr))
            require_exact_pairs(self.graph, table.data, sources, self.targets[table.indices])
        return table

    def essence(self, result: Any) -> Array:
        return np.concatenate([result.indptr, result.indices, result.data])

    def fault_in(self, result: Any) -> str | None:
        for number, row in self._rows():
            own = slice(result.indptr[number], result.indptr[number + 1])
            found = np.full(len(self.targets), np.inf)
            found[result.indices[own]] = result.data[own]
            if not are_close(self.graph, found, row[self.targets]):
                return self._wrong_at(number)
        return None


@stored
@dataclass(frozen=True, eq=False, repr=False)
class NearestResult:
    """The k nearest targets of each source, nearest first.

    Attributes
    ----------
    targets : ndarray of int32
        A row of k targets for each source. It ends in -1 where fewer are within reach.
    distances : ndarray of float64
        The distances to those targets, and inf in the places of missing ones.
    stats : Stats
        How the result came about.
    """

    targets: Ints
    distances: Floats
    stats: Stats

    def __repr__(self) -> str:
        return "<NearestResult: {:,} × {:,}, {}>".format(*self.targets.shape, self.stats.method)


@registry.register
@dataclass(eq=False)
class Nearest(Nearby):
    """Find the k nearest targets of each source."""

    k: int = 5

    name = "nearest"
    needs_a_limit = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self.k = validate.count(self.k, "k")
        # Methods get each target once, and `result` repeats it as often as it was listed.
        self._listed = np.sort(self.targets)
        self.targets = distinct(self._listed)
        memory.require(
            12 * len(self.sources) * self.k, f"{len(self.sources):,} × {self.k:,} targets"
        )
        memory.require_indexable(len(self.sources) * self.k, "nearest targets")

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.targets, self._bound, self.k

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        return tuple(map(np.concatenate, zip(*answers_in_order(answers), strict=True)))

    def result(self, answer: Any, stats: Callable[[], Stats]) -> NearestResult:
        targets, distances = answer or (np.empty((0, self.k), np.int32), np.empty((0, self.k)))
        require_exact_pairs(self.graph, distances, self.sources[:, None], targets)
        if len(self._listed) > len(self.targets):
            targets, distances = self._as_often_as_listed(targets, distances)
        return NearestResult(targets, distances, stats())

    def _as_often_as_listed(self, targets: Ints, distances: Floats) -> tuple[Ints, Floats]:
        listed = self._listed
        counts = np.searchsorted(listed, targets, "right") - np.searchsorted(listed, targets)
        # The padding counts once, so each row fills its k places.
        ends = np.minimum(np.cumsum(np.maximum(counts, 1), axis=1), self.k)
        copies = np.diff(ends, prepend=0).ravel()
        shape = targets.shape
        return np.repeat(targets, copies).reshape(shape), np.repeat(distances, copies).reshape(
            shape
        )

    def essence(self, result: NearestResult) -> Array:
        return np.append(result.distances, result.targets)

    def fault_in(self, result: NearestResult) -> str | None:
        for number, row in self._rows():
            reached = self._listed[row[self._listed] < np.inf]
            best = reached[np.argsort(row[reached], kind="stable")[: self.k]]
            missing = 0, self.k - len(best)
            targets = np.pad(best, missing, constant_values=NOT_A_TARGET)
            distances = np.pad(row[best], missing, constant_values=np.inf)
            same_targets = np.array_equal(result.targets[number], targets)
            if not same_targets or not are_close(self.graph, result.distances[number], distances):
                return self._wrong_at(number)
        return None


def _checked_columns(graph: Graph, given: Any) -> Floats:
    """The values as a matrix of finite doubles, with a row for each vertex."""
    values = np.asarray(by_vertex(graph, given, "values"))
    size = graph.num_vertices
    if values.dtype.kind not in "biuf":
        raise TypeError(f"values must be numbers, not {values.dtype}")
    if values.ndim not in (1, 2) or len(values) != size:
        raise ValueError(
            f"values needs a row for each of {size:,} vertices, and has shape {values.shape}"
        )
    columns = np.array(values if values.ndim == 2 else values[:, None], np.float64, order="C")
    is_bad = ~np.isfinite(columns).all(axis=1)
    if is_bad.any():
        label = labels_of(graph).at(int(is_bad.argmax()))
        raise ValueError(f"the value of {label} is missing or infinite")
    return columns


@registry.register
@dataclass(eq=False)
class Accessibility(Nearby):
    """Add up the values that lie within a limit of each vertex."""

    values: Any = None
    decay: Any = None

    name = "access"

    def __post_init__(self) -> None:
        self.sources = all_or(self.graph, self.sources, "sources")
        super().__post_init__()
        self._columns = _checked_columns(self.graph, self.values)
        self._reach, self._rate = decay_terms(self.decay, self.limit)
        self.targets = np.flatnonzero(self._columns.any(axis=1)).astype(np.int32)
        require_exact_searches(self.graph, self.sources, self.limit)

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        picked, words = super().pick(graph, seed, {**given, "targets": None}, count)
        if given.get("values") is not None:
            return picked, words
        values = np.random.default_rng(seed).random(graph.num_vertices)
        return picked | {"values": values}, f"random values, {words}".strip(", ")

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self._columns, self._bound, self._reach, self._rate

    def tolerance(self) -> float:
        return SUMMED

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        return np.concatenate([self._columns[:0], *answers_in_order(answers)])

    def result(self, answer: Any, stats: Callable[[], Stats]) -> Floats:
        totals = self._columns if answer is None else answer
        return totals.reshape(len(self.sources), *np.shape(self.values)[1:])

    def fault_in(self, result: Floats) -> str | None:
        for number, row in self._rows():
            near = row < np.inf
            shares = decayed(row[near], self._reach, self._rate)
            slack = SUMMED * np.abs(self._columns[near]).sum(axis=0)
            if not (np.abs(shares @ self._columns[near] - result[number]) <= slack).all():
                return self._wrong_at(number)
        return None
