"""Paths between terminals. All joints of a terminal climb together, in the order of their ranks.

Their climbs may start in different branches of the tree, which share the places of the trail. So
each vertex is also logged as it is passed, and the winning branch is put back into the trail.
"""

from collections.abc import Callable

import numpy as np

from ...graph import Graph
from ...graph.inner import with_borrowed
from ...graph.workspace import affordable_workers
from ...parallel.outbox import SPARE
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import LINE, take_next
from ...runtime import ALONE, Bundle, Floats, Ints, Launcher, Variables, checks, func, meter, ti
from ..joints import Joints
from ..structure import NO_PARENT
from .climbs import PAIR_WORK
from .unpacking import DAMAGED, Unpacker, require_whole

# A thread needs scratch as large as the graph, which fewer pairs than this would not repay.
PAIRS_PER_WORKER = 64
# These are the columns of a pair's notes: its two joints, and where its vertices lie.
SOURCE_JOINT, TARGET_JOINT, BEGIN, END = range(4)


class JoinedPaths(Bundle):
    """Each pair has a cost, and unless that is inf a row of notes."""

    costs: Floats
    notes: Ints
    vertices: Ints


# This gets the paths and the range of pairs whose vertices they hold now.
PathsUser = Callable[[JoinedPaths, int, int], None]


class _Tip(Variables):
    """The climb of one terminal. It has a range of the joints, and one of the log."""

    first_joint: int
    end_joint: int
    base: int
    first_entry: int
    end_entry: int
    vertex: int
    # This is the lowest rank of a joint above the vertex.
    following: int


class _JointClimbs(Bundle):
    unpacker: Unpacker
    sources: Joints
    targets: Joints
    # An entry has a vertex, and its place of the trail. Each climb has room for `most_entries`.
    log: Ints
    most_entries: int

    @func
    def run(self, paths: JoinedPaths, room: int, taken: Ints, at: Progress, worker: int) -> None:
        climber = self.unpacker.climber
        begin = worker * room
        last_begin = begin + room - climber.hierarchy.tree.order.shape[0] - 1
        while at.work_left > 0 and not at.done and begin <= last_begin:
            # The atomic counter gives each pair to one thread, which alone writes its answer.
            pair = take_next(taken, 1)
            if pair < paths.costs.shape[0]:
                end = self.find(pair, paths, begin, worker)
                at.work_left -= PAIR_WORK * climber.stride + 4 * (end - begin)
                begin = end
            else:
                at.done = 1

    @func
    def find_first(self, paths: JoinedPaths, worker: int) -> None:
        self.find(0, paths, 0, worker)

    @func
    def find(self, pair: int, paths: JoinedPaths, begin: int, worker: int) -> int:
        """Write the pair's path from `begin` on, and return its end."""
        climber = self.unpacker.climber
        ahead, behind = _Tip(0, 0, 0, 0, 0, 0, 0), _Tip(0, 0, 0, 0, 0, 0, 0)
        self.start(ahead, self.sources, pair, 2 * worker)
        self.start(behind, self.targets, pair, 2 * worker + 1)
        best, top = np.inf, NO_PARENT
        while ahead.vertex != NO_PARENT or behind.vertex != NO_PARENT:
            vertex = ti.i32(ti.min(ti.u32(ahead.vertex), ti.u32(behind.vertex)))
            there = self.pass_by(ahead, self.sources, vertex, best)
            back = self.pass_by(behind, self.targets, vertex, best)
            if there + back < best:
                best, top = there + back, vertex
            if there < best:
                climber.step(climber.hierarchy.up, vertex, there, ahead.base)
            if back < best:
                climber.step(climber.hierarchy.down, vertex, back, behind.base)

        source, source_joint = self.retrace(ahead, top)
        target, target_joint = self.retrace(behind, top)
        is_whole, end = self.unpacker.unpack(source, target, top, paths.vertices, begin, worker)
        paths.costs[pair] = ti.select(is_whole, best, DAMAGED)
        paths.notes[pair, SOURCE_JOINT] = source_joint
        paths.notes[pair, TARGET_JOINT] = target_joint
        paths.notes[pair, BEGIN] = begin
        paths.notes[pair, END] = end
        return end

    @func
    def start(self, tip: _Tip, joints: Joints, terminal: int, climb: int) -> None:
        tip.first_joint = joints.offsets[terminal]
        tip.end_joint = joints.offsets[terminal + 1]
        tip.base = climb * self.unpacker.climber.stride
        tip.first_entry = climb * self.most_entries
        tip.end_entry = tip.first_entry
        tip.following = NO_PARENT
        for _ in range(2):  # The first move only finds the lowest joint.
            self.move_to_joint(tip, joints)

    @func
    def move_to_joint(self, tip: _Tip, joints: Joints) -> None:
        """Go on from the following joint. In the trail it has no vertex before it, but a number."""
        climber = self.unpacker.climber
        tip.vertex = tip.following
        tip.following = NO_PARENT
        for joint in range(tip.first_joint, tip.end_joint):
            rank = climber.hierarchy.tree.ranks[joints.vertices[joint]]
            if rank == tip.vertex:
                at = tip.base + climber.hierarchy.tree.depths[rank]
                if joints.costs[joint] < climber.distances[at]:
                    climber.distances[at] = joints.costs[joint]
                    climber.trail[at, 0] = NO_PARENT
                    climber.trail[at, 1] = joint
            elif rank > tip.vertex and ti.u32(rank) < ti.u32(tip.following):
                tip.following = rank

    @func
    def pass_by(self, tip: _Tip, joints: Joints, vertex: int, best: float) -> float:
        """If the tip is at this vertex, return its distance, reset that, and move on."""
        climber, distance = self.unpacker.climber, np.inf
        if tip.vertex == vertex:
            at = tip.base + climber.hierarchy.tree.depths[vertex]
            distance = climber.distances[at]
            climber.distances[at] = np.inf
            if distance < best:
                self.log[tip.end_entry, 0] = vertex
                self.log[tip.end_entry, 1] = climber.trail[at, 0]
                self.log[tip.end_entry, 2] = climber.trail[at, 1]
                tip.end_entry += 1
            tip.vertex = climber.hierarchy.tree.parents[vertex]
            # Any higher ancestor is also one of the following joint, and is left to its climb.
            if tip.following != NO_PARENT and ti.u32(tip.vertex) >= ti.u32(tip.following):
                self.move_to_joint(tip, joints)
        return distance

    @func
    def retrace(self, tip: _Tip, top: int) -> tuple[int, int]:
        """Restore the trail that leads to `top`, and return the rank and the joint at its start."""
        climber = self.unpacker.climber
        wanted, rank, joint = top, top, 0
        for back in range(tip.end_entry - tip.first_entry):
            entry = tip.end_entry - 1 - back
            if self.log[entry, 0] == wanted:
                rank, wanted, joint = wanted, self.log[entry, 1], self.log[entry, 2]
                at = tip.base + climber.hierarchy.tree.depths[rank]
                climber.trail[at, 0] = wanted
                climber.trail[at, 1] = joint
        return rank, joint


