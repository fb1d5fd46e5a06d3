"""A finished hierarchy, as searches read it and as files and pickles store it.

All higher neighbours of a vertex are its ancestors, so a shortcut names its far end by its depth
alone. A search then keeps its distances by depth, in arrays so short that they stay in the cache.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..parallel.arrays import inverse
from ..parallel.chunks import Chunks
from ..parallel.sweep import Span, sweep
from ..runtime import ALONE, Array, Bundle, Ints, func, launch, ti

NO_PARENT, NO_VIA = -1, -1
MOST_HEIGHT = 2**16 - 1  # Depths are kept in 16 bits.
NARROW = 1 << 30  # Whole lengths are kept in 32 bits if all are below this.
SIDES = "up", "down"


class Tree(Bundle):
    """The elimination tree. It names vertices by their ranks, which are a postorder of it."""

    order: Ints  # This is the graph's vertex for each rank, and `ranks` is its inverse.
    ranks: Ints
    parents: Ints
    depths: Array
    height: int

    @staticmethod
    def of(order: Ints, parents: Ints) -> "Tree | None":
        """Returns None if the ranks are no postorder for these parents, or the tree is too high."""
        depths = np.zeros(len(order), np.uint16)
        sound = np.ones(1, np.int32)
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
        depths[vertex] = ti.u16(depth)
        path[depth] = vertex
        depth += 1


class Shortcuts(Bundle):
    """For each rank, the arcs between it and its ancestors that run one way.

    Lengths are int32 if all are whole and below NARROW, and else float64. An arc's via is the
    highest vertex that it passes through, or NO_VIA if it is an arc of the graph itself.
    """

    offsets: Ints
    depths: Array
    lengths: Array
    vias: Ints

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
    """`up` leads from a vertex to its ancestors, and `down` from them to it.

    If all lengths are symmetric, the two are one object.
    """

    tree: Tree
    up: Shortcuts
    down: Shortcuts

    @property
    def narrow(self) -> bool:
        return self.up.lengths.dtype == np.int32

    def turned(self) -> "Hierarchy":
        """The hierarchy of the reversed graph."""
        return Hierarchy(self.tree, self.down, self.up)

    def arrays(self) -> dict[str, Array]:
        """All that a file or a pickle stores, by name."""
        sides = {"up": self.up} if self.up is self.down else {"up": self.up, "down": self.down}
        arrays = {"order": self.tree.order, "parents": self.tree.parents}
        for side, shortcuts in sides.items():
            arrays |= {f"{side}_{name}": array for name, array in vars(shortcuts).items()}
        return arrays

    @staticmethod
    def of_arrays(arrays: Mapping[str, Array], size: int) -> "Hierarchy":
        """Raises ValueError for any arrays that could lead a kernel astray."""
        tree = _checked_tree(arrays["order"], arrays["parents"], size)
        sides = [
            Shortcuts(**{name: arrays[f"{side}_{name}"] for name in Shortcuts.__dataclass_fields__})
            for side in SIDES
            if f"{side}_offsets" in arrays
        ]
        for shortcuts in sides:
            _require(shortcuts.lengths.dtype == sides[0].lengths.dtype)
            _check_shortcuts(shortcuts, tree)
        return Hierarchy(tree, up=sides[0], down=sides[-1])


def _checked_tree(order: Array, parents: Array, size: int) -> Tree:
    _require(all(array.dtype == np.int32 and len(array) == size for array in (order, parents)))
    if size:
        _require(order.min() >= 0 and order.max() < size)
        _require(np.bincount(order).max() == 1)
    tree = Tree.of(order, parents)
    _require(tree is not None)
    assert tree
    return tree


def _check_shortcuts(shortcuts: Shortcuts, tree: Tree) -> None:
    offsets, lengths = shortcuts.offsets, shortcuts.lengths
    _require(offsets.dtype == np.int32 and shortcuts.vias.dtype == np.int32)
    _require(shortcuts.depths.dtype == np.uint16 and lengths.dtype in (np.int32, np.float64))
    _require(len(offsets) == len(tree.order) + 1 and offsets[0] == 0)
    _require((offsets[1:] >= offsets[:-1]).all())
    _require(len(shortcuts.depths) == len(lengths) == len(shortcuts.vias) == offsets[-1])
    bound = NARROW if lengths.dtype == np.int32 else np.inf
    _require(lengths.min(initial=0) >= 0 and lengths.max(initial=0) < bound)
    _require(not sweep(Shortcuts.count_faults, Chunks.of_rows(offsets), shortcuts, tree).any())


def _require(condition: Any) -> None:
    if not condition:
        raise ValueError("its hierarchy is corrupt")
