"""Connected components as a problem."""

from ... import registry
from ..shared.components import ComponentsResult, Partition
from ..shared.shape import is_too_soon_to_load, size_of

LEAST_SIZE = 1 << 20  # by `size_of`, from which on `auto` takes `union-find`
LOADING_SIZE = 1 << 23  # and at a first call


@registry.register
class ConnectedComponents(Partition):
    """Find the connected components, ignoring directions."""

    name = "cc"

    def choose(self) -> str:
        is_small = size_of(self.graph) < LEAST_SIZE or is_too_soon_to_load(self, LOADING_SIZE)
        return "sequential" if is_small else "union-find"

    def fault_in(self, result: ComponentsResult) -> str | None:
        strong = registry.solve("scc", self.graph.to_undirected(), "sequential")
        return self._differs_from(result, strong, "the strong components of the undirected view")
