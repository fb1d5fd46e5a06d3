"""A network with all that is prepared for questions about it."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..runtime import Array, meter
from ..runtime.once import once_property
from .metric import Metric, checked_measure
from .moves import Moves, TurnRules, moves_in
from .network import NONE, Network
from .phases import strong_components
from .segments import SegmentTree

# A strong component is no island if it has so many edges, or half as many as the largest.
LEAST_MAINLAND = 500


@dataclass(frozen=True)
class Atlas:
    by_time: Metric
    # This has the segments to which points may snap.
    segments: SegmentTree
    # This tells the stretches that lie on a round trip within a large strong component.
    is_mainland: Array
    # Places are valid on all atlases that share this object, which differ only in their speeds.
    identity: object = field(default_factory=object)

    @staticmethod
    def of(network: Network, rules: TurnRules) -> "Atlas":
        with meter.stage("preparing"):
            moves = moves_in(network, rules)
            return Atlas.around(Metric.of(network.with_own_pace(), moves, "seconds"))

    @staticmethod
    def around(metric: Metric) -> "Atlas":
        network = metric.network
        segments = SegmentTree.of(network.lines, ~network.is_sealed)
        return Atlas(metric, segments, _are_on_mainland(network, metric.moves))

    @property
    def network(self) -> Network:
        return self.by_time.network

    def metric(self, by: str) -> Metric:
        return self.by_time if checked_measure(by) == "seconds" else self._by_length

    @once_property
    def _by_length(self) -> Metric:
        return Metric.of(self.network, self.by_time.moves, "metres", self.by_time.graph)

    @once_property
    def is_in_service(self) -> Array:
        """For each stretch, whether it is open, and closures have not cut it off."""
        network = self.network

        def are_connected(edges: Array) -> Array:
            arcs = network.sources[edges], network.targets[edges], edges
            return _on_large_round_trips(network, *arcs, network.num_junctions)

        open_edges = np.flatnonzero(network.seconds < np.inf)
        is_cut_off = are_connected(np.arange(network.num_edges)) & ~are_connected(open_edges)
        return (network.open_edges_by_side != NONE).any(axis=1) & ~is_cut_off

    def with_changed(self, network: Network) -> "Atlas":
        """Return the atlas of a network that differs only in its speeds."""
        metric = Metric.of(network, self.by_time.moves, "seconds", self.by_time.graph)
        return replace(self, by_time=metric)


def _are_on_mainland(network: Network, moves: Moves) -> Array:
    # A trip may end on any copy of an edge, and the next one departs from the edge itself.
    travels = moves.along != NONE
    tails = np.append(moves.tails, moves.heads[travels])
    heads = np.append(moves.heads, moves.departures[moves.along[travels]])
    along = np.append(moves.along, np.full(travels.sum(), NONE))
    return _on_large_round_trips(network, tails, heads, along, moves.num_vertices)


def _on_large_round_trips(
    network: Network, tails: Array, heads: Array, along: Array, size: int
) -> Array:
    """Tell the stretches along which an arc runs within a large strong component."""
    labels = strong_components(tails, heads, size)
    is_inside = (along != NONE) & (labels[tails] == labels[heads])
    if not is_inside.any():  # A map without any round trip has no islands either.
        return np.ones(len(network.ends), bool)
    edges, firsts = np.unique(along[is_inside], return_index=True)
    components = labels[tails[is_inside][firsts]]
    sizes = np.bincount(components)[components]
    is_large = sizes >= min(LEAST_MAINLAND, sizes.max() / 2)
    return np.bincount(network.stretches[edges[is_large]], minlength=len(network.ends)) > 0
