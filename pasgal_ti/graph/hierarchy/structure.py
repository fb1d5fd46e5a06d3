"""A finished hierarchy, as searches read it and as files and pickles store it.

All higher neighbours of a vertex are its ancestors, so a shortcut names its far end by its depth
alone. A search then keeps its distances by depth, in arrays so short that they stay in the cache.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...parallel.primitives import inverse
from ...parallel.sweep import Chunks, Span, sweep
from ...runtime import ALONE, Array, Bundle, Ints, func, launch, ti

NO_PARENT, NO_VIA = -1, -1
MOST_HEIGHT = 2**16 - 1
NARROW = 1 << 30  # whole lengths below this are kept in 32 bits
SIDES = "up", "down"


class Tree(Bundle):
    """The elimination tree, by ranks, which are a postorder."""

    order: Ints  # the vertex of each rank
    ranks: Ints
    parents: Ints
    depths: Array
    height: int

    @staticmethod
    def of(order: Ints, parents: Ints) -> "Tree | None":
        """None unless the parents are those of a postorder, and not too high."""
        depths, sound = np.zeros(len(order), np.uint16), np.ones(1, np.int32)
        launch(_find_depths, ALONE, parents, depths, np.empty(MOST_HEIGHT, np.int32), sound)
        height = int(depths.max(initial=0)) + 1
        return Tree(order, inverse(order), parents, depths, height) if sound[0] else None


@func
def _find_depths(parents: Ints, depths: Array, path: Ints, sound: Ints, worker: int) -> None:
    """Going down the ranks, each parent must lie on the path to the vertex before."""
    depth = 0
    for back in range(parents.shape[0]):
        vertex = parents.shape[0] - 1 - back
        while depth > 0 and path[depth - 1] != parents[vertex]:
            depth -= 1
        if depth == MOST_HEIGHT or (depth == 0 and parents[vertex] != NO_PARENT):
            sound[0] = 0
            break
        depths[vertex], path[depth] = ti.u16(depth), vertex
        depth += 1


class Shortcuts(Bundle):
    """For each rank, the arcs between it and its ancestors that run one way."""

    offsets: Ints
    depths: Array
    lengths: Array  # int32 if all are whole and below NARROW, else float64
    vias: Ints  # the highest vertex that a shortcut passes through, or NO_VIA for the graph's arc

    @func
    def find(self, vertex: int, depth: int) -> int:
        """The arc to the ancestor at that depth, or -1."""
        arc, end = self.offsets[vertex], self.offsets[vertex + 1]
        while arc < end and self.depths[arc] != depth:
            arc += 1
        return ti.select(arc < end, arc, -1)

    @func
    def count_faults(self, tree: Tree, span: Span) -> None:
        for vertex in range(span.begin, span.end):
            for arc in range(self.offsets[vertex], self.offsets[vertex + 1]):
                sound = self.depths[arc] < tree.depths[vertex] and NO_VIA <= self.vias[arc] < vertex
                span.result += ti.i64(not sound)


class Hierarchy(Bundle):
    tree: Tree
    up: Shortcuts  # from a vertex to its ancestors
    down: Shortcuts  # from them to it; the very same as `up` if all lengths are symmetric

    @property
    def narrow(self) -> bool:
        return self.up.lengths.dtype == np.int32

    def turned(self) -> "Hierarchy":
        """That of the reversed graph."""
        return Hierarchy(self.tree, self.down, self.up)

    def arrays(self) -> dict[str, Array]:
        sides = zip(
            SIDES, [self.up] if self.up is self.down else [self.up, self.down], strict=False
        )
        arcs = {f"{side}_{name}": array for side, own in sides for name, array in vars(own).items()}
        return {"order": self.tree.order, "parents": self.tree.parents, **arcs}

    @staticmethod
    def of_arrays(arrays: Mapping[str, Array], size: int) -> "Hierarchy":
        """Raises ValueError for any that could lead a kernel astray."""
        order, parents = arrays["order"], arrays["parents"]
        _require(all(a.dtype == np.int32 and len(a) == size for a in (order, parents)))
        _require(
            not size or (order.min() >= 0 and order.max() < size and np.bincount(order).max() == 1)
        )
        tree = Tree.of(order, parents)
        _require(tree is not None)
        assert tree
        sides = [
            Shortcuts(*(arrays[f"{side}_{name}"] for name in Shortcuts.__dataclass_fields__))
            for side in SIDES
            if f"{side}_offsets" in arrays
        ]
        for arcs in sides:
            kinds = [array.dtype for array in vars(arcs).values()]
            _require(kinds[:2] + kinds[3:] == [np.int32, np.uint16, np.int32])
            _require(kinds[2] == sides[0].lengths.dtype and kinds[2] in (np.int32, np.float64))
            _require(len(arcs.offsets) == size + 1 and arcs.offsets[0] == 0)
            _require((arcs.offsets[1:] >= arcs.offsets[:-1]).all())
            _require({len(arcs.depths), len(arcs.lengths), len(arcs.vias)} == {arcs.offsets[-1]})
            bound = NARROW if kinds[2] == np.int32 else np.inf
            _require(arcs.lengths.min(initial=0) >= 0 and arcs.lengths.max(initial=0) < bound)
            _require(
                not sweep(Shortcuts.count_faults, Chunks.of_rows(arcs.offsets), arcs, tree).any()
            )
        return Hierarchy(tree, sides[0], sides[-1])


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError("its hierarchy is corrupt")
