"""The frontier of a search: runs of items, collected in a hash bag and shared out by weight.

The paper's bag holds single vertices. Hashing those would scatter neighbours over tasks, so this
one holds runs: items that one task found together. An item weighs one more than its degree. Opening
a round lines the runs up, and each task takes a stretch of that line of equal weight. So the cost
of opening follows the number of runs, not of items.
"""

from dataclasses import replace

import numpy as np

from ..parallel.words import LINE, load, mix
from ..runtime import Bundle, Longs, func, memory, ti
from .arcs import Arcs
from .hash_bag import HashBag
from .items import ItemList

# These are the places in `Frontier.words`. RESERVED counts the next round's runs in its upper half,
# and their items in its lower half. It has a cache line to itself, since tasks contend for it.
RESERVED = 0
# The others describe the current round: the half of `items` that it reads, its numbers of runs and
# of items, its weight, the weight of one task, its number of tasks, and its mode (see `pacing`).
SIDE, RUN_COUNT, SIZE, WEIGHT, GRAIN, TASKS, MODE = range(LINE, LINE + 7)

# A run is one word: where it starts, its length (0 for a hub), and the mean weight of its items.
START_SHIFT, LENGTH_SHIFT = 32, 16
FIELD = 0xFFFF
LOW_HALF = 0x7FFFFFFF
# A task's border may move by this share of its weight to meet the end of a run. More leaves workers
# idle, and less mingles their regions of the graph.
SLACK = 0.3


