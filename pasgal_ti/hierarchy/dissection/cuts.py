"""A least vertex cut between the two ends of a part, along one direction.

The first three tenths of the vertices in that direction are sources, and the last are sinks. Each
vertex carries at most one path, so the most paths from sources to sinks equal the least cut.

Those paths are a matching in a bipartite graph. Every vertex has an entry and an exit, except that
a source has no entry and a sink no exit. An exit can be matched to the entry of a neighbour, or to
its own entry if no path uses the vertex. The matching grows by push-relabel with global relabelling
(Goldberg and Tarjan, 1988): an unmatched exit takes the entry nearest to a free sink, and
displaces the exit that had it. In the end, the entries that can still reach a free sink are the
sinks' side of the cut, whichever maximum matching was found.
"""

import numpy as np

from ...parallel.sweep import Span
from ...runtime import Array, Bundle, Floats, Ints, Variables, checks, func, ti
from .parts import Parts

DIRECTIONS = 4  # These are the two axes, and then the two diagonals.
END_SHARE = 0.3  # Larger ends give better balance and shorter flows, but larger cuts.
RELABEL_SHARE = 0.5  # Labels are made exact again after so many pushes for each vertex.
TURN_WORK = 1 << 22  # After so many arcs a flow pauses, so that Python gets a turn.

SOURCE, MIDDLE, SINK, INNER_SINK = range(4)  # An inner sink has only sinks round it.
FREE = -1
FAR = 1 << 30  # This labels an entry from which no free sink is known to be reachable.
NO_ENTRY = FAR + 1
NOT_BEGUN, DONE = -1, -2


class FlowStates(Bundle):
    """Each array has an entry for each part and direction."""

    states: Ints  # While a flow is under way, this is its number of unmatched exits.
    cut_sizes: Ints
    costs: Floats
    turn_work: int


class _Flow(Variables):
    row: int  # This is the direction, for which each of the cutter's arrays has a row.
    begin: int
    end: int
    unmatched: int
    some_source: int = 0


