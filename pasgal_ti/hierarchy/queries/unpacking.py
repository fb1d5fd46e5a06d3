"""Paths: each shortcut is replaced by its two halves, until only arcs of the graph are left."""

from typing import Any

import numpy as np

from ...graph import Graph
from ...graph.inner import stored_hierarchy, weight_facts, with_borrowed
from ...graph.workspace import affordable_workers
from ...parallel.outbox import Lists, Outbox
from ...parallel.serial import Progress, run_in_slices
from ...parallel.words import take_next
from ...runtime import ALONE, Bundle, Floats, Ints, Launcher, func, meter, ti
from ..structure import NO_PARENT, NO_VIA
from .climbs import PAIR_WORK, Climber

# After this many steps for each vertex of the graph, the vias can only be damaged.
MOST_DETOUR = 64
# A route reports damaged vias by this distance.
DAMAGED = -1.0


class Unpacker(Bundle):
    climber: Climber
    # The arcs that are still to be walked, with the next on top. Each has its end and its via.
    stack: Ints
    # Zero or rounded lengths let a shortest walk meet a vertex twice. Then `places` has, for each
    # thread and rank, its last place in a path. They need no clearing, as each is checked.
    places: Any
    may_loop: bool

    @staticmethod
    def of(graph: Graph, workers: int = 1) -> "Unpacker":
        climber = Climber.of(stored_hierarchy(graph), workers, tracing=True)
        facts = weight_facts(graph)
        may_loop = facts.least == 0 or not facts.exact_sums
        places = np.zeros((workers, graph.num_vertices), np.int32) if may_loop else None
        stack = np.empty((3 * workers * climber.stride, 2), np.int32)
        return Unpacker(climber, stack, places, may_loop)

    @func
    def push(self, size: int, end: int, via: int) -> int:
        self.stack[size, 0] = end
        self.stack[size, 1] = via
        return size + 1

    @func
    def push_climbs(self, source: int, target: int, top: int, worker: int) -> int:
        """Stack the way from the source up to `top` and down to the target. Returns its end."""
        climber = self.climber
        hierarchy = self.climber.hierarchy
        ahead = 2 * worker * climber.stride
        behind = (2 * worker + 1) * climber.stride
        size = 3 * worker * climber.stride
        vertex = top
        # The trail gives the way down in walking order, and a stack needs the reverse. So its arcs
        # are counted first, and then placed from the top.
        while vertex != target:
            vertex = climber.trail[behind + hierarchy.tree.depths[vertex], 0]
            size += 1
        place = size
        vertex = top
        while vertex != target:
            at = behind + hierarchy.tree.depths[vertex]
            place -= 1
            vertex = climber.trail[at, 0]
            self.push(place, vertex, hierarchy.down.vias[climber.trail[at, 1]])
        vertex = top
        while vertex != source:
            at = ahead + hierarchy.tree.depths[vertex]
            size = self.push(size, vertex, hierarchy.up.vias[climber.trail[at, 1]])
            vertex = climber.trail[at, 0]
        return size

    @func
    def append(self, path: Ints, begin: int, end: int, rank: int, worker: int) -> int:
        """Add a vertex to the path, cut out the loop that it may close, and return the new end."""
        vertex = self.climber.hierarchy.tree.order[rank]
        if ti.static(self.may_loop):
            before = self.places[worker, rank]
            if begin <= before < end and path[before] == vertex:
                end = before
            self.places[worker, rank] = end
        path[end] = vertex
        return end + 1

    @func
    def route(
        self, source: int, target: int, path: Ints, begin: int, worker: int
    ) -> tuple[float, int]:
        """Write a path from `begin` on, where all vertices would fit. Return its length and end."""
        ranks = self.climber.hierarchy.tree.ranks
        distance, top = self.climber.meet(ranks[source], ranks[target], worker)
        is_whole, end = self.unpack(ranks[source], ranks[target], top, path, begin, worker)
        return ti.select(is_whole, distance, DAMAGED), end

    @func
    def unpack(
        self, source: int, target: int, top: int, path: Ints, begin: int, worker: int
    ) -> tuple[bool, int]:
        """Write the path that the trail has between two ranks. Say if it is whole, and its end."""
        hierarchy = self.climber.hierarchy
        bottom = 3 * worker * self.climber.stride
        tree = hierarchy.tree
        room = tree.order.shape[0] + ti.static(1 if self.may_loop else 0)
        here, is_whole = source, True
        end = begin
        size = bottom
        steps = ti.i64(room) * MOST_DETOUR
        if top != NO_PARENT:
            size = self.push_climbs(here, target, top, worker)
            end = self.append(path, begin, end, here, worker)
        while size > bottom:
            size -= 1
            steps -= 1
            there, via = self.stack[size, 0], self.stack[size, 1]
            # A hierarchy may come from a damaged file, so no via is trusted to stay within bounds.
            sound = (
                steps > 0 and end - begin < room and size + 2 <= bottom + 3 * self.climber.stride
            )
            if sound and via == NO_VIA:
                end = self.append(path, begin, end, there, worker)
                here = there
            elif sound:
                first = hierarchy.down.find(via, tree.depths[here])
                second = hierarchy.up.find(via, tree.depths[there])
                sound = first >= 0 and second >= 0
                if sound:
                    size = self.push(size, there, hierarchy.up.vias[second])
                    size = self.push(size, via, hierarchy.down.vias[first])
            if not sound:
                is_whole = False
                size = bottom
        return is_whole, end

    @func
    def route_one(self, path: Ints, slate: Floats, worker: int) -> None:
        """The slate has the two ends, and gets the distance and the number of vertices."""
        distance, end = self.route(ti.i32(slate[0]), ti.i32(slate[1]), path, 0, worker)
        slate[0], slate[1] = distance, end

    @func
    def route_many(
        self,
        pairs: tuple[Ints, Ints, Floats],
        taken: Ints,
        outbox: Outbox,
        at: Progress,
        worker: int,
    ) -> None:
        sources, targets, distances = ti.static(pairs)
        while (
            at.work_left > 0
            and not at.done
            and outbox.has_room(worker, self.climber.hierarchy.tree.order.shape[0] + 1)
        ):
            # The atomic counter gives each pair to one thread, which alone writes its answer.
            pair = take_next(taken, 1)
            if pair < sources.shape[0]:
                begin = outbox.free_place(worker)
                distance, end = self.route(sources[pair], targets[pair], outbox.keys, begin, worker)
                distances[pair] = distance
                outbox.close(pair, worker, end)
                at.work_left -= PAIR_WORK * self.climber.stride + 4 * (end - begin)
            else:
                at.done = 1


