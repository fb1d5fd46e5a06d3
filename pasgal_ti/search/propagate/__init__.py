"""A search with a rule that a user writes in Python: `pg.propagate` and its methods.

translation, operations   From the function's bytecode to steps, and what each step does.
rule                      Those steps in a kernel.
inputs, setting           The arcs, numbers and labels of a question, and its local searches.
best_first                Stepping as in `sssp`, or a heap. This settles all usual rules.
correction                Bellman-Ford, for rules that improve values along their paths.
methods                   Those two together, and the errors that they may find.
problem, verifier         The problem, and its check in Python.
"""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from ... import registry
from ...registry import Method
from ..options import DELTA, LOCAL_SEARCH, RHO
from .methods import bellman_ford, delta_stepping, rho_stepping, sequential
from .problem import Propagate, PropagationResult


def propagate(
    g: Any,
    rule: Callable[..., float],
    *,
    sources: ArrayLike | None = None,
    start: ArrayLike = 0,
    keep: str = "min",
    edge_values: Any = None,
    limit: float | None = None,
    parents: bool = False,
    method: str = "auto",
    **options: Any,
) -> PropagationResult:
    """Give each vertex the best value that any path brings to it, under your own rule.

    Parameters
    ----------
    g : Graph, SciPy sparse matrix or Grid
        On a Grid, sources are cells, and the rule is `rule(value, here, there, length)`.
    rule : function
        It gives the value at an edge's head, from the value at its tail and the edge's numbers. A
        better input must never give a worse output. It is compiled, and may use numbers, also from
        its globals and closure, arithmetic, comparisons, `if`, `min`, `max`, `abs` and the usual
        functions of `math`. All values are float64.
    sources : int or sequence of int, optional
        Where paths start. By default they start at every vertex.
    start : float or array
        The value at the sources: one for all, or one for each. The values of an earlier search,
        without `sources`, resume that search.
    keep : {"min", "max"}
        Whether a lesser or a greater value is better.
    edge_values : array or tuple of arrays, optional
        The rule gets a number from each, by edge position. By default it gets the edge's weight, or
        1, and sees parallel edges and loops too. An edge of the weight inf is closed in any case.
    limit : float, optional
        A path ends where its value would get worse than this.
    parents : bool
        Also find a forest of best paths, for `parents` and `path_to`.
    method : str
        One of `registry.methods("propagate")`, or "auto".
    **options
        Options of the chosen method. `pasgal-ti methods` lists them.

    Returns
    -------
    PropagationResult
        `values` is float64, with inf where nothing arrives, or -inf with `keep="max"`.

    Raises
    ------
    TypeError
        If the rule uses anything else. The message names the line.
    ValueError
        If the rule keeps improving a value round a cycle. Also if it gives NaN, or Python would
        raise, for the final value of some vertex.

    Examples
    --------
    >>> g = pg.Graph.from_edges([0, 1, 0], [1, 2, 2], [8, 5, 3])
    >>> narrower = lambda width, capacity: min(width, capacity)
    >>> pg.propagate(g, narrower, sources=[0], start=float("inf"), keep="max").values.tolist()
    [inf, 8.0, 5.0]
    """
    return registry.solve(
        "propagate",
        g,
        method,
        rule=rule,
        sources=sources,
        start=start,
        keep=keep,
        edge_values=edge_values,
        limit=limit,
        parents=parents,
        **options,
    )


for _name, _description, _run, _options in (
    ("rho", "ρ-stepping: each round takes the ρ best vertices", rho_stepping, (RHO, *LOCAL_SEARCH)),
    (
        "delta",
        "Δ*-stepping: each round takes a window of values",
        delta_stepping,
        (DELTA, *LOCAL_SEARCH),
    ),
    ("bellman-ford", "each round takes the whole frontier", bellman_ford, LOCAL_SEARCH),
    ("sequential", "the best value first, from a 4-ary heap", sequential, ()),
):
    registry.register(Method(Propagate.name, _name, _description, _run, _options))
