"""Connected components as a problem."""

from ... import registry
from ..choosing import size_of
from ..partition import ComponentsResult, Partition

LEAST_SIZE = 1 << 20  # by `size_of`, from which on `auto` takes `union-find`


@registry.register
class ConnectedComponents(Partition):
    """Find the connected components, ignoring directions."""

    name = "cc"
    _result_keeps_graph = False

    def choose(self) -> str:
        return "sequential" if size_of(self.graph) < LEAST_SIZE else "union-find"

    def fault_in(self, result: ComponentsResult) -> str | None:
        strong = registry.solve("scc", self.graph.to_undirected(), "sequential")
        return self._differs_from(result, strong, "the strong components of the undirected view")
