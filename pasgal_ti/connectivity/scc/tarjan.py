"""Tarjan's algorithm without recursion, as one task or as many at once.

As in Pearce's version, one word a vertex is its visit number, then its low link, then its
component. A settled word is greater than any number, so arcs to settled vertices need no test.

Tasks start from different vertices and never wait for each other. A task that meets another's
vertex, or fills its stack, takes BLOCKED as its low link. That is less than any number, so it
spreads to just the vertices whose component cannot be known yet, which are left for a later pass.

Only the claim of a vertex is atomic, and after it only the owner writes that word. A stale load
shows UNSETTLED, whose claim then fails, or another task's number, which counts as BLOCKED. A
settled word is final. So no order between different words is needed.
"""

from ...graph.workspace import Scratch
from ...parallel.csr import Csr
from ...parallel.primitives import Items
from ...parallel.serial import Progress, run_in_slices
from ...parallel.sweep import Span, sweep
from ...parallel.words import mix, scaled
from ...runtime import Array, Bundle, Ints, func, meter, ti
from .state import SETTLED, UNSETTLED, Subproblems, settled_as

BLOCKED = 1


class _TarjanProgress(Progress):
    # The number of members that this task has tried as roots.
    started: int
    # The heights of its two stacks, `frames` and `waiting`.
    depth: int
    waiting: int
    # The number of its vertices that hold a visit number. A settled component's are used again.
    open: int


class _Tarjan(Bundle):
    rows: Csr
    words: Array
    parts: Subproblems
    members: Items
    # Each task has this many members, stack entries and visit numbers, starting at its `base`.
    share: int
    # The path of the search, with three words a vertex: itself, its next arc and its visit number.
    frames: Ints
    # The finished vertices whose component is still open.
    waiting: Ints
    # Whether several tasks run at once.
    shared: bool

    @func
    def run(self, at: _TarjanProgress, worker: int) -> None:
        base = worker * self.share
        count = ti.min(self.share, self.members.count - base)
        # Tasks that go the same way from like places, as in rows of a grid, catch up and collide.
        turn = scaled(mix(worker), ti.max(count, 0))
        while at.work_left > 0 and not at.done:
            if at.depth > 0:
                self.search(at, base)
            elif at.waiting > 0:
                # Vertices still wait after their search has ended, so that search was blocked.
                at.waiting -= 1
                self.words[self.waiting[base + at.waiting]] = ti.u32(BLOCKED)
            elif at.started < count:
                place = turn + ti.select(worker & 1, count - 1 - at.started, at.started)
                vertex = self.members.at(base + ti.select(place < count, place, place - count))
                at.started += 1
                at.open = 0
                at.work_left -= 1
                if self.words[vertex] == UNSETTLED:
                    self.enter(at, base, vertex)
            else:
                at.done = 1

    @func
    def enter(self, at: _TarjanProgress, base: int, vertex: int) -> None:
        """Claim a vertex and descend to it. If the stack is full, the vertex stays BLOCKED."""
        ours = True
        if ti.static(self.shared):
            # A maximum changes UNSETTLED alone, so exactly one task gets the vertex.
            ours = ti.atomic_max(self.words[vertex], ti.u32(BLOCKED)) == UNSETTLED
        if ours and at.open < self.share:
            at.open += 1
            at.visits += 1
            at.work_left -= 2 + self.rows.degree(vertex)
            frame = 3 * (base + at.depth)
            number = BLOCKED + base + at.open
            self.words[vertex] = ti.u32(number)
            self.frames[frame] = vertex
            self.frames[frame + 1] = ti.i32(self.rows.offsets[vertex])
            self.frames[frame + 2] = number
            at.depth += 1

    @func
    def as_link(self, word: int, base: int) -> int:
        """Read a neighbour's word as a low link, for which another task's number is BLOCKED."""
        link = word
        if ti.static(self.shared):
            is_ours = word - ti.u32(BLOCKED + base + 1) < ti.u32(self.share)
            link = ti.select(is_ours | (word >= ti.u32(SETTLED)), word, ti.u32(BLOCKED))
        return link

    @func
    def search(self, at: _TarjanProgress, base: int) -> None:
        """Go on with the deepest vertex, until it descends or is finished."""
        frame = 3 * (base + at.depth - 1)
        vertex = self.frames[frame]
        arc = self.rows.resumed(vertex, self.frames[frame + 1])
        end = self.rows.offsets[vertex + 1]
        low = self.words[vertex]
        part = self.parts.of(vertex)
        while arc < end:
            target = self.rows.targets[arc]
            if self.parts.of(target) == part:
                word = self.words[target]
                if word == UNSETTLED:
                    break
                low = ti.min(low, self.as_link(word, base))
            arc += 1
        self.words[vertex] = low
        if arc < end:
            # This arc is read again after the descent, to take the child's low link.
            self.frames[frame + 1] = ti.i32(arc)
            self.enter(at, base, self.rows.targets[arc])
        else:
            at.depth -= 1
            at.work_left -= 1
            if low == ti.u32(self.frames[frame + 2]):
                self.settle(at, base, vertex, low)
            elif low != BLOCKED:
                self.waiting[base + at.waiting] = vertex
                at.waiting += 1

    @func
    def settle(self, at: _TarjanProgress, base: int, root: int, number: int) -> None:
        """Pop the component of `root`, whose visit number is `number`."""
        self.words[root] = settled_as(root)
        while at.waiting > 0 and self.words[self.waiting[base + at.waiting - 1]] >= number:
            at.waiting -= 1
            self.words[self.waiting[base + at.waiting]] = settled_as(root)
        at.open = ti.i32(number) - BLOCKED - base - 1


@func
def _unblock(words: Array, vertices: Ints, span: Span) -> None:
    for i in range(span.begin, span.end):
        words[vertices[i]] = ti.u32(UNSETTLED)


def run_tarjan(
    rows: Csr,
    words: Array,
    parts: Subproblems,
    members: Ints | int,
    scratch: Scratch,
    tasks: int = 1,
) -> None:
    """Settle `members`, which are all unsettled vertices. Several tasks may leave some BLOCKED."""
    items = Items.of(members)
    share = -(-len(items) // tasks)
    frames = scratch.empty(3 * share * tasks)
    waiting = scratch.empty(share * tasks)
    tarjan = _Tarjan(rows, words, parts, items, share, frames, waiting, tasks > 1)
    run_in_slices(_Tarjan.run, _TarjanProgress, tarjan, workers=tasks)
    meter.count(rounds=int(tasks > 1))
    scratch.release(frames, waiting)


def unblock(words: Array, vertices: Ints) -> None:
    """Make the vertices that a pass left BLOCKED ready for the next."""
    sweep(_unblock, len(vertices), words, vertices)
