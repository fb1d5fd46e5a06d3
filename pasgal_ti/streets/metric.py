"""The graph of the moves with their costs as its weights, by time or by length."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.derived import with_hierarchy_on
from ..graph.inner import assemble, stored_hierarchy
from ..hierarchy.joints import Joints
from ..hierarchy.width import TooWideError
from ..parallel.csr import Csr
from ..runtime import ALONE, Floats, Ints, launch
from ..runtime.once import once_property
from .moves import Joiner, Moves, join
from .network import NONE, Network
from .polylines import grouped
from .scale import Scale

USUAL_JOINTS = 6  # There is room for so many joints of each port at first.


@dataclass(frozen=True)
class Metric:
    network: Network
    moves: Moves
    scale: Scale
    graph: Graph
    # For routes that lead to the origins, the graph is reversed.
    is_inbound: bool = False

    @staticmethod
    def of(network: Network, moves: Moves, by: str) -> "Metric":
        """Its graph has no hierarchy yet."""
        edges = moves.travelled()
        scale = Scale.of(by, network.seconds[edges], network.metres[edges], moves.waiting)
        return Metric.scaled(network, moves, scale)

    @staticmethod
    def scaled(network: Network, moves: Moves, scale: Scale) -> "Metric":
        weights = moves.weights(scale.packed(network.seconds, network.metres), scale)
        return Metric(network, moves, scale, assemble(moves.rows, weights, True))

    def ordered(self) -> "Metric":
        with suppress(TooWideError):  # Plain searches serve lines that are nothing like a map.
            return replace(self, graph=self.graph.with_hierarchy())
        return self

    def ordered_like(self, other: "Metric") -> "Metric":
        if not other.graph.has_hierarchy:
            return self
        tree = stored_hierarchy(other.graph).tree
        return replace(self, graph=with_hierarchy_on(self.graph, tree))

    def facing(self, inbound: bool) -> "Metric":
        return self._inbound if inbound else self

    @once_property
    def _inbound(self) -> "Metric":
        return replace(self, graph=self.graph.reverse(), is_inbound=True)

    @once_property
    def edges_along(self) -> Ints:
        """The edge that each of the graph's arcs travels along, or NONE."""
        return self.moves.edges_along(self.scale.packed(self.network.seconds, self.network.metres))

    @once_property
    def edges_by_vertex(self) -> tuple[Csr, Floats]:
        """The edges that a search gets onto from each vertex, and what that costs."""
        departs = self.is_inbound
        joints = self.joints_of(self.moves.ports_of_edges(self.network, departs), departs)
        rows = grouped(joints.vertices, self.graph.num_vertices)
        return Csr(rows.offsets, joints.owners()[rows.targets]), joints.costs[rows.targets]

    @once_property
    def idle_navigators(self) -> list[Any]:
        """`one_route` keeps its launches here between two calls."""
        return []

    def joiner_for(self, terminals: int, room: int) -> Joiner:
        joints = Joints(np.zeros(terminals + 1, np.int32), np.empty(room, np.int32), np.empty(room))
        return Joiner(self.network.wiring, self.scale, joints, np.empty(room, np.int32))

    def joints_of(self, ports: Ints, departs: bool) -> Joints:
        """Make a terminal of each port."""
        shape = len(ports), 1
        edges = np.full(shape, NONE, np.int32)
        return self.joined(ports.reshape(shape), np.zeros(shape), edges, departs)[0]

    def joined(self, ports: Ints, costs: Floats, edges: Ints, departs: bool) -> tuple[Joints, Ints]:
        """Make a terminal of each row of ports, which are reached along these edges at these costs.

        Also return the edge between each joint and its terminal, or NONE.
        """
        room = USUAL_JOINTS * ports.size
        while True:
            joiner = self.joiner_for(len(ports), room)
            joints = joiner.joints
            launch(join, ALONE, self.moves, joiner, ports, costs, edges, int(departs))
            if (count := int(joints.offsets[-1])) <= room:
                joints = Joints(joints.offsets, joints.vertices[:count], joints.costs[:count])
                return joints, joiner.edges[:count]
            room = count + 1
