"""A network with all that is prepared for questions about it."""

from dataclasses import dataclass, field, replace

import numpy as np

from .. import api
from ..graph import Graph
from ..runtime import Array, Floats, meter
from ..runtime.once import once_property
from .metric import Metric, checked_measure
from .moves import Moves, TurnRules, moves_in
from .network import NONE, Network
from .segments import SegmentTree

# A strong component is no island if it has so many edges, or half as many as the largest.
LEAST_MAINLAND = 500


@dataclass(frozen=True)
class Atlas:
    by_time: Metric
    # This has the segments to which points may snap.
    segments: SegmentTree
    # Places are valid on all atlases that share this object, which differ only in their speeds.
    identity: object = field(default_factory=object)

    @staticmethod
    def of(network: Network, rules: TurnRules) -> "Atlas":
        with meter.stage("preparing"):
            moves = moves_in(network, rules)
            is_wanted = _are_on_mainland(network, moves) & ~network.is_ferry
            segments = SegmentTree.of(network.lines, is_wanted)
            return Atlas(Metric.of(network, moves, "seconds"), segments)

    @property
    def network(self) -> Network:
        return self.by_time.network

    def metric(self, by: str) -> Metric:
        return self.by_time if checked_measure(by) == "seconds" else self._by_length

    @once_property
    def _by_length(self) -> Metric:
        return Metric.of(self.network, self.by_time.moves, "metres", self.by_time.graph)

    def with_seconds(self, seconds: Floats) -> "Atlas":
        network = replace(self.network, seconds=seconds)
        metric = Metric.of(network, self.by_time.moves, "seconds", self.by_time.graph)
        return replace(self, by_time=metric)


def _are_on_mainland(network: Network, moves: Moves) -> Array:
    """Tell the stretches that lie on a round trip within a large strong component."""
    is_allowed = moves.are_allowed(network.seconds < np.inf)
    tails, heads, along = moves.tails[is_allowed], moves.heads[is_allowed], moves.along[is_allowed]
    labels = api.scc(Graph.from_edges(tails, heads, num_vertices=moves.num_vertices)).labels
    is_inside = (along != NONE) & (labels[tails] == labels[heads])
    components = labels[tails[is_inside]]
    sizes = np.bincount(components)[components]
    if not len(sizes):  # A map without any round trip has no islands either.
        return np.ones(len(network.ends), bool)
    is_large = sizes >= min(LEAST_MAINLAND, sizes.max() / 2)
    are_on_mainland = np.zeros(len(network.ends), bool)
    are_on_mainland[network.stretches[along[is_inside][is_large]]] = True
    return are_on_mainland