class _Desk:
    """The scratch that is as large as the graph."""

    def __init__(self, graph: Graph, workers: int = 1) -> None:
        self._workers = workers
        self._unpacker = Unpacker.of(graph, workers)
        self._room = graph.num_vertices + checks.sized(SPARE, 1)
        self._vertices = np.empty(workers * self._room, np.int32)

    def set_up(
        self, sources: Joints, targets: Joints, most_joints: int
    ) -> tuple[_JointClimbs, JoinedPaths]:
        tree, count = self._unpacker.climber.hierarchy.tree, len(sources)
        most_entries = min(most_joints * tree.height, len(tree.order)) + LINE
        log = np.empty((2 * self._workers * most_entries, 3), np.int32)
        paths = JoinedPaths(np.empty(count), np.empty((count, 4), np.int32), self._vertices)
        return _JointClimbs(self._unpacker, sources, targets, log, most_entries), paths

    def find(self, sources: Joints, targets: Joints, use: PathsUser) -> None:
        count = len(sources)
        most_joints = int(np.maximum(sources.counts, targets.counts).max(initial=0))
        climbs, paths = self.set_up(sources, targets, most_joints)
        taken, done = np.zeros(1, np.int32), 0

        def hand_over() -> None:
            nonlocal done
            first, done = done, min(int(taken[0]), count)
            require_whole(paths.costs[first:done].min(initial=0))
            use(paths, first, done)
            meter.advance("searching", done, count)

        arguments = climbs, paths, self._room, taken
        run_in_slices(
            _JointClimbs.run, Progress, *arguments, workers=self._workers, between=hand_over
        )


class OneJoinedPath:
    """A launch for two terminals, whose joints may be changed in place between two calls."""

    def __init__(self, graph: Graph, source: Joints, target: Joints) -> None:
        most_joints = max(len(source.vertices), len(target.vertices))
        climbs, self.paths = _Desk(graph).set_up(source, target, most_joints)
        self._run = Launcher(_JointClimbs.find_first, ALONE, climbs, self.paths)

    def find(self) -> None:
        self._run()
        require_whole(self.paths.costs[0])


def find_joined_paths(graph: Graph, sources: Joints, targets: Joints, use: PathsUser) -> None:
    """Find a path from `sources[i]` to `targets[i]` for each i, and `use` some at a time."""
    if len(sources) <= PAIRS_PER_WORKER:
        with_borrowed(graph, _Desk, lambda desk: desk.find(sources, targets, use))
    else:
        workers = affordable_workers(graph.num_vertices, -(-len(sources) // PAIRS_PER_WORKER), 8)
        _Desk(graph, workers).find(sources, targets, use)
