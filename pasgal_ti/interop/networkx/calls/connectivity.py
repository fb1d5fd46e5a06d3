"""Components, blocks and cores."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

import pasgal_ti as pg

from ....connectivity.scc.problem import classes_in_order
from ....graph.inner import origin_of
from ..converted import BackendGraph
from .searches import Node


def connected_components(G: BackendGraph) -> Iterator[set[Node]]:
    yield from map(set, G.groups(pg.cc(G.graph).labels))


def number_connected_components(G: BackendGraph) -> int:
    return pg.cc(G.graph).count


def is_connected(G: BackendGraph) -> bool:
    return pg.cc(G.graph).count == 1


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected


def node_connected_component(G: BackendGraph, n: Node) -> set[Node]:
    if n not in G:
        raise KeyError(n)
    return set(G.names(np.flatnonzero(pg.bfs(G.graph, G.vertex(n)).distances >= 0)))


def strongly_connected_components(G: BackendGraph) -> Iterator[set[Node]]:
    """Sinks first, as NetworkX yields them and its `condensation` numbers them."""
    labels = pg.scc(G.graph).labels
    groups = list(G.groups(labels))
    for label in reversed(classes_in_order(G.graph, labels)):
        yield set(groups[label])


def number_strongly_connected_components(G: BackendGraph) -> int:
    return pg.scc(G.graph).count


def is_strongly_connected(G: BackendGraph) -> bool:
    return pg.scc(G.graph).count == 1


def biconnected_components(G: BackendGraph) -> Iterator[set[Node]]:
    for block in pg.bcc(G.graph).blocks():
        yield set(G.names(block))


def is_biconnected(G: BackendGraph) -> bool:
    return pg.bcc(G.graph).count == 1 and pg.cc(G.graph).count == 1


def articulation_points(G: BackendGraph) -> Iterator[Node]:
    yield from G.names(pg.bcc(G.graph).articulation_points)


def bridges(G: BackendGraph, root: Node = None) -> Iterator[tuple[Node, Node]]:
    found = pg.bcc(G.graph).bridges
    if root is not None:
        found = found[pg.bfs(G.graph, G.vertex(root, "Root node")).distances[found[:, 0]] >= 0]
    yield from zip(G.names(found[:, 0]), G.names(found[:, 1]), strict=True)


def has_bridges(G: BackendGraph, root: Node = None) -> bool:
    return next(bridges(G, root), None) is not None


def core_number(G: BackendGraph) -> dict[Node, int]:
    if origin_of(G.graph).loops:
        raise nx.NetworkXNotImplemented("Input graph has self loops which is not permitted.")
    return dict(zip(G.nodes, pg.kcore(G.graph).core_numbers.tolist(), strict=True))
