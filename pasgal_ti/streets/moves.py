"""The graph of allowed moves, and how a search gets onto it and off it.

A place is no vertex. It has a *port* on each side of its street, or one on its junction. A port is
joined to a few vertices, which are listed only when a question needs them.
"""

import numpy as np

from ..graph import Graph
from ..graph.inner import arc_weights, out_rows
from ..hierarchy.joints import Joints
from ..parallel.csr import Csr
from ..parallel.lookup import arcs_between
from ..runtime import Array, Bundle, Floats, Ints, func, ti
from .network import NONE, Network, Wiring
from .scale import Scale


class Joiner(Bundle):
    """Lists joints. Those that do not fit are only counted."""

    wiring: Wiring
    scale: Scale
    joints: Joints
    # This is the edge that a route travels along between each joint's place and its vertex.
    edges: Ints

    @func
    def add(self, terminal: int, vertex: int, cost: float, edge: int) -> None:
        joints = self.joints
        at = joints.offsets[terminal + 1]
        is_new, fits = True, at < joints.vertices.shape[0]
        # Both sides of a loop may lead to one vertex, which is then listed once.
        if at > joints.offsets[terminal] and fits and joints.vertices[at - 1] == vertex:
            is_new = False
            at -= 1
        if fits and (is_new or cost < joints.costs[at]):
            joints.vertices[at] = vertex
            joints.costs[at] = cost
            self.edges[at] = edge
        joints.offsets[terminal + 1] = at + 1


class Turns(Bundle):
    """For vehicles, a vertex is the start of an edge. An arc travels along it, and then turns.

    The edges come first. Then come their copies, which obey other rules from there on. Last, each
    junction has a vertex without arcs, at which a route that ends there meets one that has arrived.
    Ports are numbered as the edges, and then the junctions.
    """

    rows: Csr
    # These are the seconds that each turn takes, in single precision.
    delays: Array
    # This is the edge of each copy, in rising order.
    copied: Ints
    num_edges: int

    @staticmethod
    def of(network: Network, edge_of: Ints, tails: Ints, heads: Ints, delays: Array) -> "Turns":
        """The turns lead between states, of which the first are the edges themselves."""
        loops = np.flatnonzero(tails == heads)
        vertices, copied = Turns.numbered(network, edge_of, tails[loops])
        heads = vertices[heads]
        heads[loops] = vertices[len(edge_of) :]
        size = len(vertices) + network.num_junctions
        graph = Graph.from_edges(vertices[tails], heads, delays, num_vertices=size)
        delays = np.asarray(arc_weights(graph), np.float32)
        return Turns(_rows_of(graph), delays, copied, network.num_edges)

    @staticmethod
    def numbered(network: Network, edge_of: Ints, looping: Ints) -> tuple[Ints, Ints]:
        """Return the vertex of each state, and the edge of each copy.

        A graph has no loops, so a state that turns onto itself gets a further copy to end in.
        """
        count = network.num_edges
        copied = np.append(edge_of[count:], edge_of[looping])
        order = np.argsort(copied, kind="stable")
        vertices = np.arange(count + len(copied), dtype=np.int32)
        vertices[count + order] = vertices[count:].copy()
        return vertices, copied[order]

    @property
    def waiting(self) -> float:
        return float(self.delays.sum(dtype=float))

    def travelled(self) -> Ints:
        """Return each edge as often as one route could travel along it."""
        return np.append(np.arange(self.num_edges, dtype=np.int32), self.copied)

    def weights(self, edge_costs: Floats, scale: Scale) -> Floats:
        weights = scale.packed(self.delays.astype(float), 0)
        weights += edge_costs[self.edges_along(edge_costs)]
        return weights

    def edges_along(self, edge_costs: Floats) -> Ints:
        edges = self.travelled()
        return np.repeat(edges, np.diff(self.rows.offsets[: len(edges) + 1]))

    def ports_of_edges(self, network: Network, departs: bool) -> Ints:
        return np.arange(network.num_edges, dtype=np.int32)

    @func
    def port(self, number: int, departs: int) -> int:
        return number

    @func
    def depart(self, joiner: Joiner, terminal: int, port: int, cost: float, edge: int) -> None:
        wiring, junction = joiner.wiring, port - self.num_edges
        if junction < 0:
            junction = wiring.ends[wiring.stretches[port], 1 - wiring.sides[port]]
            for arc in range(self.rows.offsets[port], self.rows.offsets[port + 1]):
                delay = joiner.scale.cost_of(ti.f64(self.delays[arc]), 0.0)
                joiner.add(terminal, self.rows.targets[arc], cost + delay, edge)
        else:
            for tip in range(wiring.tips.offsets[junction], wiring.tips.offsets[junction + 1]):
                if wiring.edge_at(tip, 0) != NONE:
                    joiner.add(terminal, wiring.edge_at(tip, 0), cost, edge)
        joiner.add(terminal, self._vertex_at(junction), cost, edge)

    @func
    def arrive(self, joiner: Joiner, terminal: int, port: int, cost: float, edge: int) -> None:
        wiring, junction = joiner.wiring, port - self.num_edges
        if junction < 0:
            self._add_all_of(port, joiner, terminal, cost, edge)
        else:
            for tip in range(wiring.tips.offsets[junction], wiring.tips.offsets[junction + 1]):
                last = wiring.edge_at(tip, 1)
                if wiring.is_open(last):
                    whole = joiner.scale.cost_of(wiring.seconds[last], wiring.metres[last])
                    self._add_all_of(last, joiner, terminal, cost + whole, last)
            joiner.add(terminal, self._vertex_at(junction), cost, edge)

    @func
    def _vertex_at(self, junction: int) -> int:
        return self.num_edges + self.copied.shape[0] + junction

    @func
    def _add_all_of(self, own: int, joiner: Joiner, terminal: int, cost: float, edge: int) -> None:
        """Add the vertex of the edge `own`, and those of its copies."""
        joiner.add(terminal, own, cost, edge)
        copy, end = 0, self.copied.shape[0]
        while copy < end:
            middle = copy + (end - copy) // 2
            if self.copied[middle] < own:
                copy = middle + 1
            else:
                end = middle
        while copy < self.copied.shape[0] and self.copied[copy] == own:
            joiner.add(terminal, self.num_edges + copy, cost, edge)
            copy += 1


