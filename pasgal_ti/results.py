"""What the algorithms return."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from .graph import Graph, validate
from .parallel.union_find import number_by_first
from .runtime import Array, Ints, Longs


@dataclass(frozen=True)
class Stats:
    """How a result came about. The counts vary a little from run to run on several threads."""

    method: str
    rounds: int
    """Times that the workers had to meet; 0 for a sequential method or another library's."""
    visits: int
    """Vertices expanded, repeats included."""
    seconds: float
    work: int = field(default=0, repr=False)
    """Arcs and vertices handled."""
    critical_path: int = field(default=0, repr=False)
    """The work of each round's largest task, and of the steps between rounds, added up."""


_CYCLE = "the parents form a cycle, so this result is damaged; search again"


def _roots_of(links: Ints) -> Ints:
    """Pointer jumping in a forest whose roots link to themselves."""
    for _ in range(len(links).bit_length() + 1):
        if np.array_equal(jumped := links[links], links):
            return links
        links = jumped
    raise ValueError(_CYCLE)


class SearchResult:
    """Distances from `bfs` (int32, -1 if unreached) or `sssp` (float64, inf if unreached)."""

    def __init__(self, distances: Array, parents: Ints | None, stats: Stats) -> None:
        self.distances = distances
        self.stats = stats
        self._parents = parents

    @property
    def parents(self) -> Ints:
        """Each vertex's predecessor on a shortest path; -1 at sources and where unreached."""
        if self._parents is None:
            raise _NoParentsError("parents were not asked for: pass parents=True")
        return self._parents

    def path_to(self, vertex: int) -> Ints:
        """The vertices of a shortest path from the nearest source, or none if there is no path."""
        parents = self.parents.data
        vertex = validate.vertex(vertex, len(parents), "vertex")
        path = [vertex] if self._reached(vertex) else []
        while (vertex := parents[vertex]) >= 0:
            path.append(vertex)
            if len(path) > len(parents):
                raise ValueError(_CYCLE)
        return np.array(path[::-1], np.int32)

    @cached_property
    def nearest_source(self) -> Ints:
        """The source at which each vertex's path starts; -1 where unreached."""
        own = np.arange(len(self.parents), dtype=np.int32)
        roots = np.where(self.parents < 0, own, self.parents)
        roots = _roots_of(roots)
        if (self.parents[roots] >= 0).any():  # jumping comes to rest on a cycle of 2^k vertices
            raise ValueError(_CYCLE)
        return np.where(self._reached(slice(None)), roots, np.int32(-1))

    def _reached(self, where: int | slice) -> Array:
        return (self.distances[where] >= 0) & (self.distances[where] < np.inf)

    def __repr__(self) -> str:
        reached = np.count_nonzero(self._reached(slice(None)))
        return (
            f"<SearchResult: {reached:,} of {len(self.distances):,} reached, {self.stats.method}>"
        )


class _NoParentsError(ValueError, AttributeError):
    """Bad input, and at the same time what `hasattr` and debuggers expect."""


@dataclass(frozen=True, eq=False, repr=False)
class ComponentsResult:
    """Components, numbered in the order of their first vertex."""

    labels: Ints
    stats: Stats

    @cached_property
    def count(self) -> int:
        return int(self.labels.max(initial=-1)) + 1

    @cached_property
    def sizes(self) -> Longs:
        return np.bincount(self.labels)

    def largest(self) -> Ints:
        """The vertices of the largest component; of the first, if several are as large."""
        label = self.sizes.argmax() if self.count else -1
        return np.flatnonzero(self.labels == label).astype(np.int32)

    def __repr__(self) -> str:
        return f"<ComponentsResult: {self.count:,} components, {self.stats.method}>"


@dataclass(frozen=True, eq=False)
class Blocks:
    """The answer of a bcc method, relative to any rooted spanning forest.

    `block_of[v]` names the block of the edge from v to its parent, by a number below n. `head_of`
    has, for each such name, the block's vertex nearest the root. It has -1 for all other numbers,
    and a root has one of those.
    """

    block_of: Ints
    head_of: Ints
    count: int

    @staticmethod
    def of(block_of: Ints, head_of: Ints) -> "Blocks":
        return Blocks(block_of, head_of, int(np.count_nonzero(head_of >= 0)))


