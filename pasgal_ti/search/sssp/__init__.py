"""Single-source shortest paths: `pg.sssp` and its methods. The paper's are in `stepping`."""

from typing import Any

from numpy.typing import ArrayLike

from ... import registry
from ..options import DELTA, LOCAL_SEARCH, RHO
from ..result import SearchResult
from .driver import on_one_thread
from .problem import Sssp
from .stepping import bellman_ford, delta_stepping, rho_stepping


def sssp(
    g: Any,
    source: ArrayLike,
    *,
    limit: float | None = None,
    parents: bool = False,
    method: str = "auto",
    **options: Any,
) -> SearchResult:
    """Find the shortest distance from a source to every vertex. Without weights, edges count 1.

    Parameters
    ----------
    g : Graph, SciPy sparse matrix or Grid
        On a Grid, sources are cells, and the result is a `GridResult`.
        Its weights may be negative.
    source : int or sequence of int
        With several, each distance is to the nearest.
    limit : float, optional
        Vertices farther away are unreached. A float sum within 1e-10 of it, relatively, is inside.
        Under negative weights, a path may pass the limit on its way.
    parents : bool
        Also find a shortest-path forest, for `parents`, `path_to` and `nearest_source`.
    method : str
        One of `registry.methods("sssp")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    SearchResult
        `distances` is float64, with inf where unreached, and equals Dijkstra's to the last bit.

    Raises
    ------
    ValueError
        If the sources reach a negative cycle, which the message names. Also for a subnormal
        weight, or if integer weights add up to more than 2^53.

    Examples
    --------
    >>> g = pg.Graph.from_edges([0, 1, 0], [1, 2, 2], [3, 3, 7])
    >>> result = pg.sssp(g, 0, parents=True)
    >>> result.distances.tolist(), result.path_to(2).tolist()
    ([0.0, 3.0, 6.0], [0, 1, 2])
    """
    return registry.solve("sssp", g, method, source=source, limit=limit, parents=parents, **options)


for _name, _description, _run, _options in (
    (
        "rho",
        "ρ-stepping: each round takes about the ρ nearest vertices",
        rho_stepping,
        (RHO, *LOCAL_SEARCH),
    ),
    (
        "delta",
        "Δ*-stepping: each round takes the distances within Δ of the least",
        delta_stepping,
        (DELTA, *LOCAL_SEARCH),
    ),
    ("bellman-ford", "each round takes the whole frontier", bellman_ford, LOCAL_SEARCH),
    ("sequential", "Dijkstra on a 4-ary heap", on_one_thread, ()),
):
    registry.register(
        registry.Method(Sssp.name, _name, _description, _run, _options, negative_weights=True)
    )
