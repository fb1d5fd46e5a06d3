"""One shortest path, with its vertices.

Returns the distance and the path. `bidirectional` runs Δ*-stepping from both ends, and touches only
what lies between them. `hierarchy` searches upwards from both ends in the contraction hierarchy,
and unpacks the shortcuts.
"""

from ... import registry
from ...graph import Graph
from ...hierarchy.queries.choice import ranked
from ...hierarchy.queries.unpacking import one_path
from ...registry import Method
from .bidirectional import route
from .problem import OnePath


def _with_reverse(graph: Graph) -> Graph:
    graph.reverse()
    return graph


registry.register(
    Method(OnePath.name, "bidirectional", "stepping from both ends", route, prepare=_with_reverse)
)
registry.register(
    Method(
        OnePath.name,
        "hierarchy",
        "both ends climb, and shortcuts are unpacked",
        one_path,
        prepare=ranked,
    )
)
