"""Making the moves of walkers. Vertices outside the public core are copied, for the `phases`."""

import numpy as np

from ..runtime import Array
from .moves import Footways
from .network import NONE, Network
from .phases import Phased


def footways_in(network: Network, is_local: Array) -> Footways:
    """A junction of public and local edges has a second vertex, for the local ones."""
    count = network.num_junctions
    ends = np.stack([network.sources, network.targets])
    has_local = np.bincount(ends[:, is_local].ravel(), minlength=count) > 0
    has_public = np.bincount(ends[:, ~is_local].ravel(), minlength=count) > 0
    mixed = np.flatnonzero(has_local & has_public).astype(np.int32)
    twins = count + np.arange(len(mixed), dtype=np.int32)
    for_local = np.arange(count, dtype=np.int32)
    for_local[mixed] = twins
    sources, targets = np.where(is_local, for_local[ends], ends)
    phased = Phased.of(
        np.concatenate([sources, mixed, twins]),
        np.concatenate([targets, twins, mixed]),
        np.append(~has_public & has_local, np.ones(len(mixed), bool)),
    )

    # A place on such a junction is joined to both of its vertices.
    from_junction, to_junction = np.arange(count, dtype=np.int32), phased.arriving[:count].copy()
    from_junction[mixed] = len(phased.originals) + 2 * np.arange(len(mixed))
    to_junction[mixed] = from_junction[mixed] + 1
    copied = phased.originals[len(phased.arriving) :]
    tails, heads = np.hstack(
        [
            (phased.tails, phased.heads),
            (copied, phased.arriving[copied]),
            *((from_junction[mixed], own) for own in (mixed, twins)),
            *((phased.arriving[own], to_junction[mixed]) for own in (mixed, twins)),
        ]
    )
    along = np.full(len(tails), NONE, np.int32)
    along[: len(phased.arcs)] = np.where(phased.arcs < len(sources), phased.arcs, NONE)
    departures = np.append(targets, from_junction)
    arrivals = np.append(phased.arriving[sources], to_junction)
    return Footways.of(tails, heads, along, departures, arrivals)