class Frontier(Bundle):
    """The frontiers of this round and the next.

    `items` has two halves: one is read in this round while the other is written for the next. Once
    the frontier is `crowded`, it can still take `spare_items` in `spare_runs`, which is all that
    the running tasks may yet add.
    """

    items: ItemList
    bag: HashBag
    runs: Longs
    # This is the total weight up to and including each run.
    run_ends: Longs
    words: Longs
    spare_items: int
    spare_runs: int

    @staticmethod
    def empty(label_type: type, room: int, spare_items: int, spare_runs: int) -> "Frontier":
        runs = spare_runs + 1 + room // 64
        return Frontier(
            items=ItemList.empty(2 * (room + spare_items), label_type),
            bag=HashBag.holding(runs),
            runs=np.empty(runs + 1, np.int64),
            run_ends=np.empty(runs + 1, np.int64),
            words=np.zeros(2 * LINE, np.int64),
            spare_items=spare_items,
            spare_runs=spare_runs,
        )

    @property
    def room(self) -> int:
        """The number of items that each half can hold."""
        return self.items.vertices.shape[0] >> 1

    @property
    def current(self) -> ItemList:
        start = self.words[SIDE] * self.room
        return self.items[start : start + self.words[SIZE]]

    @property
    def listed(self) -> int:
        """The number of items written for the next round so far."""
        return int(self.words[RESERVED]) & LOW_HALF

    def seeded(self, seeds: ItemList, mean_weight: int) -> "Frontier":
        """Start from `seeds`, in place of whatever the last opened round held."""
        starts = np.arange(0, len(seeds), FIELD, dtype=np.int64)
        self.words[SIZE] = self.words[RUN_COUNT] = 0
        frontier = self._with_room(len(seeds), len(starts))
        lengths = np.minimum(len(seeds) - starts, FIELD)
        weight = min(mean_weight, FIELD)
        frontier.items.write(self.words[SIDE] * frontier.room, seeds)
        frontier.runs[: len(starts)] = starts << START_SHIFT | lengths << LENGTH_SHIFT | weight
        frontier.run_ends[: len(starts)] = (starts + lengths) * weight
        self.words[RUN_COUNT] = len(starts)
        self.words[SIZE] = len(seeds)
        self.words[WEIGHT] = len(seeds) * weight
        return frontier

    def uncrowded(self) -> "Frontier":
        """Return this frontier, or a larger copy if it is crowded, even in a paused round."""
        runs, items = divmod(int(self.words[RESERVED]), 1 << START_SHIFT)
        return self._with_room(items, runs)

    def _with_room(self, items: int, runs: int) -> "Frontier":
        grown = self
        if items + self.spare_items > self.room:
            room = items * 3 // 2 + self.spare_items
            memory.require_indexable(2 * room, "frontier entries")
            grown = replace(grown, items=ItemList.empty(2 * room, self.items.labels.dtype))
            side = int(self.words[SIDE])
            written = self.items[(1 - side) * self.room :][: self.listed]
            grown.items.write(side * room, self.current)
            grown.items.write((1 - side) * room, written)
        if runs + self.spare_runs >= len(self.runs):
            capacity = 2 * (runs + self.spare_runs)
            grown = replace(
                grown,
                bag=self.bag.grown(capacity),
                runs=np.resize(self.runs, capacity + 1),
                run_ends=np.resize(self.run_ends, capacity + 1),
            )
        return grown

    @func
    def crowded(self) -> bool:
        """Whether only the spare room is left, so that tasks must end until it is enlarged."""
        reserved = load(self.words, RESERVED)
        items_short = (reserved & LOW_HALF) + self.spare_items > self.room
        return items_short or (reserved >> START_SHIFT) + self.spare_runs >= self.runs.shape[0]

    @func
    def reserve(self, items: int, runs: int) -> int:
        """Claim room in the next round's half, and return where it starts.

        One atomic addition claims both the items and the runs, so no two claims overlap.
        """
        before = ti.atomic_add(self.words[RESERVED], (ti.i64(runs) << START_SHIFT) + items)
        return ti.i32(before & LOW_HALF)

    @func
    def half(self, ahead: int) -> int:
        """Return where this round's items start, or with `ahead` 1, the next round's."""
        return ti.i32((self.words[SIDE] ^ ahead) * self.room)

    @func
    def add_run(self, start: int, length: int, weight: int, task: int, only_run: int) -> None:
        """Put a run of this total weight into the bag. `only_run` says its task has no other."""
        mean = ti.min((weight + length - 1) // ti.max(length, 1), FIELD)
        run = ti.i64(start) << START_SHIFT | ti.i64(length) << LENGTH_SHIFT | mean
        place = mix(run)
        if only_run:
            place = self.place_of(task)
        self.bag.insert(run, place)

    @func
    def place_of(self, task: int) -> int:
        """Return the hash that puts task i of n at i / n of the bag, beside its neighbours."""
        share = (ti.u64(task) << 32) // ti.u64(self.words[TASKS])
        return share << 32

    @func
    def turn(self) -> int:
        """Swap the halves, and return the new frontier's number of runs. No task may be running."""
        self.words[SIDE] = 1 - self.words[SIDE]
        self.words[SIZE] = self.words[RESERVED] & LOW_HALF
        self.words[RESERVED] = 0
        self.words[RUN_COUNT] = self.bag.drain(self.runs)
        return ti.i32(self.words[RUN_COUNT])

    @func
    def run_start(self, run: int) -> int:
        return self.half(0) + ti.i32(self.runs[run] >> START_SHIFT)

    @func
    def run_length(self, run: int) -> int:
        return ti.i32(self.runs[run] >> LENGTH_SHIFT) & FIELD

    @func
    def mean_weight(self, run: int) -> int:
        return ti.i32(self.runs[run]) & FIELD

    @func
    def run_weight(self, arcs: Arcs, run: int) -> int:
        """Return the number of arcs and vertices in a run. A hub's run weighs its degree."""
        weight = ti.i64(self.run_length(run)) * self.mean_weight(run)
        if weight == 0:
            weight = ti.i64(arcs.degree(self.items.vertices[self.run_start(run)]))
        return weight

    @func
    def least_item_weight(self, run: int) -> int:
        """Return the weight for which a stretch of the run brings at most one item."""
        return ti.select(self.run_length(run) == 0, 1, self.mean_weight(run))

    @func
    def run_at(self, weight: int) -> int:
        """Return the run in which the line's running weight passes `weight`."""
        low, high = 0, ti.i32(self.words[RUN_COUNT]) - 1
        while low < high:
            middle = (low + high) >> 1
            if self.run_ends[middle] > weight:
                high = middle
            else:
                low = middle + 1
        return low

    @func
    def start_of(self, task: int, workers: int) -> int:
        """Return the weight at which a task's stretch of the line begins.

        With few tasks, that is the end of a run if one is near. Items that pass to another worker
        lie anywhere in the first one's region, and all that grows from them then shares cache lines
        with it.
        """
        at = ti.min(task * self.words[GRAIN], self.words[WEIGHT])
        if self.words[TASKS] <= workers and 0 < at < self.words[WEIGHT]:
            run = self.run_at(at)
            begin = ti.select(run > 0, self.run_ends[ti.max(run - 1, 0)], 0)
            end = self.run_ends[run]
            nearest = ti.select(at - begin < end - at, begin, end)
            if ti.abs(nearest - at) < SLACK * self.words[GRAIN]:
                at = nearest
        return at
