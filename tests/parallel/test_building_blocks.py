"""The building blocks on their own, with workers that hammer the same few words."""

import numpy as np
import pytest
from scipy.sparse import coo_array, csgraph

import pasgal_ti as pg
from pasgal_ti.parallel.chunks import MOST_CHUNK, Chunks
from pasgal_ti.parallel.pair_table import PairTable
from pasgal_ti.parallel.primitives import equals, fill, pack, scan
from pasgal_ti.parallel.sweep import sweep
from pasgal_ti.parallel.union_find import FREE, Forest, UnionFind, _find_least, number_by_first
from pasgal_ti.parallel.words import claim, load, lower, take_next
from pasgal_ti.runtime import func, launch, ti

from ..oracles import by_first
from ..parallel.hammering import meet

pytestmark = pytest.mark.kernels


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
