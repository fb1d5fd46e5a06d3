"""The warning about points that are far from their vertex, or whose vertex is on an island."""

from collections.abc import Sequence

import numpy as np

from .. import api
from ..graph import Graph
from ..graph.extras import great_circle
from ..graph.inner import extras_of, out_rows
from ..graph.warning import warn
from ..runtime import Array, Ints
from .points import Snap

# Few points in a town are so many metres from a junction. Less warns of more harmless ones.
FAR = 300
# Components are found if a graph has at most so many edges, and as many again for each hundred
# points. On a larger graph that would take longer than the routes.
MOST_EDGES = 1_000_000
# There, a vertex is on an island if it leads to fewer than so many others.
LEAST_REACH = 500


def warn_of_strays(snaps: Sequence[Snap], *, has_route: bool) -> None:
    """Warn once of all the points that a command has taken to the vertices of a map.

    `has_route` says that the one route which was asked for exists, so no island has done harm.
    """
    if not snaps or not extras_of(snaps[0].graph).geographic:
        return
    graph = snaps[0].graph
    points = np.concatenate([snap.points for snap in snaps])
    vertices = np.concatenate([snap.vertices for snap in snaps])
    offsets = great_circle(points, np.asarray(graph.coordinates)[vertices])
    problems = []
    if far := int((offsets > FAR).sum()):
        problems.append(f"{far:,} moved over {FAR} m to a vertex (up to {offsets.max():,.0f} m)")
    stranded = 0 if has_route else int(_are_on_islands(graph, vertices).sum())
    if stranded:
        problems.append(f"{stranded:,} landed on an island, outside the main strong component")
    if problems:
        warn(
            f"of the points, {' and '.join(problems)}; the `pasgal-ti streets` commands start on "
            "the nearest connected street instead"
        )


def _are_on_islands(graph: Graph, vertices: Ints) -> Array:
    if graph.num_edges > MOST_EDGES * (1 + len(vertices) // 100):
        return np.array([_leads_to_few(graph, vertex) for vertex in vertices.tolist()])
    labels = (api.scc(graph) if graph.directed else api.cc(graph)).labels
    sizes = np.bincount(labels)
    # Where no component has most of the vertices, there is no mainland to be cut off from.
    return (labels[vertices] != sizes.argmax()) & (2 * sizes.max() > graph.num_vertices)


def _leads_to_few(graph: Graph, start: int) -> bool:
    rows = out_rows(graph)
    reached = {start}
    waiting = [start]
    while waiting and len(reached) < LEAST_REACH:
        vertex = waiting.pop()
        new = set(rows.targets[rows.offsets[vertex] : rows.offsets[vertex + 1]].tolist()) - reached
        reached |= new
        waiting += new
    return len(reached) < LEAST_REACH
