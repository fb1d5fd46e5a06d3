"""Blocks as the methods find them, and as users get them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...graph import Graph
from ...graph.inner import for_all_edges, parallel_pairs
from ...parallel.union_find import number_by_first
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Array, Ints
from ...runtime.once import once_property
from ...search.result import roots_of
from ..partition import ComponentsResult


@stored
@dataclass(frozen=True, eq=False)
class Blocks:
    """The answer of a bcc method, relative to any rooted spanning forest.

    Attributes
    ----------
    block_of : ndarray of int32
        For each vertex, the name of the block of the edge to its parent, which is a number below n.
        A root has a number that names no block.
    head_of : ndarray of int32
        For each name, the block's vertex nearest the root, and -1 for a number that names no block.
    count : int
        The number of blocks.
    """

    block_of: Ints
    head_of: Ints
    count: int

    @staticmethod
    def of(block_of: Ints, head_of: Ints) -> "Blocks":
        """Make an answer from its two arrays.

        Returns
        -------
        Blocks
            The arrays, with the blocks counted.
        """
        return Blocks(block_of, head_of, int(np.count_nonzero(head_of >= 0)))

    @staticmethod
    def edgeless(size: int) -> "Blocks":
        """Make the answer for `size` vertices without edges.

        Returns
        -------
        Blocks
            An answer with no block.
        """
        return Blocks(np.arange(size, dtype=np.int32), np.full(size, -1, np.int32), 0)


@stored
class BlocksResult:
    """Biconnected components (blocks), numbered in the order of their first edge.

    A bridge is a block, and an isolated vertex lies in none. All but `count` is computed at first
    use.

    Attributes
    ----------
    count : int
        The number of blocks.
    stats : Stats
        How the result came about.
    """

    # This is the graph that was asked about, if `_graph` lacks its closed edges.
    _whole: Graph | None = None

    def __init__(
        self, graph: Graph, blocks: Blocks, stats: Stats, whole: Graph | None = None
    ) -> None:
        self.count = blocks.count
        self.stats = stats
        self._graph = graph
        self._whole = whole
        self._block_of, self._head_of = blocks.block_of, blocks.head_of

    @once_property
    def articulation_points(self) -> Ints:
        """The vertices that lie in more than one block, sorted."""
        headed = np.bincount(self._head_of[self._head_of >= 0], minlength=len(self._head_of))
        has_parent = self._heads >= 0
        return np.flatnonzero(headed + has_parent > 1).astype(np.int32)

    @once_property
    def bridges(self) -> Ints:
        """The edges on no cycle, as sorted rows (u, v) with u < v. Parallel edges are a cycle."""
        lower = np.flatnonzero(self._below_bridge)
        upper = self._heads[lower]
        keys = np.sort(np.minimum(lower, upper) << 32 | np.maximum(lower, upper))
        return np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32)

    @once_property
    def edge_labels(self) -> Ints:
        """The block of each edge, in the order of `graph.to_undirected().edges()`.

        A closed edge has -1.
        """
        labels = self._numbers[self._edge_blocks()]
        return for_all_edges(self._whole.to_undirected(), labels, -1) if self._whole else labels

    def blocks(self) -> list[Ints]:
        """List the vertices of each block.

        Returns
        -------
        list of ndarray of int32
            The sorted vertices of each block, in the order of the blocks' numbers.
        """
        members = np.flatnonzero(self._heads >= 0)
        names = np.flatnonzero(self._head_of >= 0)
        numbers = self._numbers[np.concatenate([self._block_of[members], names])].astype(np.int64)
        members_and_heads = np.concatenate([members, self._head_of[names]])
        keys = np.sort(numbers << 32 | members_and_heads)
        vertices = (keys & 0xFFFFFFFF).astype(np.int32)
        bounds = np.searchsorted(keys >> 32, np.arange(self.count + 1)).tolist()
        return [vertices[begin:end] for begin, end in pairwise(bounds)]

    def two_edge_components(self) -> ComponentsResult:
        """Find the components that remain when all bridges are removed.

        Returns
        -------
        ComponentsResult
            The 2-edge-connected component of each vertex.
        """
        own = np.arange(len(self._heads), dtype=np.int32)
        tops = np.where(self._below_bridge | (self._heads < 0), own, self._heads)
        return ComponentsResult(number_by_first(roots_of(tops)), self.stats)

    def _fingerprints(self) -> Array:
        """Hash each block's vertices. To compare these is cheaper than to compute `edge_labels`."""
        hashes = np.random.default_rng(0).integers(0, 2**63, len(self._head_of))
        sums = hashes[self._head_of]
        np.add.at(sums, self._block_of, hashes)
        return np.append(np.sort(sums[self._head_of >= 0]), self.count)

    @once_property
    def _heads(self) -> Ints:
        return self._head_of[self._block_of]

    @property
    def _below_bridge(self) -> Array:
        is_below = (np.bincount(self._block_of)[self._block_of] == 1) & (self._heads >= 0)
        u, v, _ = parallel_pairs(self._graph)
        is_below[np.where(self._heads[v] == u, v, u)] = False
        return is_below

    def _edge_blocks(self) -> Ints:
        """Both ends of an edge are in its block, and at most one of them as its head."""
        u, v = self._graph.edges()
        return self._block_of[np.where(self._heads[v] == u, v, u)]

    @once_property
    def _numbers(self) -> Ints:
        """The number that users see for each block's name, in the order of first edges."""
        blocks = self._edge_blocks()
        first = np.full(len(self._head_of), len(blocks))
        np.minimum.at(first, blocks, np.arange(len(blocks)))
        numbers = np.full(len(first), -1, np.int32)
        first_edges = np.sort(first[first < len(blocks)])
        numbers[blocks[first_edges]] = np.arange(self.count)
        return numbers

    def __repr__(self) -> str:
        return f"<BlocksResult: {self.count:,} blocks, {self.stats.method}>"