class Cutter(Bundle):
    parts: Parts
    x: Ints
    y: Ints
    roles: Array
    exit_into: Ints  # This is the exit that each entry is matched to.
    entry_from: Ints  # This is the entry that each exit is matched to.
    labels: Ints  # This is a lower bound on each entry's steps to a free sink.
    queue: Ints
    unmatched: Ints
    in_cut: Array

    @staticmethod
    def of(parts: Parts, x: Ints, y: Ints) -> "Cutter":
        shape = DIRECTIONS, parts.links.num_vertices
        exit_into, entry_from, labels, queue, unmatched = np.empty((5, *shape), np.int32)
        roles, in_cut = np.zeros((2, *shape), np.uint8)
        return Cutter(parts, x, y, roles, exit_into, entry_from, labels, queue, unmatched, in_cut)

    @staticmethod
    def flows_for(is_wanted: Array) -> FlowStates:
        return FlowStates(
            states=np.where(is_wanted.ravel(), NOT_BEGUN, DONE).astype(np.int32),
            cut_sizes=np.zeros(is_wanted.size, np.int32),
            costs=np.full(is_wanted.size, np.inf),
            turn_work=checks.sized(TURN_WORK, 1),
        )

    @func
    def advance(self, flows: FlowStates, span: Span) -> None:
        """Give each flow a turn. The result is the number that need another."""
        offsets = self.parts.links.offsets
        for task in range(span.begin, span.end):
            part = task // DIRECTIONS
            begin, end = self.parts.begins[part], self.parts.ends[part]
            flow = _Flow(task % DIRECTIONS, begin, end, flows.states[task], begin)
            if flow.unmatched == NOT_BEGUN:
                self.choose_ends(flow)
                self.start(flow)
            work = ti.i64(0)
            while flow.unmatched != DONE and work < flows.turn_work:
                while self.roles[flow.row, flow.some_source] != SOURCE:
                    flow.some_source += 1
                self.relabel(flow)
                work += offsets[end] - offsets[begin]
                if self.push(flow) == 0:
                    flows.cut_sizes[task], flows.costs[task] = self.mark_cut(flow)
                    flow.unmatched = DONE
            flows.states[task] = flow.unmatched
            span.result += ti.i64(flow.unmatched != DONE)

    @func
    def choose_ends(self, flow: _Flow) -> None:
        row = flow.row
        keys = self.labels  # The labels are not needed yet.
        along_x = ti.i32(row != 1)
        along_y = ti.select(row == 3, -1, ti.i32(row != 0))
        low, high = FAR, -FAR
        for vertex in range(flow.begin, flow.end):
            key = along_x * self.x[vertex] + along_y * self.y[vertex]
            keys[row, vertex] = key
            low, high = ti.min(low, key), ti.max(high, key)
        size = flow.end - flow.begin
        count = ti.max(ti.i32(END_SHARE * size), 1)
        source_key, source_ties = self.select(flow, count, low, high)
        middle_key, middle_ties = self.select(flow, size - count, low, high)
        for vertex in range(flow.begin, flow.end):
            key = keys[row, vertex]
            source_ties -= ti.i32(key == source_key)
            middle_ties -= ti.i32(key == middle_key)
            past_sources = (key > source_key) | ((key == source_key) & (source_ties < 0))
            past_middle = (key > middle_key) | ((key == middle_key) & (middle_ties < 0))
            self.roles[row, vertex] = ti.u8(ti.i32(past_sources) + ti.i32(past_middle))

    @func
    def select(self, flow: _Flow, count: int, low: int, high: int) -> tuple[int, int]:
        """The greatest of the `count` least keys, and how many of those are equal to it."""
        below = 0
        while low < high:
            middle = low + ((high - low) >> 1)
            found = 0
            for vertex in range(flow.begin, flow.end):
                found += ti.i32(self.labels[flow.row, vertex] <= middle)
            if found < count:
                low, below = middle + 1, found
            else:
                high = middle
        return low, count - below

    @func
    def start(self, flow: _Flow) -> None:
        """No path exists yet. Only the sources and sinks on the border of their end matter."""
        links, row = self.parts.links, flow.row
        flow.unmatched = 0
        for vertex in range(flow.begin, flow.end):
            role = ti.i32(self.roles[row, vertex])
            self.exit_into[row, vertex] = ti.select(role == MIDDLE, vertex, FREE)
            self.entry_from[row, vertex] = ti.select(role == MIDDLE, vertex, FREE)
            if role != MIDDLE:
                on_border = 0
                for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
                    on_border |= ti.i32(ti.min(self.roles[row, links.targets[arc]], SINK) != role)
                self.unmatched[row, flow.begin + flow.unmatched] = vertex
                flow.unmatched += on_border & ti.i32(role == SOURCE)
                if role == SINK and not on_border:
                    self.roles[row, vertex] = ti.u8(INNER_SINK)

    @func
    def relabel(self, flow: _Flow) -> None:
        """Make the labels exact, by a breadth-first search back from the free sinks."""
        links, row = self.parts.links, flow.row
        head, tail = flow.begin, flow.begin
        for vertex in range(flow.begin, flow.end):
            role = self.roles[row, vertex]
            is_free = (role == SINK) & (self.exit_into[row, vertex] == FREE)
            has_entry = (role == SINK) | (role == MIDDLE)
            self.labels[row, vertex] = ti.select(is_free, 0, ti.select(has_entry, FAR, NO_ENTRY))
            self.queue[row, tail] = vertex
            tail += ti.i32(is_free)
        while head < tail:
            vertex = self.queue[row, head]
            head += 1
            label = self.labels[row, vertex] + 1
            tail += self.reach(flow, vertex, label, tail)
            for arc in range(links.offsets[vertex], links.offsets[vertex + 1]):
                tail += self.reach(flow, links.targets[arc], label, tail)

    @func
    def reach(self, flow: _Flow, exit: int, label: int, tail: int) -> int:
        """Label and queue the entry that this exit is matched to. Returns 1 if it is new."""
        entry = self.entry_from[flow.row, exit]
        entry = ti.select(entry == FREE, flow.some_source, entry)  # A source is never labelled.
        known = self.labels[flow.row, entry]
        self.labels[flow.row, entry] = ti.select(known == FAR, label, known)
        self.queue[flow.row, tail] = entry
        return ti.i32(known == FAR)

    @func
    def push(self, flow: _Flow) -> int:
        """Move the unmatched exits on for a while, and return the number of moves."""
        pushes = 0
        while flow.unmatched > 0 and pushes <= RELABEL_SHARE * (flow.end - flow.begin):
            kept = flow.begin
            for place in range(flow.begin, flow.begin + flow.unmatched):
                exit = self.unmatched[flow.row, place]
                entry, label, next_label = self.nearest_entry(flow.row, exit)
                if label < FAR:  # Otherwise this exit can never reach a sink, and is dropped.
                    displaced = self.exit_into[flow.row, entry]
                    self.exit_into[flow.row, entry] = exit
                    self.entry_from[flow.row, exit] = entry
                    self.labels[flow.row, entry] = ti.min(next_label + 1, FAR)
                    pushes += 1
                    if displaced != FREE:
                        self.entry_from[flow.row, displaced] = FREE
                        self.unmatched[flow.row, kept] = displaced
                        kept += 1
            flow.unmatched = kept - flow.begin
        return pushes

    @func
    def nearest_entry(self, row: int, exit: int) -> tuple[int, int, int]:
        """Of the entries that this exit may take: the best, its label, and the next best label."""
        links = self.parts.links
        # With the label in the upper half of a word, a minimum finds both without a branch.
        best = ti.i64(self.labels[row, exit]) << 32 | exit
        second = ti.i64(FAR) << 32
        for arc in range(links.offsets[exit], links.offsets[exit + 1]):
            entry = links.targets[arc]
            offer = ti.i64(self.labels[row, entry]) << 32 | entry
            second = ti.min(second, ti.max(best, offer))
            best = ti.min(best, offer)
        return ti.i32(best), ti.i32(best >> 32), ti.i32(second >> 32)

    @func
    def mark_cut(self, flow: _Flow) -> tuple[int, float]:
        """Return its size, and its cost, which is the size for each pair that it separates."""
        row = flow.row
        size, sinks = 0, 0
        for vertex in range(flow.begin, flow.end):
            role = self.roles[row, vertex]
            is_beyond = (self.labels[row, vertex] < FAR) | (role == INNER_SINK)
            entry = self.entry_from[row, vertex]
            leads_beyond = (entry != FREE) & (self.labels[row, ti.max(entry, flow.begin)] < FAR)
            is_cut = (not is_beyond) & (leads_beyond | (role == SINK))
            self.in_cut[row, vertex] = ti.u8(is_cut)
            size += ti.i32(is_cut)
            sinks += ti.i32(is_beyond)
        sources = flow.end - flow.begin - sinks - size
        return size, size / ((sinks + 1.0) * (sources + 1.0))
