"""Single-source shortest paths by stepping (Dong, Gu, Sun and Zhang, SPAA 2021).

Returns each vertex's distance from the nearest source. There is one loop: pick a threshold, relax
the frontier's vertices below it by local searches, keep the rest. ρ-stepping, Δ*-stepping and
Bellman-Ford differ only in the threshold.
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for, weight_facts
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack, spread
from ...parallel.search import Search
from ...parallel.stepping import Quantile, Unbounded, Window
from ...parallel.sweep import Span, sweep
from ...runtime import Array, Floats, Ints, checks, func, ti
from ..choosing import is_leafy
from ..one_search.options import LOCAL_SEARCH
from ..one_search.relaxation import REWORK_TOLERANCE, Relaxation, steered_window
from .driver import stepping
from .problem import Distances

FIRST_RHO = 64.0


def delta_stepping(
    graph: Graph, sources: Ints, limit: float | None, *, delta: float | None = None, **tuning: int
) -> Floats:
    policy = Window.fixed(delta) if delta else steered_window(graph)
    return stepping(graph, sources, limit, policy, **tuning)


def rho_stepping(
    graph: Graph, sources: Ints, limit: float | None, *, rho: int | None = None, **tuning: int
) -> Floats:
    least, most = (float(rho), float(rho)) if rho else (1.0, float(graph.num_vertices))
    stride = np.array([rho or FIRST_RHO], float)
    policy = Quantile(stride, least, most, REWORK_TOLERANCE, weight_facts(graph).typical)
    return stepping(graph, sources, limit, policy, **tuning)


for _name, _description, _run, _options in (
    (
        "rho",
        "ρ-stepping: each round takes about the ρ nearest vertices",
        rho_stepping,
        (registry.Option("rho", int, "vertices a round; steered by rework unless given"),),
    ),
    (
        "delta",
        "Δ*-stepping: each round takes the distances within Δ of the least",
        delta_stepping,
        (registry.Option("delta", float, "distance a round; steered by rework unless given"),),
    ),
    (
        "bellman-ford",
        "each round takes the whole frontier",
        partial(stepping, policy=Unbounded()),
        (),
    ),
):
    registry.register(
        registry.Method(Distances.name, _name, _description, _run, _options + LOCAL_SEARCH)
    )