class BlocksResult:
    """Biconnected components (blocks), numbered in the order of their first edge.

    A bridge is a block, and an isolated vertex lies in none. All but `count` is computed at first
    use.
    """

    def __init__(self, graph: Graph, blocks: Blocks, stats: Stats) -> None:
        self.count = blocks.count
        self.stats = stats
        self._graph = graph
        self._block_of, self._head_of = blocks.block_of, blocks.head_of

    @cached_property
    def articulation_points(self) -> Ints:
        """The vertices that lie in more than one block, sorted."""
        headed = np.bincount(self._head_of[self._head_of >= 0], minlength=len(self._head_of))
        return np.flatnonzero(headed + (self._heads >= 0) > 1).astype(np.int32)

    @cached_property
    def bridges(self) -> Ints:
        """The edges that are blocks by themselves, as sorted rows (u, v) with u < v."""
        lower = np.flatnonzero(self._below_bridge)
        upper = self._heads[lower]
        keys = np.sort(np.minimum(lower, upper) << 32 | np.maximum(lower, upper))
        return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)

    @cached_property
    def edge_labels(self) -> Ints:
        """The block of each edge, in the order of `graph.to_undirected().edges()`."""
        return self._numbers[self._edge_blocks()]

    def blocks(self) -> list[Ints]:
        """The sorted vertices of each block."""
        members, names = np.flatnonzero(self._heads >= 0), np.flatnonzero(self._head_of >= 0)
        numbers = self._numbers[np.concatenate([self._block_of[members], names])].astype(np.int64)
        keys = np.sort(numbers << 32 | np.concatenate([members, self._head_of[names]]))
        vertices = (keys & 0xFFFFFFFF).astype(np.int32)
        bounds = np.searchsorted(keys >> 32, np.arange(self.count + 1)).tolist()
        return [vertices[begin:end] for begin, end in pairwise(bounds)]

    def two_edge_components(self) -> ComponentsResult:
        """The components that remain when all bridges are removed."""
        own = np.arange(len(self._heads), dtype=np.int32)
        tops = np.where(self._below_bridge | (self._heads < 0), own, self._heads)
        return ComponentsResult(number_by_first(_roots_of(tops)), self.stats)

    def _fingerprints(self) -> Array:
        """A hash of each block's vertices, sorted, and the count: cheaper than `edge_labels`."""
        hashes = np.random.default_rng(0).integers(0, 2**63, len(self._head_of))
        sums = hashes[self._head_of]
        np.add.at(sums, self._block_of, hashes)
        return np.append(np.sort(sums[self._head_of >= 0]), self.count)

    @cached_property
    def _heads(self) -> Ints:
        return self._head_of[self._block_of]

    @property
    def _below_bridge(self) -> Array:
        return (np.bincount(self._block_of)[self._block_of] == 1) & (self._heads >= 0)

    def _edge_blocks(self) -> Ints:
        """Both ends of an edge are in its block, and at most one of them as its head."""
        u, v = self._graph.edges()
        return self._block_of[np.where(self._heads[v] == u, v, u)]

    @cached_property
    def _numbers(self) -> Ints:
        blocks = self._edge_blocks()
        first = np.full(len(self._head_of), len(blocks))
        np.minimum.at(first, blocks, np.arange(len(blocks)))
        numbers = np.full(len(first), -1, np.int32)
        numbers[blocks[np.sort(first[first < len(blocks)])]] = np.arange(self.count)
        return numbers

    def __repr__(self) -> str:
        return f"<BlocksResult: {self.count:,} blocks, {self.stats.method}>"


@dataclass(frozen=True, eq=False, repr=False)
class CoresResult:
    core_numbers: Ints
    stats: Stats

    @property
    def degeneracy(self) -> int:
        """The greatest core number."""
        return int(self.core_numbers.max(initial=0))

    def __repr__(self) -> str:
        return f"<CoresResult: degeneracy {self.degeneracy:,}, {self.stats.method}>"


@dataclass(frozen=True, eq=False, repr=False)
class PathResult:
    """A shortest path, both ends included. Without one, the distance is inf and the path empty."""

    distance: float
    path: Ints
    stats: Stats

    def __repr__(self) -> str:
        return f"<PathResult: distance {self.distance:g}, {len(self.path):,} vertices>"
