"""Pairs and tables as problems."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import labels_of, weight_facts
from ...parallel.primitives import distinct, spread
from ...registry import Stats, Summary
from ...registry.problem import Columns, Divisible, counted
from ...runtime import Array, Floats, Ints, Longs, memory, meter
from ..checking.certificates import certified_row
from ..checking.queries import (
    affordable_searches,
    all_or,
    checked_limit,
    random_vertices,
    slices,
    vertices_in,
)
from ..hierarchy.choice import Workload, hierarchy_pays
from ..many_searches.weighted import SHOWN, Weighted

COMPARED_TARGETS = 1000


def starts_from_targets(graph: Graph, sources: Ints, targets: Ints) -> bool:
    if not weight_facts(graph).exact_sums or (origins := len(distinct(sources))) < 2:
        return False
    # A first look spares sorting a long list of targets.
    return len(distinct(targets[: 2 * origins])) < origins and len(distinct(targets)) < origins


@dataclass(eq=False)
class Between(Divisible, Weighted):
    """A problem with a list of sources and one of targets."""

    sources: Any = None
    targets: Any = None
    limit: float | None = None

    may_round: ClassVar[bool] = False
    """Whether `auto` may build a hierarchy where that changes the last bits of a distance."""

    def __post_init__(self) -> None:
        if self.sources is None:
            raise TypeError(f"{self.name} needs sources")
        self.sources = vertices_in(self.graph, self.sources, "sources")
        self.targets = all_or(self.graph, self.targets, "targets")
        self.limit = checked_limit(self.limit)
        weight_facts(self.graph)

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.targets, self.limit

    def choose(self) -> str:
        turned = starts_from_targets(self.graph, self.sources, self.targets)
        near, far = (self.targets, self.sources) if turned else (self.sources, self.targets)
        pilot = partial(self._pilot, self.graph.reverse() if turned else self.graph, near, far)
        pays = hierarchy_pays(
            self.graph, len(distinct(near)), pilot, self._on_a_hierarchy(), may_round=self.may_round
        )
        return "hierarchy" if pays else "dijkstra"

    def _pilot(self, graph: Graph, near: Ints, far: Ints, count: int) -> None:
        """Make so many of the searches, as a sample."""
        raise NotImplementedError

    def _on_a_hierarchy(self) -> Workload:
        raise NotImplementedError

    def _show(
        self, summary: Summary, origins: Ints, destinations: Ints, found: Array, total: int
    ) -> None:
        """The first rows."""
        label_at = labels_of(self.graph).at
        shown = zip(origins[:SHOWN], destinations[:SHOWN], found[:SHOWN], strict=True)
        rows = [[str(label_at(u)), str(label_at(v)), f"{d:,.15g}"] for u, v, d in shown]
        summary.table = [["origin", "destination", "distance"], *rows]
        summary.footer = ["-o FILE writes all rows."] * (total > SHOWN)


@dataclass(eq=False)
class Paired(Between):
    """Each source goes with one target."""

    def __post_init__(self) -> None:
        if self.targets is None:
            raise TypeError(f"{self.name} needs targets")
        super().__post_init__()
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
        ends = np.random.default_rng(seed).integers(0, graph.num_vertices, (2, count))
        return {
            "sources": ends[0],
            "targets": ends[1],
        }, f"{counted(count, 'random pair')}, by seed {seed}"

    def _pilot(self, graph: Graph, near: Ints, far: Ints, count: int) -> None:
        origins = distinct(near)
        own = np.isin(near, origins[spread(count, len(origins))], kind="table")
        registry.get("pairs", "dijkstra").run(graph, near[own], far[own], self.limit)

    def _on_a_hierarchy(self) -> Workload:
        return Workload(pairs=len(self.sources))

    def _groups(self, most: int) -> list[Longs]:
        """The pairs of each part. Those that share a search stay together."""
        turned = starts_from_targets(self.graph, self.sources, self.targets)
        near = self.targets if turned else self.sources
        order = np.argsort(near, kind="stable")
        firsts = np.flatnonzero(np.diff(near[order], prepend=-1))
        cuts = [firsts[part.start] for part in slices(len(firsts), most, 4)]
        return np.split(order, cuts[1:]) if cuts else []

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [
            (self.sources[i], self.targets[i], *self.arguments()[2:]) for i in self._groups(most)
        ]


@registry.register
class Pairs(Paired):
    """Find the distance for each origin and destination in a list."""

    name = "pairs"

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Floats:
        distances, groups = np.empty(len(self.sources)), self._groups(most)
        for part, found in answers:
            distances[groups[part]] = found
        return distances

    def result(self, answer: Any, stats: Callable[[], Stats]) -> Floats:
        distances = np.asarray([] if answer is None else answer, np.float64)
        self._require_unrounded(distances, self.sources, self.targets)
        return distances

    def fault_in(self, result: Floats) -> str | None:
        return self._fault_in_pairs(self.sources, self.targets, result, self.limit)

    def describe(self, result: Floats, summary: Summary) -> None:
        unreachable = int(np.isinf(result).sum())
        text = f"{len(result):,}, of which {unreachable:,} have no path"
        summary.say("pairs", text, pairs=len(result), unreachable=unreachable)
        if not summary.brief:
            summary.facts["distances"] = result
            self._show(summary, self.sources, self.targets, result, len(result))

    def rows(self, result: Floats) -> Columns:
        labels = self.graph.labels
        return {
            "origin": labels[self.sources],
            "destination": labels[self.targets],
            "distance": result,
        }


@dataclass(eq=False)
class Crossed(Between):
    """Each source goes with every target."""

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        if given.get("sources") is not None:
            return {}, ""
        picked = {"sources": random_vertices(graph, count or affordable_searches(graph), seed)}
        if "targets" not in given:
            picked["targets"] = random_vertices(graph, max(COMPARED_TARGETS, count or 0), seed + 1)
        words = " and ".join(
            f"{len(vertices):,} random {name}" for name, vertices in picked.items()
        )
        return picked, f"{words}, by seed {seed}"

    def _pilot(self, graph: Graph, near: Ints, far: Ints, count: int) -> None:
        some = near[spread(count, len(near))]
        registry.get("table", "dijkstra").run(
            graph, some, far[:: 1 + len(far) // 4096].copy(), self.limit, None
        )

    def _on_a_hierarchy(self) -> Workload:
        return Workload(sources=len(self.sources), targets=len(self.targets))

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [
            (self.sources[part], *self.arguments()[1:]) for part in slices(len(self.sources), most)
        ]


@registry.register
@dataclass(eq=False)
class Table(Crossed):
    """Find the distance from each origin to each destination."""

    dtype: Any = np.float64
    out: Any = None

    name = "table"

    def __post_init__(self) -> None:
        super().__post_init__()
        shape = len(self.sources), len(self.targets)
        wanted, self.dtype = np.dtype(self.dtype), np.dtype(getattr(self.out, "dtype", self.dtype))
        if self.dtype not in (np.float32, np.float64) or wanted not in (self.dtype, np.float64):
            found = wanted if self.out is None else self.dtype
            raise TypeError(f"dtype and out must agree on float32 or float64, not {found}")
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

    def arguments(self) -> tuple[Any, ...]:
        return self.sources, self.targets, self.limit, np.asarray(self.out)

    def _blocks(self, most: int) -> list[tuple[slice, slice]]:
        if starts_from_targets(self.graph, self.sources, self.targets):
            return [(slice(None), part) for part in slices(len(self.targets), most)]
        most = max(most, self.out.size >> 24)  # so that a table on disk never comes in large parts
        return [(part, slice(None)) for part in slices(len(self.sources), most)]

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        return [(self.sources[r], self.targets[c], self.limit, None) for r, c in self._blocks(most)]

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Array:
        blocks = self._blocks(most)
        for part, found in answers:
            self.out[blocks[part]] = found
        return self.out

    def result(self, answer: Array | None, stats: Callable[[], Stats]) -> Array:
        if answer is not None and not np.may_share_memory(answer, self.out):
            self.out[...] = answer
        if self.dtype == np.float64:
            self._require_unrounded(self.out, self.sources[:, None], self.targets[None, :])
        return self.out

    def fault_in(self, result: Array) -> str | None:
        for done, (source, row) in enumerate(zip(self.sources, result, strict=True)):
            meter.report("verifying", done, len(result))
            expected = certified_row(self.graph, source, self.limit)[self.targets]
            if not self._are_close(row, expected):
                return f"a distance from {labels_of(self.graph).at(source)} is wrong"
        return None

    def describe(self, result: Array, summary: Summary) -> None:
        (origins, destinations), unreachable = (
            result.shape,
            sum(int(np.isinf(row).sum()) for row in result),
        )
        text = f"{origins:,} × {destinations:,}, of which {unreachable:,} have no path"
        summary.say(
            "table", text, origins=origins, destinations=destinations, unreachable=unreachable
        )
        if not summary.brief:
            summary.facts["distances"] = result
            rows, columns = np.divmod(np.arange(min(result.size, SHOWN)), max(destinations, 1))
            self._show(
                summary,
                self.sources[rows],
                self.targets[columns],
                result[rows, columns],
                result.size,
            )

    def rows(self, result: Array) -> Columns:
        labels = self.graph.labels
        memory.require(48 * result.size, f"listing {result.size:,} distances")
        origins = np.repeat(labels[self.sources], len(self.targets))
        destinations = np.tile(labels[self.targets], len(self.sources))
        return {"origin": origins, "destination": destinations, "distance": result.ravel()}
