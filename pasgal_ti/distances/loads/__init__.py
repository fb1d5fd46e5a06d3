"""The trips on each edge, if each takes one shortest path: `pg.edge_loads` and its methods.

No path is written out. The trips from one source flow back along its tree of shortest paths, so
each edge of the tree is handled once, however many trips it bears. `by_searches` does that on the
graph's own arcs. `by_hierarchy` does it on shortcuts, for `batches` of sources at once, and
`unpacking` then hands the shortcuts' loads down to the arcs, once for all sources.
`between_joints` does the same for places on streets.

Each source breaks its ties on its own, so the loads do not depend on how sources are shared out.
"""

from typing import Any

from numpy.typing import ArrayLike

from ... import registry
from ...hierarchy.queries.choice import ranked
from ...registry import Method
from .by_hierarchy import by_hierarchy
from .by_searches import by_searches
from .problem import LoadsResult


def edge_loads(
    g: Any,
    demand: Any,
    sources: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    *,
    executor: Any = None,
    method: str = "auto",
) -> LoadsResult:
    """Send all trips of each pair along one shortest path, and add up the trips on each edge.

    This is the all-or-nothing assignment of transport planning. Methods may break ties differently,
    but each gives the same loads on any number of threads, to a relative 1e-12.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
        Of parallel edges, the one in `edges()` bears the trips. An undirected edge bears those of
        both its directions.
    demand : array, DataFrame or SciPy sparse matrix
        The trips from each source (rows) to each target (columns), none negative. A DataFrame's
        index and columns are labels, in any order.
    sources, targets : sequence of int, optional
        By default all vertices. They may repeat.
    executor : concurrent.futures.Executor or Dask client, optional
        To share the searches out to.
    method : str
        One of `registry.methods("loads")`, or "auto".

    Returns
    -------
    LoadsResult
        `loads` has a number for each of `g.edges()`.

    Examples
    --------
    >>> g = pg.Graph.from_edges([0, 1], [1, 2], [2, 3])
    >>> result = pg.edge_loads(g, [[10, 1], [7, 0]], sources=[0, 2], targets=[1, 2])
    >>> result.loads.tolist(), result.cost, result.unrouted.toarray().tolist()
    ([11.0, 1.0], 25.0, [[0.0, 0.0], [7.0, 0.0]])
    """
    ends = {"sources": sources, "targets": targets}
    return registry.solve("loads", g, method, demand=demand, **ends, executor=executor)


for _method in (
    Method("loads", "dijkstra", "trips flow back along the tree of each search", by_searches),
    Method("loads", "hierarchy", "sweeps put the trips on shortcuts", by_hierarchy, prepare=ranked),
):
    registry.register(_method)
