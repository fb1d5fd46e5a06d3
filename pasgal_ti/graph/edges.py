"""Edges on their way into a graph, as converters and readers return them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..runtime import Array, Ints, Longs
from .labels import Labels


@dataclass(frozen=True)
class Edges:
    """Edges between vertices that are numbered already. They may repeat, and be loops."""

    sources: Ints
    targets: Ints
    weights: Array | None
    labels: Labels
    # These are the rows of the input, if the graph is to remember them.
    ids: Longs | None = None
    # If this is true, rows that repeat both ends and the weight are still parallel edges.
    distinct: bool = False
    # This numbers the street of each row. Different streets neither merge nor pair off.
    ways: Longs | None = None

    def numbered(self, wanted: bool = True) -> "Edges":
        return replace(self, ids=np.arange(len(self.sources))) if wanted else self

    def keys(self) -> Longs:
        return self.sources.astype(np.int64) << 32 | self.targets

    def turned(self) -> "Edges":
        return replace(self, sources=self.targets, targets=self.sources)

    def where(self, chosen: Array) -> "Edges":
        return replace(self, **{name: column[chosen] for name, column in self._columns().items()})

    def joined(self, other: "Edges") -> "Edges":
        ours, theirs = self._columns(), other._columns()
        both: dict[str, Any] = {name: np.concatenate([ours[name], theirs[name]]) for name in ours}
        return replace(self, **both)

    def _columns(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
