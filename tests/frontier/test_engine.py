"""The parts of the engine on their own, with workers that hammer the same few words."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import coo_array, csgraph

import pasgal_ti as pg
from pasgal_ti.frontier import hash_bag, rounds
from pasgal_ti.frontier.hash_bag import HashBag
from pasgal_ti.frontier.rounds import Team
from pasgal_ti.frontier.rows import Rows
from pasgal_ti.frontier.rules import Lowering, Rules, Task
from pasgal_ti.frontier.runs import RESERVED, Frontier
from pasgal_ti.frontier.search import Search
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.parallel.words import load, mix
from pasgal_ti.runtime import Bundle, func, launch, meter, ti

from ..parallel.hammering import STEPS, meet, needs_two_cpus, together

pytestmark = pytest.mark.kernels


class Ledger(Bundle):
    """A job whose round r has `sizes[r]` tasks. It notes who ran what, and what was open."""

    sizes: np.ndarray
    runs: np.ndarray
    by_worker: np.ndarray
    state: np.ndarray  # the round, tasks finished in it, rounds opened too early

    @func
    def run_task(self, team, task: int, worker: int):
        ti.atomic_add(self.runs[self.state[0], task], 1)
        self.by_worker[worker] += 1
        ti.atomic_add(self.state[1], 1)
        return 1

    @func
    def next_round(self):
        self.state[2] += ti.i32(self.state[1] != self.sizes[self.state[0]])
        self.state[0] += 1
        self.state[1] = 0
        return self.sizes[self.state[0]]


def run_ledger(workers, count):
    sizes = np.append(np.random.default_rng(0).integers(1, 9, count), 0).astype(np.int32)
    runs = np.zeros((len(sizes), 8), np.int32)
    job = Ledger(sizes, runs, np.zeros(workers, np.int32), np.zeros(3, np.int32))
    team, launches = Team.of(workers), 0
    team.start(sizes[0])
    while not team.finished:
        team.advance(job)
        launches += 1
        assert launches < 5000
    np.testing.assert_array_equal(runs, np.arange(8) < sizes[:, None])
    assert job.state[2] == 0
    return job, launches


def test_the_round_loop_runs_each_task_once_and_in_its_round(threads, usual_buffers):
    run_ledger(threads, 200_000)


@needs_two_cpus
def test_two_workers_really_take_tasks(usual_buffers):
    # On a busy machine, one may be kept off its CPU for a whole run.
    assert any(run_ledger(2, 200_000)[0].by_worker.min() > 0 for _ in range(20))


def test_a_long_job_returns_to_python_and_resumes(contention):
    assert run_ledger(5, 20_000)[1] > 5


def test_workers_beyond_the_pool_hold_nobody_up():
    run_ledger(200, 2000)


class SlowThenWide(Bundle):
    """One task that lasts until the other worker has left, then a round of two."""

    seen: np.ndarray

    @func
    def run_task(self, team, task: int, worker: int):
        if self.seen[0] == 0:
            for _ in range(200_000_000):
                if load(team.words, rounds.ABSENT) > 0:
                    break
        return 2 * rounds.RECALL_WORK

    @func
    def next_round(self):
        self.seen[0] += 1
        return ti.select(self.seen[0] == 1, 2, 0)


def test_an_idle_worker_leaves_and_is_called_back(usual_buffers):
    team, job = Team.of(2), SlowThenWide(np.zeros(1, np.int32))
    team.start(1)
    team.advance(job)
    assert (team.words[rounds.ABSENT], team.finished) == (1, False)
    team.advance(job)
    assert team.finished


@func
def insert_all(bag, count: int, workers: int, spread: int, gate, worker: int):
    meet(gate, workers)
    for i in range(count):
        entry = ti.i64(i) * workers + worker
        bag.insert(entry, mix(entry % spread))


@func
def drain(bag, out, count, worker: int):
    count[0] = bag.drain(out)


def drained(bag, capacity):
    out, count = np.empty(capacity + 1, np.int64), np.zeros(1, np.int32)
    launch(drain, 1, bag, out, count)
    return np.sort(out[: count[0]])


@pytest.mark.parametrize("spread", [3, 2**30], ids=["colliding", "hashed"])
def test_the_hash_bag_loses_and_repeats_nothing(threads, spread):
    each = 3000
    bag = HashBag.holding(each * threads)
    for _ in range(10):
        launch(insert_all, threads, bag, each, threads, spread, np.zeros(1, np.int64))
        np.testing.assert_array_equal(drained(bag, each * threads), np.arange(each * threads))
    assert len(drained(bag, 1)) == 0


@pytest.mark.parametrize("count", [10, 1000, 100_000])
def test_the_hash_bag_uses_slots_in_proportion_to_its_content(count, usual_buffers):
    bag = HashBag.holding(1_000_000)
    launch(insert_all, 2, bag, count // 2, 2, 2**30, np.zeros(1, np.int64))
    used = bag.first * ((2 << bag.words[hash_bag.LEVEL]) - 1)
    assert 1.2 * count < used <= max(bag.first, 10 * count)
    assert (bag.slots[used:] == hash_bag.EMPTY).all()
    np.testing.assert_array_equal(drained(bag.grown(4_000_000), count), np.arange(count))


@func
def climb(bag, falls, gate, worker: int):
    meet(gate, falls.shape[0])
    for _ in range(1_000_000):
        level = ti.i32(load(bag.words, hash_bag.LEVEL))
        bag.move_on(level + 3 * worker)
        falls[worker, 0] += ti.i32(load(bag.words, hash_bag.LEVEL) <= level + 3 * worker)


def test_the_hash_bags_level_never_falls(threads):
    bag, falls = replace(HashBag.holding(1), last_level=2**30), np.zeros((threads, 32), np.int32)
    launch(climb, threads, bag, falls, np.zeros(1, np.int64))
    assert not falls.any()


@func
def reserve_all(frontier, starts, gate, worker: int):
    meet(gate, starts.shape[0])
    for i in range(starts.shape[1]):
        starts[worker, i] = frontier.reserve(3, 1)


def test_reservations_in_the_frontier_never_overlap(threads):
    frontier, starts = Frontier.empty(np.int32, 64, 0, 0), np.zeros((threads, 300_000), np.int32)
    launch(reserve_all, threads, frontier, starts, np.zeros(1, np.int64))
    np.testing.assert_array_equal(np.sort(starts.ravel()), 3 * np.arange(starts.size))
    assert frontier.words[RESERVED] == (starts.size << 32) + 3 * starts.size


class CountArrivals(Rules):
    arrivals: np.ndarray

    @func
    def admits(self, label: int, target: int):
        return True

    @func
    def follow(self, label: int, target: int, task):
        return ti.atomic_add(self.arrivals[target], 1) == 0


@pytest.mark.parametrize(("tau", "run_length"), [(1, 1), (1, None), (5, 3), (None, None)])
def test_local_searches_follow_each_arc_once(tau, run_length, threads, buffers):
    rows = pg.generate("rmat,scale=13,directed=0")._rows
    start = int(np.diff(rows.offsets).argmax())
    matrix = coo_array((np.ones(rows.num_arcs), (rows.sources(), rows.targets)), shape=(8192, 8192))
    reached = np.isin(np.arange(8192), csgraph.breadth_first_order(matrix, start)[0])
    rules = CountArrivals((np.arange(8192) == start).astype(np.int32))
    search = Search(Rows(rows), rules, tau=tau, run_length=run_length)
    search.seed(np.array([start], np.int32))
    assert search.run()
    rules.arrivals[start] -= 1
    np.testing.assert_array_equal(rules.arrivals, np.diff(rows.offsets) * reached)


@pytest.mark.parametrize("tau", [1, 10, 1000])
def test_tau_bounds_a_local_search(tau):
    size = 5000
    offsets = np.minimum(np.arange(size + 1), size - 1).astype(np.int32)
    path = Csr(offsets, np.arange(1, size, dtype=np.int32))
    search = Search(Rows(path), CountArrivals(np.zeros(size, np.int32)), tau=tau)
    search.seed(np.zeros(1, np.int32))
    with meter.counting() as counts:
        search.run()
    assert (counts.rounds, counts.visits) == (size // tau, size)


@func
def mend_either(rules, labels, i: int, worker: int):
    rules.mend(i, labels[worker])


@func
def follow_either(rules, labels, i: int, worker: int):
    rules.follow(labels[worker], i, Task(0, labels[0]))


@pytest.mark.parametrize("step", [mend_either, follow_either])
@pytest.mark.parametrize("dtype", [np.uint32, np.float64])
def test_of_two_careful_stores_the_lesser_stays(step, dtype):
    words = np.full(STEPS, 99, dtype)
    together(step, Lowering(words, np.inf), np.array([3, 5], dtype))
    assert (words == 3).all()
