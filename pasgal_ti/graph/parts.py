"""What a graph stores, and how it caches what is computed from that.

`Graph` adds the public calls. The modules that build or derive graphs know only `GraphParts`, so
`Graph` can import them without a circle.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar, cast

from ..parallel.csr import Csr
from ..runtime import Array, Ints, memory
from ..runtime.once import once
from ..runtime.threads import with_fixed_workers
from ..runtime.wide import offset_type
from .aside import SetAside
from .extras import Extras
from .labels import Labels
from .workspace import Workspace

# The hierarchy's modules load at first need, for a quicker first answer.
if TYPE_CHECKING:
    from ..hierarchy.structure import Hierarchy

T = TypeVar("T")
G = TypeVar("G", bound="GraphParts")

# This is the most scratch memory that one of our methods takes for each vertex.
WORKSPACE_BYTES = 96
# This stands for a graph in its own cache, where a reference cycle would delay freeing it.
_ITSELF = object()


@dataclass(frozen=True)
class Origin:
    """What happened on the way from the input to the graph."""

    loops: int = 0
    repeats: int = 0
    format: str | None = None
    assumptions: tuple[str, ...] = ()

    def inherited(self) -> Origin:
        """Return the origin of a derived graph, which lacks the same edges of the input."""
        return Origin(loops=self.loops)


class GraphParts:
    """The arrays and the cache of a graph. Other packages reach them through `inner`."""

    # An undirected edge is stored as two arcs.
    _rows: Csr
    _weights: Array | None
    _directed: bool
    _labels: Labels
    _origin: Origin
    _extras: Extras
    _hierarchy: Hierarchy | None
    _aside: SetAside | None
    _cache: dict[Hashable, Any]
    _workspace: Workspace

    @classmethod
    def _assembled(
        cls: type[G],
        rows: Csr,
        weights: Array | None,
        directed: bool,
        labels: Labels | None = None,
        origin: Origin | None = None,
        extras: Extras | None = None,
        hierarchy: Hierarchy | None = None,
        aside: SetAside | None = None,
    ) -> G:
        """Make a graph of these parts, unchecked, and make its arrays read-only."""
        offsets: Array = rows.offsets.astype(offset_type(rows.num_arcs), copy=False)
        graph = object.__new__(cls)
        graph._rows = Csr(offsets, rows.targets)
        graph._weights = weights
        graph._directed = directed
        graph._labels = labels or Labels(range(rows.num_vertices))
        graph._origin = origin or Origin()
        graph._extras = extras or Extras()
        graph._hierarchy = hierarchy
        graph._aside = aside or None
        graph._cache = {}
        graph._workspace = Workspace(WORKSPACE_BYTES * rows.num_vertices)
        for array in (offsets, rows.targets, weights, graph._extras.coordinates):
            if array is not None:
                array.flags.writeable = False
        return graph

    def __sizeof__(self) -> int:
        """Count the bytes that a copy takes, by which Dask decides what to move and to spill."""
        parts = [self._rows.offsets, self._rows.targets, self._weights, self._labels]
        parts += vars(self._extras).values()
        if self._aside:
            parts += self._aside.columns().values()
        if self._hierarchy:
            tree = self._hierarchy.tree
            parts += [*self._hierarchy.arrays().values(), tree.ranks, tree.depths]
        return object.__sizeof__(self) + sum(getattr(part, "nbytes", 0) for part in parts)

    def _but(self: G, **changes: Any) -> G:
        """Return a graph that shares all parts but `changes`, and has nothing cached."""
        names = ["rows", "weights", "directed", "labels", "origin", "extras"]
        # These hold only for the arcs and weights that they were made with.
        if "rows" not in changes and "weights" not in changes:
            names += ["hierarchy", "aside"]
        parts = {name: getattr(self, f"_{name}") for name in names}
        return self._assembled(**parts | changes)

    def _edge_arcs(self) -> tuple[Ints, Any]:
        """Return the source of each arc, and an index that picks one arc for each edge."""
        memory.require(12 * self._rows.num_arcs, "listing the edges")
        sources = self._rows.sources()
        return sources, slice(None) if self._directed else sources < self._rows.targets

    def _cached(self: G, make: Callable[[G], T]) -> T:
        """Return `make(self)`, which is computed at first need and then kept."""
        fact: T | None = self._cache.get(make)
        if fact is None:
            fact = once(self._cache, make, lambda: self._fact(make))
        return cast("T", self) if fact is _ITSELF else fact

    @with_fixed_workers
    def _fact(self, make: Callable[[Any], Any]) -> Any:
        made = make(self)
        return _ITSELF if made is self else made