class Footways(Bundle):
    """Walkers may turn anywhere, so their vertices are junctions, and a port is one vertex."""

    rows: Csr
    # These have an entry for each move. Parallel moves share an arc, and a loop has NONE. A move
    # goes `along` an edge, or along NONE between two vertices of one junction.
    arcs: Ints
    along: Ints
    # These have a vertex for each edge, and then one for each junction. A route from a spot on an
    # edge departs from the edge's end, and a route to it arrives at its start.
    departures: Ints
    arrivals: Ints

    @staticmethod
    def of(tails: Ints, heads: Ints, along: Ints, departures: Ints, arrivals: Ints) -> "Footways":
        size = 1 + max(int(own.max()) for own in (tails, heads, departures, arrivals))
        rows = _rows_of(Graph.from_edges(tails, heads, num_vertices=size))
        arcs = arcs_between(rows, tails, heads)
        return Footways(
            rows, *(own.astype(np.int32) for own in (arcs, along, departures, arrivals))
        )

    @property
    def waiting(self) -> float:
        return 0

    def travelled(self) -> Ints:
        """Return each edge as often as one route could travel along it."""
        return self.along[self.along != NONE]

    def weights(self, edge_costs: Floats, scale: Scale) -> Floats:
        return self._least_by_arc(edge_costs)[1][:-1]

    def edges_along(self, edge_costs: Floats) -> Ints:
        costs, least = self._least_by_arc(edge_costs)
        is_best = costs == least[self.arcs]
        edges = np.full(len(least), NONE, np.int32)
        edges[self.arcs[is_best]] = self.along[is_best]
        return edges[:-1]

    def ports_of_edges(self, network: Network, departs: bool) -> Ints:
        return (self.departures if departs else self.arrivals)[: network.num_edges]

    def _least_by_arc(self, edge_costs: Floats) -> tuple[Floats, Floats]:
        """Return each move's cost, and each arc's least. Loops have a spare place at the end."""
        costs = np.where(self.along == NONE, 0, edge_costs[self.along])
        least = np.full(self.rows.num_arcs + 1, np.inf)
        np.minimum.at(least, self.arcs, costs)
        return costs, least

    @func
    def port(self, number: int, departs: int) -> int:
        return ti.select(departs, self.departures[number], self.arrivals[number])

    @func
    def depart(self, joiner: Joiner, terminal: int, port: int, cost: float, edge: int) -> None:
        joiner.add(terminal, port, cost, edge)

    @func
    def arrive(self, joiner: Joiner, terminal: int, port: int, cost: float, edge: int) -> None:
        joiner.add(terminal, port, cost, edge)


Moves = Turns | Footways


def _rows_of(graph: Graph) -> Csr:
    """A stored map has 32-bit offsets, also in the mode that gives every graph wider ones."""
    rows = out_rows(graph)
    return Csr(rows.offsets.astype(np.int32, copy=False), rows.targets)


@func
def join(
    moves: Moves, joiner: Joiner, ports: Ints, costs: Floats, edges: Ints, departs: int, worker: int
) -> None:
    """Make a terminal of each row of ports."""
    offsets = joiner.joints.offsets
    for row in range(ports.shape[0]):
        offsets[row + 1] = offsets[row]
        for side in range(ports.shape[1]):
            if costs[row, side] < np.inf:
                if departs:
                    moves.depart(joiner, row, ports[row, side], costs[row, side], edges[row, side])
                else:
                    moves.arrive(joiner, row, ports[row, side], costs[row, side], edges[row, side])
        if offsets[row + 1] == offsets[row]:
            joiner.add(row, 0, np.inf, NONE)
