"""Biconnected components as a problem."""

from collections.abc import Callable

import numpy as np

from ... import registry
from ...registry import Problem, Stats, Summary
from ...registry.drawing import Layer
from ...registry.problem import Columns
from ...runtime import Array, get_num_threads
from ..choosing import is_scattered, shape_of, size_of
from .result import Blocks, BlocksResult
from .sequential import hopcroft_tarjan

# Below this `size_of`, the launches of FAST-BCC take longer than its threads save.
LEAST_SIZE = 1 << 20
# A DFS waits on memory if more than this share of the arcs join distant ids. A map in a few
# interleaved parts has fewer such arcs, and there a DFS is quick.
SCATTERED_SHARE = 0.5


@registry.register
class BiconnectedComponents(Problem):
    """Find the blocks, articulation points and bridges."""

    name = "bcc"

    def choose(self) -> str:
        """FAST-BCC does a few times the work of one DFS, unless that keeps waiting on memory."""
        view = self.graph.to_undirected()
        threads = get_num_threads()
        if threads == 1 or size_of(view) < LEAST_SIZE or shape_of(view).starlike:
            return "sequential"
        pays = is_scattered(view, SCATTERED_SHARE) or (threads > 3 and shape_of(view).wide)
        return "fast" if pays else "sequential"

    def result(self, answer: Blocks | None, stats: Callable[[], Stats]) -> BlocksResult:
        return BlocksResult(self.graph.to_undirected(), answer or Blocks.edgeless(0), stats())

    def essence(self, result: BlocksResult) -> Array:
        return result._fingerprints()

    def fault_in(self, result: BlocksResult) -> str | None:
        view = self.graph.to_undirected()
        answer = hopcroft_tarjan(view) if view.num_vertices else None
        expected = self.result(answer, lambda: result.stats)
        same_count = result.count == expected.count
        if same_count and np.array_equal(result.edge_labels, expected.edge_labels):
            return None
        return "the blocks differ from the sequential method's"

    def describe(self, result: BlocksResult, summary: Summary) -> None:
        points, bridges = len(result.articulation_points), len(result.bridges)
        summary.say("blocks", f"{result.count:,}", count=result.count)
        summary.say("articulation points", f"{points:,}", articulation_points=points)
        summary.say("bridges", f"{bridges:,}", bridges=bridges)

    def rows(self, result: BlocksResult) -> Columns:
        is_point = np.zeros(self.graph.num_vertices, bool)
        is_point[result.articulation_points] = True
        components = result.two_edge_components().labels
        return {
            "label": self.graph.labels,
            "articulation_point": is_point,
            "two_edge_component": components,
        }

    def layers(self, result: BlocksResult) -> list[Layer]:
        points = Layer("articulation point", (result.articulation_points,))
        return [Layer("bridge", tuple(result.bridges.T)), points]
