"""Many routes on one graph, which come to repay a hierarchy."""

from contextlib import suppress

import pasgal_ti as pg

from ...graph import Graph
from ...graph.inner import out_rows, weight_facts
from ...graph.unsuited import UnsuitedError
from ...lazy import importing
from ...runtime.once import once_property
from ...search.path.problem import PathResult

LEAST_ROUTES = 32  # A program that has asked for so many is likely to ask for many more.
LEAST_PASSES = 4  # over the graph, by those routes together; short ones gain too little
LEAST_VERTICES = 2_000  # On fewer, a search takes no longer than its launch.


class Router:
    """Searches from both ends at first, and in a hierarchy once the routes have added up.

    It builds one only where sums are exact, so that no length depends on the calls before it.
    Threads may lose one another's counts, which only delays the build.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._routes = 0
        self._visits = 0

    def route(self, source: int, target: int) -> PathResult:
        graph = self._prepared if self._is_busy() else self.graph
        found = pg.shortest_path(graph, source, target)
        self._routes += 1
        self._visits += found.stats.visits
        return found

    def _is_busy(self) -> bool:
        size = self.graph.num_vertices
        is_large = size >= LEAST_VERTICES
        return is_large and self._routes >= LEAST_ROUTES and self._visits >= LEAST_PASSES * size

    @once_property
    def _prepared(self) -> Graph:
        with importing:
            from ...hierarchy.width import expands

        if weight_facts(self.graph).exact_sums:
            with suppress(UnsuitedError, MemoryError):
                if not expands(out_rows(self.graph)):
                    return self.graph.with_hierarchy()
        return self.graph
