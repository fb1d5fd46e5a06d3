"""Biconnected components as a problem."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import registry
from ...graph.inner import open_part, out_rows, parallel_pairs, positions_of
from ...graph.shape import is_scattered, shape_of, size_of
from ...parallel.lookup import arcs_between
from ...registry import Problem, Stats
from ...runtime import Array, get_num_threads
from .result import Blocks, BlocksResult
from .sequential import hopcroft_tarjan

# Below this `size_of`, the launches of FAST-BCC take longer than its threads save.
LEAST_SIZE = 1 << 20
# A DFS waits on memory if more than this share of the arcs join distant ids. A map in a few
# interleaved parts has fewer such arcs, and there a DFS is quick.
SCATTERED_SHARE = 0.5


@registry.register
@dataclass(eq=False)
class Bcc(Problem):
    """Find the blocks, articulation points and bridges."""

    name = "bcc"

    def __post_init__(self) -> None:
        self._whole = self.graph
        self.graph = open_part(self.graph)

    def choose(self) -> str:
        """FAST-BCC does a few times the work of one DFS, unless that keeps waiting on memory."""
        view = self.graph.to_undirected()
        threads = get_num_threads()
        if threads == 1 or size_of(view) < LEAST_SIZE or shape_of(view).starlike:
            return "sequential"
        pays = is_scattered(view, SCATTERED_SHARE) or (threads > 3 and shape_of(view).wide)
        return "fast" if pays else "sequential"

    def result(self, answer: Blocks | None, stats: Callable[[], Stats]) -> BlocksResult:
        whole = None if self._whole is self.graph else self._whole
        blocks = answer or Blocks.edgeless(0)
        return BlocksResult(self.graph.to_undirected(), blocks, stats(), whole)

    def essence(self, result: BlocksResult) -> Array:
        return result._fingerprints()

    def fault_in(self, result: BlocksResult) -> str | None:
        view = self.graph.to_undirected()
        answer = hopcroft_tarjan(view) if view.num_vertices else None
        expected = self.result(answer, lambda: result.stats)
        same_count = result.count == expected.count
        if not same_count or not np.array_equal(result.edge_labels, expected.edge_labels):
            return "the blocks differ from the sequential method's"
        labels = result.edge_labels[result.edge_labels >= 0]
        is_alone = np.bincount(labels)[labels] == 1
        u, v, _ = parallel_pairs(view)
        is_alone[positions_of(view, arcs_between(out_rows(view), u, v))] = False
        if not np.array_equal(result.bridges, np.column_stack(view.edges())[is_alone]):
            return "the bridges are not the blocks of a single edge"
        return None
