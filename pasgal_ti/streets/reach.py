"""The vertices within a bound of each origin, a block of origins at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..distances.nearby import distances_within
from ..runtime import Ints, Longs, meter
from .ends import Ends
from .metric import Metric

# A block should hold about so many distances. More take more memory, and fewer more calls.
BLOCK = 1 << 22
LEAST_ORIGINS = 8


@dataclass(frozen=True)
class Reach:
    origins: Longs
    # Their vertices are rows of `costs`, which is a sparse table with a column for each target.
    starts: Ends
    costs: Any


def reaches(metric: Metric, starts: Ends, targets: Ints, bound: float) -> Iterator[Reach]:
    """The first block fits even if all is within reach, and the others are sized by the last."""
    # Origins on one street then share their searches.
    order = np.argsort(starts.vertices[:, 0], kind="stable")
    step = max(BLOCK // (2 * len(targets) + 1), LEAST_ORIGINS)
    done = 0
    while done < len(order):
        meter.report("searching", done, len(order))
        origins = order[done : done + step]
        sources, own = starts.taken(origins).renumbered()
        costs = distances_within(metric.graph, sources, bound, targets=targets)
        metric.scale.require_reach(costs.data)
        yield Reach(origins, own, costs)
        done += len(origins)
        step = max(min(step * BLOCK // (costs.nnz + 1), 2 * step), LEAST_ORIGINS)
