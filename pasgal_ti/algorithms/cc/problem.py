"""Connected components as a problem."""

from ... import registry
from ..shared.components import ComponentsResult, Partition


@registry.register
class ConnectedComponents(Partition):
    """Find the connected components, ignoring directions."""

    name = "cc"

    def fault_in(self, result: ComponentsResult) -> str | None:
        strong = registry.solve("scc", self.graph.to_undirected(), "sequential")
        return self._differs_from(result, strong, "the strong components of the undirected view")
