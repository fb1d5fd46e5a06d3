"""Edge-connected components as a problem.

An answer is the labels, and a row for each edge of a cut pair: its ends, and those of the edge that
leads its class, which need not have a row itself. Methods see the simple graph, and the problem
then takes parallel edges into account.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import registry
from ...graph import Graph, validate
from ...graph.inner import for_all_edges, out_rows, positions_of
from ...parallel.lookup import arcs_between
from ...parallel.union_find import number_by_first
from ...registry import Stats
from ...registry.stats import stored
from ...runtime import Ints
from ...runtime.once import once_property
from ..partition import ComponentsResult, Partition
from .parallel_edges import with_parallel_edges
from .verifier import components_by_search

Answer = tuple[Ints, Ints]


@stored
@dataclass(frozen=True, eq=False, repr=False)
class EdgeComponentsResult(ComponentsResult):
    """Components in which no k - 1 edges separate two vertices."""

    _graph: Graph = field(kw_only=True)
    _classes: Ints | None = field(kw_only=True)
    # This is the graph that was asked about, if `_graph` lacks its closed edges.
    _whole: Graph | None = field(default=None, kw_only=True)

    @once_property
    def cut_classes(self) -> Ints | None:
        """For k = 3, a class for each of the undirected view's `edges()`, numbered by first edge.

        Any two edges of one class are a cut, and an edge that is alone in its class is a cut with
        its parallel twin. Bridges, closed edges and edges in no such pair have -1.
        """
        if self._classes is None:
            return None
        graph = self._graph
        ends = np.ascontiguousarray(self._classes.T)
        own = positions_of(graph, arcs_between(out_rows(graph), ends[0], ends[1]))
        leading = positions_of(graph, arcs_between(out_rows(graph), ends[2], ends[3]))
        classes = np.full(graph.num_edges, -1, np.int32)
        classes[own], classes[leading] = leading, leading
        members = np.flatnonzero(classes >= 0)
        classes[members] = number_by_first(
            np.searchsorted(members, classes[members]).astype(np.int32)
        )
        return for_all_edges(self._whole.to_undirected(), classes, -1) if self._whole else classes


@registry.register
@dataclass(eq=False)
class EdgeComponents(Partition):
    """Find the groups of vertices that no k - 1 edges separate."""

    k: int = 3

    name = "edge-components"

    def __post_init__(self) -> None:
        self._whole = self.graph
        super().__post_init__()
        if validate.count(self.k, "k") not in (1, 2, 3):
            raise ValueError(f"k must be 1, 2 or 3, not {self.k}")

    def arguments(self) -> tuple[Any, ...]:
        return (int(self.k),)

    def result(self, answer: Any, stats: Callable[[], Stats]) -> EdgeComponentsResult:
        labels, classes = answer or (None, np.empty((0, 4), np.int32))
        view = self.graph.to_undirected()
        labels, classes = with_parallel_edges(
            view, self.k, self._per_vertex(labels, np.int32), classes
        )
        return EdgeComponentsResult(
            labels,
            stats(),
            _graph=view,
            _whole=None if self._whole is self.graph else self._whole,
            _classes=classes if self.k == 3 else None,
        )

    def fault_in(self, result: ComponentsResult) -> str | None:
        expected = components_by_search(self.graph.to_undirected(), self.k)
        if not np.array_equal(result.labels, expected):
            return "the components are not those of a depth-first search"
        classes = getattr(result, "cut_classes", None)
        if classes is not None:
            again = registry.solve(self.name, self._whole, k=self.k)
            if not np.array_equal(classes, again.cut_classes):
                return "the cut classes differ from those under other random bits"
        return None
