"""Handing each shortcut's load to its two halves, from the top down, until all are on arcs."""

import numpy as np

from ...graph import Graph
from ...graph.inner import out_rows, stored_hierarchy
from ...hierarchy.structure import NO_VIA, Hierarchy
from ...parallel.csr import Csr
from ...parallel.serial import Progress, run_in_slices
from ...runtime import Bundle, Floats, Ints, func


class _Descent(Progress):
    ranks_done: int
    is_damaged: int


class _LoadUnpacker(Bundle):
    hierarchy: Hierarchy
    rows: Csr
    downwards: Floats
    upwards: Floats
    by_arc: Floats
    # This is the ancestor at each depth, since a shortcut knows only the depth of its upper end.
    ancestors: Ints

    @func
    def run(self, at: _Descent, worker: int) -> None:
        """Halves belong to a lower vertex than their whole, so each load is complete in time."""
        tree, up, down = self.hierarchy.tree, self.hierarchy.up, self.hierarchy.down
        size = self.rows.offsets.shape[0] - 1
        while at.ranks_done < size and at.work_left > 0:
            at.ranks_done += 1
            vertex = size - at.ranks_done
            self.ancestors[tree.depths[vertex]] = vertex
            for arc in range(down.offsets[vertex], down.offsets[vertex + 1]):
                above = self.ancestors[down.depths[arc]]
                self.hand_down(at, above, vertex, down.vias[arc], self.downwards[arc])
            for arc in range(up.offsets[vertex], up.offsets[vertex + 1]):
                above = self.ancestors[up.depths[arc]]
                self.hand_down(at, vertex, above, up.vias[arc], self.upwards[arc])
            at.work_left -= 1
        at.done = at.ranks_done == size

    @func
    def hand_down(self, at: _Descent, tail: int, head: int, via: int, load: float) -> None:
        """A hierarchy may come from a damaged file, so no half is trusted to be there."""
        tree = self.hierarchy.tree
        at.work_left -= 1
        if load > 0 and via == NO_VIA:
            arc = self.rows.find(tree.order[tail], tree.order[head])
            if arc >= 0:
                self.by_arc[arc] = load
            else:
                at.is_damaged = 1
        elif load > 0:
            first = self.hierarchy.down.find(via, tree.depths[tail])
            second = self.hierarchy.up.find(via, tree.depths[head])
            if first >= 0 and second >= 0:
                self.downwards[first] = self.downwards[first] + load
                self.upwards[second] = self.upwards[second] + load
            else:
                at.is_damaged = 1


def unpacked(graph: Graph, loads: Floats) -> Floats:
    """The load of each arc, from those of the downward and the upward shortcuts, which change."""
    hierarchy, rows = stored_hierarchy(graph), out_rows(graph)
    downwards, upwards = np.split(loads, [len(hierarchy.down.depths)])
    by_arc, ancestors = np.zeros(rows.num_arcs), np.empty(hierarchy.tree.height, np.int32)
    unpacker = _LoadUnpacker(hierarchy, rows, downwards, upwards, by_arc, ancestors)
    [descent] = run_in_slices(_LoadUnpacker.run, _Descent, unpacker)
    if descent["is_damaged"]:
        raise ValueError("the graph's hierarchy is corrupt: a shortcut does not unpack")
    return by_arc
