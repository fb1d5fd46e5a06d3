"""The vertices within a bound of each origin, a block of origins at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..runtime import Ints, Longs, meter
from .ends import Ends
from .metric import Metric
from .searches import costs_within

# A block should hold about so many distances. More take more memory, and fewer more calls.
BLOCK = 1 << 22
LEAST_ORIGINS = 8


@dataclass(frozen=True)
class Surroundings:
    origins: Longs
    # Their ports are rows of `costs`, which is a sparse table with a column for each target.
    starts: Ends
    costs: Any


def reaches(
    metric: Metric, starts: Ends, targets: Ints | None, bound: float
) -> Iterator[Surroundings]:
    """No targets means all vertices.

    The first block fits even if all is within reach, and the others are sized by the last.
    """
    # Origins on one street then share their searches.
    order = np.argsort(starts.ports[:, 0], kind="stable")
    most = metric.graph.num_vertices if targets is None else len(targets)
    step = max(BLOCK // (2 * most + 1), LEAST_ORIGINS)
    done = 0
    while done < len(order):
        meter.report("searching", done, len(order))
        origins = order[done : done + step]
        sources, own = starts.taken(origins).terminals(metric)
        costs = costs_within(metric.graph, sources, targets, bound)
        metric.scale.require_reach(costs.data)
        yield Surroundings(origins, own, costs)
        done += len(origins)
        step = max(min(step * BLOCK // (costs.nnz + 1), 2 * step), LEAST_ORIGINS)
