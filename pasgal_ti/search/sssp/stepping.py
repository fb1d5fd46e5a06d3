"""Single-source shortest paths by stepping (Dong, Gu, Sun and Zhang, SPAA 2021), as in PASGAL.

Returns each vertex's distance from the nearest source. Each round of a stepping algorithm picks a
threshold, relaxes the arcs of the frontier's vertices within it, and keeps the others for later.
The relaxing is done by local searches (vertical granularity control), and the frontier is a hash
bag. The three algorithms differ only in the threshold:

- ρ-stepping takes the ρ nearest vertices of the frontier.
- Δ*-stepping takes those within Δ of the nearest.
- Bellman-Ford takes them all.

`frontier.stepping` computes the thresholds, `search.relaxation` relaxes an arc, and `driver` puts
them together. Weights below zero need more care, which `negative` takes.
"""

import numpy as np

from ...frontier.stepping import Quantile, Unbounded, Window
from ...graph import Graph
from ...graph.inner import signed_facts
from ...runtime import Floats, Ints
from ..relaxation import REWORK_TOLERANCE, steered_window
from .driver import stepping

# Steering starts from this ρ. A larger one saves early rounds, but risks more rework in them.
FIRST_RHO = 64.0


def delta_stepping(
    graph: Graph, sources: Ints, limit: float | None, *, delta: float | None = None, **tuning: int
) -> Floats:
    """Run Δ*-stepping. Unless `delta` is given, it is steered by the rework of each round."""
    policy = Window.fixed(delta) if delta else steered_window(graph)
    return stepping(graph, sources, limit, policy, **tuning)


def rho_stepping(
    graph: Graph, sources: Ints, limit: float | None, *, rho: int | None = None, **tuning: int
) -> Floats:
    """Run ρ-stepping. Unless `rho` is given, it is steered by the rework of each round."""
    policy = Quantile(
        stride=np.array([rho or FIRST_RHO], float),
        least=float(rho or 1),
        most=float(rho or graph.num_vertices),
        tolerance=REWORK_TOLERANCE,
        typical_step=signed_facts(graph).typical,
    )
    return stepping(graph, sources, limit, policy, **tuning)


def bellman_ford(graph: Graph, sources: Ints, limit: float | None, **tuning: int) -> Floats:
    return stepping(graph, sources, limit, Unbounded(), **tuning)
