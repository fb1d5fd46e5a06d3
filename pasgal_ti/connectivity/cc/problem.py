"""Connected components as a problem."""

from ... import registry
from ...graph.shape import size_of
from ...lazy import importing
from ..partition import ComponentsResult, Partition

# Below this `size_of`, the launches of `union-find` take longer than its threads save.
LEAST_SIZE = 1 << 19


@registry.register
class ConnectedComponents(Partition):
    """Find the connected components, ignoring directions."""

    name = "cc"
    _result_keeps_graph = False

    def choose(self) -> str:
        return "sequential" if size_of(self.graph) < LEAST_SIZE else "union-find"

    def fault_in(self, result: ComponentsResult) -> str | None:
        with importing:
            # Only verifying needs SCC, so a plain call does not import it.
            from ..scc.sequential import sequential_tarjan

        labels = sequential_tarjan(self.graph.to_undirected())
        strong = ComponentsResult(labels, result.stats)
        return self._differs_from(result, strong, "the strong components of the undirected view")
