"""The building blocks on their own, with workers that hammer the same few words."""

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
from pasgal_ti.parallel.chunks import MOST_CHUNK, Chunks
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.parallel.pair_table import PairTable
from pasgal_ti.parallel.primitives import equals, fill, pack, scan
from pasgal_ti.parallel.sweep import sweep
from pasgal_ti.parallel.union_find import FREE, Forest, UnionFind, _find_least, number_by_first
from pasgal_ti.parallel.words import claim, load, lower, mix, take_next
from pasgal_ti.runtime import Bundle, func, launch, meter, ti, usable_cpus

from ..oracles import by_first

pytestmark = pytest.mark.kernels
STEPS, STRIDE = 200_000, 64
needs_two_cpus = pytest.mark.skipif(usable_cpus() < 2, reason="needs two CPUs")


@func
def meet(gate, count: int):
    """Wait, but not for ever, until `count` have come, so that workers act at the same moment."""
    ti.atomic_add(gate[0], 1)
    for _ in range(2000):
        if load(gate, 0) >= count:
            break


@func
def abreast(step, arguments, count: int, gate, worker: int):
    """Both workers call `step(*arguments, i, worker)` for each i, at about the same moment."""
    for i in range(count):
        if i % STRIDE == 0:
            meet(gate, 2 * (i // STRIDE + 1))
        step(*arguments, i, worker)


def together(step, *arguments, count=STEPS):
    launch(abreast, 2, step, arguments, count, np.zeros(1, np.int64))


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


@func
def lower_all(word, wins, gate, worker: int):
    meet(gate, wins.shape[0])
    for _ in range(1_000_000):
        offer = load(word, 0) - 1
        wins[worker, 0] += ti.i32(offer < lower(word, 0, offer, 0))


def test_each_step_down_has_one_winner(threads):
    word, wins = np.zeros(1, np.int64), np.zeros((threads, 32), np.int32)
    launch(lower_all, threads, word, wins, np.zeros(1, np.int64))
    assert wins.sum() == -word[0]


@func
def add_pairs(table, words, fresh, gate, worker: int):
    for i in range(words.shape[1]):
        if i % 16 == 0:
            meet(gate, words.shape[0] * (i // 16 + 1))
        fresh[worker, i] = table.add(words[worker, i])


@func
def look_up(table, words, held, worker: int):
    for i in range(words.shape[0]):
        held[i] = ti.i32(table.holds(words[i]))


def test_the_pair_table_is_a_set(threads):
    random = np.random.default_rng(1)
    for _ in range(150):
        words = random.integers(0, 600, (threads, 256 // threads))
        table, fresh = PairTable.over(np.empty(256, np.int64)), np.zeros(words.shape, np.int32)
        launch(add_pairs, threads, table, words, fresh, np.zeros(1, np.int64))
        assert sorted(table.slots[table.slots >= 0]) == sorted(set(words.ravel()))
        assert set(words[fresh > 0]) == set(words.ravel())
        held = np.zeros(600, np.int32)
        launch(look_up, 1, table, np.arange(600), held)
        assert set(np.flatnonzero(held)) == set(words.ravel())
    launch(add_pairs, threads, table, words + 1000, fresh, np.zeros(1, np.int64))
    assert table.overflowed


@func
def unite_all(sets, sources, targets, gate, worker: int):
    for i in range(sources.shape[1]):
        if i % 8 == 0:
            meet(gate, sources.shape[0] * (i // 8 + 1))
        sets.unite(sources[worker, i], targets[worker, i])


@pytest.mark.parametrize("recording", [False, True], ids=["labels", "forest"])
def test_union_find_when_all_link_the_same_roots(threads, recording):
    count = 4000 if threads > 2 else 100_000
    size = count * (threads + 1)
    sources = np.tile(np.arange(size - count, size, dtype=np.int32), (threads, 1))
    targets = np.arange(count * threads, dtype=np.int32).reshape(threads, count)
    parents, ends = np.arange(size, dtype=np.int32), np.full(2 * size, FREE, np.int32)
    sets = Forest(parents, ends) if recording else UnionFind(parents)
    launch(unite_all, threads, sets, sources, targets, np.zeros(1, np.int64))
    np.testing.assert_array_equal(sets.labels(), np.arange(size) % count)
    if recording:
        u, v = ends.reshape(-1, 2)[ends[::2] != FREE].T
        forest = coo_array((np.ones(len(u)), (u, v)), shape=(size, size))
        assert (len(u), csgraph.connected_components(forest)[0]) == (size - count, count)


@func
def count_runs(runs, span):
    ti.atomic_add(runs[span.index], 1)
    span.result = ti.i64(span.end - span.begin)


def test_a_sweep_runs_each_chunk_once(threads):
    bounds = np.arange(400_001, dtype=np.int32)
    runs = np.zeros(400_000, np.int32)
    assert sweep(count_runs, Chunks(bounds, bounds.astype(np.int64) * 40), runs).sum() == 400_000
    assert (runs == 1).all()


@pytest.mark.parametrize(
    ("count", "lengths"), [(0, []), (3, [1, 1, 1]), (24, [4, 4, 4, 3, 2, 1, 1, 1, 1, 1, 1, 1])]
)
def test_tapered_chunks_shrink_towards_the_end(count, lengths):
    pg.set_num_threads(2)
    chunks = Chunks.at(np.arange(count + 1, dtype=np.int32), 10).tapered(4)
    assert np.diff(chunks.bounds).tolist() == lengths
    assert np.array_equal(chunks.work, 10 * chunks.bounds)


@pytest.mark.parametrize("workers", [1, 2, 96])
@pytest.mark.parametrize("size", [0, 1, 31, 8191, 1_000_003, 400_000_007])
@pytest.mark.parametrize(("cost", "multiple"), [(1, 1), (4, 32), (1 << 17, 1), (1 << 20, 16)])
def test_even_chunks_cover_their_range_in_small_whole_multiples(workers, size, cost, multiple):
    pg.set_num_threads(workers)
    size = size if cost < 100 else size % 10_000
    chunks = Chunks.even(size, cost, multiple)
    assert (chunks.bounds[0], chunks.bounds[-1]) == (0, size)
    assert (np.diff(chunks.bounds) > 0).all()
    assert not (chunks.bounds[:-1] % multiple).any()
    assert chunks.largest_work == np.diff(chunks.work).max(initial=0)
    assert chunks.largest_work <= 2 * MOST_CHUNK + cost * multiple


@pytest.mark.parametrize("workers", [2, 5])
def test_a_long_sweep_ends_in_a_small_chunk_for_each_worker(workers):
    pg.set_num_threads(workers)
    offsets = np.arange(0, 24_000_001, 6, dtype=np.int32)
    for chunks in (Chunks.even(24_000_000), Chunks.of_rows(offsets)):
        assert np.diff(chunks.work)[-workers:].max() * 6 < chunks.largest_work


@pytest.mark.parametrize("size", [0, 1, 33, 100_003])
def test_scan_pack_and_fill(size, threads, buffers):
    values = np.random.default_rng(size).integers(0, 4, size).astype(np.int32)
    sums = np.empty(size, np.int32)
    assert scan(values, sums) == values.sum()
    np.testing.assert_array_equal(sums, np.cumsum(values) - values)
    np.testing.assert_array_equal(pack(equals, size, values, 2), np.flatnonzero(values == 2))
    items = np.arange(size, dtype=np.int32)[::-1].copy()
    np.testing.assert_array_equal(pack(equals, items, values, 2), items[values[items] == 2])
    assert (fill(np.empty(size, np.uint64), 2**64 - 3) == 2**64 - 3).all()
    names = values % max(size, 1)
    assert number_by_first(names.copy()).tolist() == by_first(names)


def test_groups_are_numbered_by_their_first_member_when_all_chunks_meet_them_at_once():
    size = 1 << 16
    halves = Chunks(np.arange(3, dtype=np.int32) * size, np.arange(3))
    names = np.tile(np.arange(size, dtype=np.int32), 2)
    for _ in range(300):
        # The worker that is behind writes less, so it catches up and then runs abreast.
        least = np.full(size, 2 * size, np.int32)
        sweep(_find_least, halves, names, least)
        np.testing.assert_array_equal(least, np.arange(size))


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


@func
def claim_all(words, wins, gate, worker: int):
    for i in range(words.shape[0]):
        if i % 64 == 0:
            meet(gate, wins.shape[0] * (i // 64 + 1))
        if claim(words, i):
            words[i] = ti.u32(worker)
            wins[worker, 0] += 1


def test_each_claim_has_one_winner(threads):
    words, wins = np.full(200_000, 2**32 - 1, np.uint32), np.zeros((threads, 32), np.int32)
    launch(claim_all, threads, words, wins, np.zeros(1, np.int64))
    np.testing.assert_array_equal(wins[:, 0], np.bincount(words, minlength=threads))


@func
def take_jobs(taken, jobs, gate, worker: int):
    meet(gate, 2)
    for i in range(jobs.shape[1]):
        jobs[worker, i] = take_next(taken, 2)


def test_each_job_is_taken_once():
    jobs = np.zeros((2, 1_000_000), np.int32)
    launch(take_jobs, 2, np.zeros(1, np.int32), jobs, np.zeros(1, np.int64))
    np.testing.assert_array_equal(np.sort(jobs, None), 2 * np.arange(jobs.size))
