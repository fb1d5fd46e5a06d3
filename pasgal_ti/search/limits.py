"""What lies within a limit, where the order of a sum decides its last bits.

Decimal weights often add up to the limit itself, and each method rounds that sum in its own way.
The problems settle this in the limit that they hand out, so no kernel needs a rule of its own.
"""

import math
import numbers
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.inner import extras_of, signed_facts
from ..runtime import Array

# Float lengths that are relatively this close count as the same.
EQUAL = 1e-10
# For betweenness two lengths tie if they differ by 1e-10 of their sum, which is igraph's rule.
# igraph first adds 1 to each length. That is left out, so that the unit of length does not matter.
TIE = 2 * EQUAL


def widened_limit(graph: Graph, limit: float | None) -> float | None:
    """A bound that takes in every float sum that is equal to `limit` but for rounding."""
    facts = signed_facts(graph)
    if limit is None or facts.integers or facts.whole or extras_of(graph).literal:
        return limit
    return limit * (1 + math.copysign(EQUAL, limit))


def decay_terms(decay: Any, limit: float | None) -> tuple[float, float]:
    """Return the reach and the rate for `decayed`. Infinity, or a rate of 0, turns a factor off."""
    is_rate = isinstance(decay, numbers.Real) and not isinstance(decay, bool)
    is_known = 0 <= decay < np.inf if is_rate else decay in (None, "linear")
    if not is_known:
        raise ValueError(f"decay must be None, 'linear' or a rate of 0 or more, not {decay!r}")
    reach = limit if decay == "linear" and limit else np.inf
    return reach, float(decay) if is_rate else 0.0


def decayed(distances: Array, reach: float, rate: float) -> Array:
    """The share of a value that counts at each distance. Linear decay ends at exactly 0."""
    linear = 1 - distances / reach
    return np.where(linear > EQUAL, linear, 0) * np.exp(-rate * distances)
