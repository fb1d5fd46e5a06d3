"""A network with all that is prepared for questions about it."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..runtime import Array, memory, meter
from ..runtime.once import once_property
from .metric import Metric
from .network import Network
from .phases import strong_components
from .scale import checked_measure
from .segments import SegmentTree
from .turning import TurnRules, turns_in
from .walking import footways_in

# A strong component is no island if it has so many edges, or half as many as the largest.
LEAST_MAINLAND = 500
# Preparing takes at least so much further memory. Its steps ask for more as they count their needs.
LEAST_BYTES_PER_EDGE = 200
# These are the flags of a stretch.
MAINLAND, IN_SERVICE = 1, 2


@dataclass(frozen=True)
class Atlas:
    by_time: Metric
    # This has the segments to which points may snap.
    segments: SegmentTree
    # This tells the stretches that lie on a round trip within a large strong component. Banned
    # turns make no islands, since a point that left one would get round the ban.
    is_mainland: Array
    # Places are valid on all atlases that share this object, which differ only in their speeds.
    identity: object = field(default_factory=object)

    @staticmethod
    def of(network: Network, rules: TurnRules, is_local: Array | None = None) -> "Atlas":
        """`is_local` tells the edges that are not for passing through."""
        if is_local is None:
            is_local = np.zeros(network.num_edges, bool)
        count = network.num_edges
        memory.require(LEAST_BYTES_PER_EDGE * count, f"preparing a map of {count:,} edges")
        with meter.stage("preparing"):
            is_walk = network.mode == "walk"
            moves = (
                footways_in(network, is_local) if is_walk else turns_in(network, rules, is_local)
            )
            # Building the hierarchy takes the most memory, so little else is held meanwhile.
            network.forget_derived()
            return Atlas.around(Metric.of(network.with_own_pace(), moves, "seconds").ordered())

    @staticmethod
    def around(metric: Metric) -> "Atlas":
        network = metric.network
        segments = SegmentTree.of(network.lines, ~network.is_sealed)
        is_mainland = _on_large_round_trips(network, np.arange(network.num_edges, dtype=np.int32))
        network.forget_derived()
        return Atlas(metric, segments, is_mainland)

    @property
    def network(self) -> Network:
        return self.by_time.network

    def metric(self, by: str) -> Metric:
        return self.by_time if checked_measure(by) == "seconds" else self._by_length

    @once_property
    def _by_length(self) -> Metric:
        return Metric.of(self.network, self.by_time.moves, "metres").ordered_like(self.by_time)

    @once_property
    def flags_with_service(self) -> Array:
        """A stretch is in service if it is open, and closures have not cut it off."""
        network = self.network
        open_edges = np.flatnonzero(network.seconds < np.inf)
        is_cut_off = self.is_mainland & ~_on_large_round_trips(network, open_edges)
        is_open = np.bincount(network.stretches[open_edges], minlength=len(network.ends)) > 0
        flags = MAINLAND * self.is_mainland + IN_SERVICE * (is_open & ~is_cut_off)
        return flags.astype(np.uint8)

    def with_changed(self, network: Network) -> "Atlas":
        """Return the atlas of a network that differs only in its speeds."""
        metric = Metric.of(network, self.by_time.moves, "seconds").ordered_like(self.by_time)
        return replace(self, by_time=metric)


def _on_large_round_trips(network: Network, edges: Array) -> Array:
    """Tell the stretches along which one of these edges runs within a large strong component."""
    sources, targets = network.sources[edges], network.targets[edges]
    labels = strong_components(sources, targets, network.num_junctions)
    is_inside = labels[sources] == labels[targets]
    if not is_inside.any():  # A map without any round trip has no islands either.
        return np.ones(len(network.ends), bool)
    components = labels[sources[is_inside]]
    sizes = np.bincount(components)[components]
    large = edges[is_inside][sizes >= min(LEAST_MAINLAND, sizes.max() / 2)]
    return np.bincount(network.stretches[large], minlength=len(network.ends)) > 0