class _OnePathLaunch:
    """One caller's launch for single paths, with its arguments packed beforehand."""

    def __init__(self, graph: Graph) -> None:
        self._path = np.empty(graph.num_vertices + 1, np.int32)
        self._slate = np.empty(2)
        self._run = Launcher(Unpacker.route_one, ALONE, Unpacker.of(graph), self._path, self._slate)

    def route(self, source: int, target: int) -> tuple[float, Ints]:
        self._slate[0], self._slate[1] = source, target
        self._run()
        distance, length = self._slate.tolist()
        require_whole(distance)
        return distance, self._path[: int(length)].copy()


def one_path(graph: Graph, source: int, target: int) -> tuple[float, Ints]:
    return with_borrowed(graph, _OnePathLaunch, lambda launch: launch.route(source, target))


def many_paths(graph: Graph, sources: Ints, targets: Ints) -> tuple[Floats, Ints, Ints]:
    """The distances, where each path starts, and the vertices of all."""
    workers = affordable_workers(graph.num_vertices, len(sources), 8)
    lists = Lists(len(sources), graph.num_vertices + 1, workers)
    taken = np.zeros(1, np.int32)
    distances = np.empty(len(sources))
    with meter.measuring("searching", lambda: int(taken[0]), len(sources)):
        run_in_slices(
            Unpacker.route_many,
            Progress,
            Unpacker.of(graph, workers),
            (sources, targets, distances),
            taken,
            lists.outbox,
            workers=workers,
            between=lists.drain,
        )
    require_whole(distances.min(initial=0))
    offsets, [vertices] = lists.gathered()
    return distances, offsets, vertices


def require_whole(distance: float) -> None:
    if distance == DAMAGED:
        raise ValueError("the graph's hierarchy is corrupt: a shortcut does not unpack")
