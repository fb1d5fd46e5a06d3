"""Pairs and tables as problems."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import labels_of
from ...hierarchy.queries.choice import (
    PlainSearches,
    Workload,
    is_barred_by_rounding,
    quicker_method,
)
from ...registry import Problem, Stats
from ...runtime import Array, Floats, Longs, memory
from ...search.arguments import affordable_searches, slices
from ...search.lengths import require_exact_pairs
from ...search.limits import widened_limit
from ...search.verifying import are_close, certified_rows, distance_tolerance, fault_in_pairs
from ...search.weighted import Weighted
from .ends import (
    checked_ends,
    picked_ends,
    searches_for_pairs,
    searches_for_table,
    starts_from_targets,
)

# A part of a table has about this many cells at most, since the whole may lie on disk and be far
# larger than memory.
MOST_CELLS_IN_PART = 1 << 24


@dataclass(eq=False)
class Paired(Problem):
    """A problem in which each source goes with one target."""

    executor: Any = field(default=None, kw_only=True)
    sources: Any = None
    targets: Any = None
    limit: float | None = None

    weighted = True
    many_searches = True
    _fallback = "dijkstra"

    def __post_init__(self) -> None:
        if self.targets is None:
            raise TypeError(f"{self.name} needs targets")
        self.sources, self.targets, self.limit = checked_ends(
            self.name, self.graph, self.sources, self.targets, self.limit
        )
        self.limit = widened_limit(self.graph, self.limit)
        if len(self.sources) != len(self.targets):
            raise ValueError(
                f"there are {len(self.sources):,} sources but {len(self.targets):,} targets"
            )

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        if given.get("sources") is not None or given.get("targets") is not None:
            return {}, ""
        count = count or affordable_searches(graph)
        sources, targets = np.random.default_rng(seed).integers(0, graph.num_vertices, (2, count))
        words = f"{count:,} random pair{'' if count == 1 else 's'}, by seed {seed}"
        return {"sources": sources, "targets": targets}, words

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.targets, self.limit

    def tolerance(self) -> float:
        return distance_tolerance(self.graph)

    def choose(self) -> str:
        return quicker_method(self.graph, self._searches(), self._workload(), may_round=False)

    def forgoes_hierarchy(self) -> bool:
        return is_barred_by_rounding(self.graph, self._searches(), self._workload())

    def _searches(self) -> PlainSearches:
        return searches_for_pairs(self.graph, self.sources, self.targets, self.limit)

    def _workload(self) -> Workload:
        return Workload(pairs=len(self.sources))

    def _groups(self, most: int) -> list[Longs]:
        """The pairs of each part. Those that share a search stay together."""
        turned = starts_from_targets(self.graph, self.sources, self.targets)
        near = self.targets if turned else self.sources
        order = np.argsort(near, kind="stable")
        first_of_each_search = np.flatnonzero(np.diff(near[order], prepend=-1))
        parts = slices(len(first_of_each_search), most, least=4)
        cuts = [first_of_each_search[part.start] for part in parts]
        return np.split(order, cuts[1:]) if cuts else []

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [(self.sources[own], self.targets[own], self.limit) for own in self._groups(most)]


@registry.register
class Pairs(Paired):
    """Find the distance for each origin and destination in a list."""

    name = "pairs"

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Floats:
        distances = np.empty(len(self.sources))
        groups = self._groups(most)
        for part, found in answers:
            distances[groups[part]] = found
        return distances

    def result(self, answer: Any, stats: Callable[[], Stats]) -> Floats:
        distances = np.asarray([] if answer is None else answer, np.float64)
        require_exact_pairs(self.graph, distances, self.sources, self.targets)
        return distances

    def fault_in(self, result: Floats) -> str | None:
        return fault_in_pairs(self.graph, self.sources, self.targets, result, self.limit)


@registry.register
@dataclass(eq=False)
class Table(Weighted):
    """Find the distance from each origin to each destination."""

    executor: Any = field(default=None, kw_only=True)
    sources: Any = None
    targets: Any = None
    limit: float | None = None
    dtype: Any = np.float64
    out: Any = None

    name = "table"
    many_searches = True
    _fallback = "dijkstra"

    def __post_init__(self) -> None:
        self.sources, self.targets, self.limit = checked_ends(
            self.name, self.graph, self.sources, self.targets, self.limit
        )
        self.limit = widened_limit(self.graph, self.limit)
        shape = len(self.sources), len(self.targets)
        # The type of `out` decides. A `dtype` of float64 may be just the default, so it yields.
        wanted = np.dtype(self.dtype)
        self.dtype = np.dtype(getattr(self.out, "dtype", wanted))
        if self.dtype not in (np.float32, np.float64) or wanted not in (self.dtype, np.float64):
            raise TypeError(f"dtype and out must agree on float32 or float64, not {self.dtype}")
        if self.out is None:
            memory.require(
                self.dtype.itemsize * shape[0] * shape[1],
                f"a table of {shape[0]:,} × {shape[1]:,} distances",
            )
            self.out = np.empty(shape, self.dtype)
        elif not isinstance(self.out, np.ndarray):
            raise TypeError(f"out must be an array, not {type(self.out).__name__}")
        elif self.out.shape != shape or not self.out.flags.writeable:
            raise ValueError(f"out must be writable and of shape {shape}, and has {self.out.shape}")

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        return picked_ends(graph, seed, given, count)

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.targets, self.limit, np.asarray(self.out)

    def choose(self) -> str:
        return quicker_method(self.graph, self._searches(), self._workload(), may_round=False)

    def forgoes_hierarchy(self) -> bool:
        return is_barred_by_rounding(self.graph, self._searches(), self._workload())

    def _searches(self) -> PlainSearches:
        return searches_for_table(self.graph, self.sources, self.targets, self.limit)

    def _workload(self) -> Workload:
        return Workload(sources=len(self.sources), targets=len(self.targets))

    def _blocks(self, most: int) -> list[tuple[slice, slice]]:
        """The rows and columns of each part. No two parts repeat a search."""
        if starts_from_targets(self.graph, self.sources, self.targets):
            return [(slice(None), part) for part in slices(len(self.targets), most)]
        most = max(most, self.out.size // MOST_CELLS_IN_PART)
        return [(part, slice(None)) for part in slices(len(self.sources), most)]

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [
            (self.sources[rows], self.targets[columns], self.limit, None)
            for rows, columns in self._blocks(most)
        ]

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Array:
        blocks = self._blocks(most)
        for part, found in answers:
            self.out[blocks[part]] = found
        return self.out

    def result(self, answer: Array | None, stats: Callable[[], Stats]) -> Array:
        if answer is not None and not np.may_share_memory(answer, self.out):
            self.out[...] = answer
        if self.dtype == np.float64:
            require_exact_pairs(self.graph, self.out, self.sources[:, None], self.targets[None, :])
        return self.out

    def fault_in(self, result: Array) -> str | None:
        expected = certified_rows(self.graph, self.sources, self.limit)
        for source, found, row in zip(self.sources, result, expected, strict=True):
            if not are_close(self.graph, found, row[self.targets]):
                return f"a distance from {labels_of(self.graph).at(source)} is wrong"
        return None
