"""From the edge components of the simple graph to those with its parallel edges.

Any cut between the ends of an edge holds that edge. So a twin either leaves a bridge's ends a cut
of two edges apart, or joins the components of its ends and takes the edge out of its class.
"""

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, parallel_pairs
from ...parallel.lookup import arcs_between
from ...runtime import Array, Ints


def with_parallel_edges(graph: Graph, k: int, labels: Ints, classes: Ints) -> tuple[Ints, Ints]:
    """Take a method's answer for the undirected graph, and return it for the graph's input."""
    u, v, counts = parallel_pairs(graph)
    is_cut = labels[u] != labels[v]
    if not is_cut.any():
        return labels, classes
    if k == 3:
        members = _members(classes)
        arcs = arcs_between(out_rows(graph), members[:, 0], members[:, 1])
        doubled = arcs_between(out_rows(graph), u, v)
        stays_cut = is_cut & (counts == 2) & ~np.isin(doubled, arcs)
        twins = np.column_stack([u, v, u, v])[stays_cut]
        classes = np.concatenate([_regrouped(members[~np.isin(arcs, doubled)]), twins])
        is_cut &= ~stays_cut
    links = Graph.from_edges(labels[u[is_cut]], labels[v[is_cut]], num_vertices=labels.max() + 1)
    return registry.solve("cc", links).labels[labels], classes


def _members(classes: Ints) -> Ints:
    """Give each leading edge a row too, and each edge its lesser end first."""
    own, leading = np.sort(classes[:, :2]), np.sort(classes[:, 2:])
    rows = np.concatenate([np.hstack([own, leading]), np.hstack([leading, leading])])
    return rows[np.unique(_keys(rows[:, :2]), return_index=True)[1]]


def _regrouped(members: Ints) -> Ints:
    """Drop the classes that have one edge left, and let the first edge of each other lead it."""
    _, first, group, sizes = np.unique(
        _keys(members[:, 2:]), return_index=True, return_inverse=True, return_counts=True
    )
    return np.hstack([members[:, :2], members[first[group], :2]])[sizes[group] > 1]


def _keys(ends: Ints) -> Array:
    return ends[:, 0].astype(np.int64) << 32 | ends[:, 1]
