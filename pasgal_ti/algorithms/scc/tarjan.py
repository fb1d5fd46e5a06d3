"""Tarjan's algorithm without recursion, on groups of vertices that no component crosses.

As in Pearce's version, one word a vertex is its visit number, then its low link, then its
component. A settled word is greater than any number, so arcs to settled vertices need no test.
"""

from dataclasses import dataclass

import numpy as np

from ...graph.workspace import Scratch
from ...parallel.csr import Csr
from ...parallel.primitives import Items
from ...parallel.serial import Progress, run_in_slices
from ...runtime import Array, Bundle, Ints, func, get_num_threads, meter, ti
from .state import UNSETTLED, Parts, settled_as


@dataclass
class _Place(Progress):
    cursor: int  # the next member to start from
    end: int
    base: int  # where this group's share of the stacks starts
    depth: int
    waiting: int
    number: int


@dataclass(frozen=True)
class _Tarjan(Bundle):
    rows: Csr
    words: Array
    parts: Parts
    members: Items
    starts: Ints
    next_group: Ints
    frames: Ints  # the path of the search: a vertex, its next arc, its visit number
    waiting: Ints  # finished vertices whose component is still open

    @func
    def run(self, at: _Place, worker: int) -> None:
        while at.work_left > 0 and not at.done:
            if at.depth > at.base:
                self.search(at)
            elif at.cursor < at.end:
                vertex = self.members.at(at.cursor)
                at.cursor += 1
                at.work_left -= 1
                if self.words[vertex] == UNSETTLED:
                    self.enter(at, vertex)
            else:
                group = ti.atomic_add(self.next_group[0], 1)
                if group + 1 < self.starts.shape[0]:
                    at.cursor, at.end = self.starts[group], self.starts[group + 1]
                    at.base, at.depth, at.waiting = at.cursor, at.cursor, at.cursor
                else:
                    at.done = 1

    @func
    def enter(self, at: _Place, vertex: int) -> None:
        at.number += 1
        at.visits += 1
        at.work_left -= 2 + self.rows.degree(vertex)
        self.words[vertex] = ti.u32(at.number)
        self.frames[3 * at.depth] = vertex
        self.frames[3 * at.depth + 1] = self.rows.offsets[vertex]
        self.frames[3 * at.depth + 2] = at.number
        at.depth += 1

    @func
    def search(self, at: _Place) -> None:
        """Go on with the deepest vertex, until it descends or is finished."""
        frame = 3 * (at.depth - 1)
        vertex, arc = self.frames[frame], self.frames[frame + 1]
        end, low, part = self.rows.offsets[vertex + 1], self.words[vertex], self.parts.of(vertex)
        while arc < end:
            target = self.rows.targets[arc]
            if self.parts.of(target) == part:
                if self.words[target] == UNSETTLED:
                    break
                low = ti.min(low, self.words[target])
            arc += 1
        self.words[vertex] = low
        if arc < end:
            self.frames[frame + 1] = arc  # the same arc again, to take the child's low link
            self.enter(at, self.rows.targets[arc])
        else:
            at.depth -= 1
            at.work_left -= 1
            if low < ti.u32(self.frames[frame + 2]):
                self.waiting[at.waiting] = vertex
                at.waiting += 1
            else:
                self.words[vertex] = settled_as(vertex)
                while at.waiting > at.base and self.words[self.waiting[at.waiting - 1]] >= low:
                    at.waiting -= 1
                    self.words[self.waiting[at.waiting]] = settled_as(vertex)


def settle_groups(
    rows: Csr, words: Array, parts: Parts, members: Items, starts: Ints, scratch: Scratch
) -> None:
    """Settle `members[starts[g]:starts[g + 1]]` for each g. No open arc may join two groups."""
    size = int(starts[-1])
    frames, waiting = scratch.empty(3 * size), scratch.empty(size)
    tarjan = _Tarjan(rows, words, parts, members, starts, np.zeros(1, np.int32), frames, waiting)
    run_in_slices(_Tarjan.run, _Place, tarjan, workers=min(get_num_threads(), len(starts) - 1))
    meter.count(rounds=int(len(starts) > 2))
    scratch.release(frames, waiting)
