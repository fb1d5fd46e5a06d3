"""The algorithms' own lock-free steps, with two workers held abreast on the same words."""

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.connectivity.bcc.euler_tour import NONE, RootedForest, _Tour
from pasgal_ti.connectivity.bcc.ranking import rank
from pasgal_ti.connectivity.edge_components.cuts import Cuts
from pasgal_ti.connectivity.forest.rounds import NO_SLOT, NOTHING, Keys, Rounds
from pasgal_ti.connectivity.kcore.peeling import Peeling
from pasgal_ti.connectivity.scc.batches import _split
from pasgal_ti.connectivity.scc.state import SETTLED, Components, Subproblems
from pasgal_ti.connectivity.toposort.peeling import Freeing, in_degrees
from pasgal_ti.frontier import search
from pasgal_ti.frontier.rules import Task
from pasgal_ti.graph.id_table import EMPTY, IdTable
from pasgal_ti.graph.weights import Lengths
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.parallel.pair_table import PairTable
from pasgal_ti.parallel.sweep import Span
from pasgal_ti.runtime import func, ti
from pasgal_ti.search.parents import _Adoption, _Arcs

from ..oracles import check
from ..parallel.hammering import STEPS, together

pytestmark = pytest.mark.kernels


@func
def adopt(rules, taken, i: int, worker: int):
    taken[worker, i] = rules.follow(worker, i, Task(0, 0))


def test_a_vertex_gets_one_parent_and_keeps_it():
    parents, taken = np.full(STEPS, 2**32 - 1, np.uint32), np.zeros((2, STEPS), np.int32)
    arcs = _Arcs(Lengths.ones(), np.zeros(1), np.inf)
    together(adopt, _Adoption(arcs=arcs, parents=parents, nearest=None, several=False), taken)
    np.testing.assert_array_equal(taken, parents == np.arange(2)[:, None])


@func
def peel(rules, taken, i: int, worker: int):
    for _ in range(2):
        taken[worker, i] += ti.i32(rules.follow(0, i, Task(0, 0)))


def test_one_worker_brings_a_degree_down_to_k_and_none_below():
    degrees, taken = np.full(STEPS, 7, np.int32), np.zeros((2, STEPS), np.int32)
    together(peel, Peeling(degrees, 5), taken)
    assert (degrees == 5).all()
    assert (taken.sum(axis=0) == 1).all()


@pytest.mark.parametrize(("problem", "unit"), [("bfs", 1), ("sssp", 1), ("sssp", 0.1)])
def test_what_racing_tasks_lose_is_mended(problem, unit, usual_buffers, monkeypatch):
    """Layers so narrow that both tasks keep lowering the same few words."""
    monkeypatch.setattr(search, "TASK_COST", 0)
    monkeypatch.setattr(search, "LEAST_GRAIN", 1)
    random, size = np.random.default_rng(0), 30_000
    sources = np.arange(size).repeat(3)
    targets = np.minimum(sources + random.integers(1, 40, len(sources)), size - 1)
    graph = pg.Graph.from_edges(sources, targets, unit * random.integers(1, 1000, len(sources)))
    method = {"bfs": "vgc", "sssp": "delta"}[problem]
    expected = check(problem, graph, method, 0).distances
    for _ in range(100):
        found = pg.registry.solve(problem, graph, method, source=0).distances
        np.testing.assert_array_equal(found, expected)


@func
def chain(tour, earliest, latest, i: int, worker: int):
    tour.chain(2 * i + worker, earliest, latest)


def test_half_edges_of_one_vertex_form_one_list():
    tour = _Tour(np.zeros(2 * STEPS, np.int32), np.zeros(2 * STEPS, np.int32))
    earliest, latest = np.full(1, NONE, np.int32), np.full(1, NONE, np.int32)
    together(chain, tour, earliest, latest)
    np.testing.assert_array_equal(np.sort([*tour.links, latest[0]])[:-1], np.arange(2 * STEPS))


def test_long_walks_get_legs_of_their_own(contention):
    size = 1 << 19
    order = np.random.default_rng(0).permutation(size).astype(np.int32)
    order = np.roll(order, -int(np.flatnonzero(order == 0)[0]))
    for _ in range(10):
        links = np.empty(size, np.int32)
        links[order] = np.roll(order, -1)
        legs = rank(links)
        places = legs.starts[links >> legs.step_bits] + (links & (1 << legs.step_bits) - 1)
        np.testing.assert_array_equal(places[order], np.arange(size))


@func
def split(found, parts, table, other, i: int, worker: int):
    slot = 2 * i + worker
    _split(found, parts, table, other, 1, Span(0, slot, slot + 1, ti.i64(0)))


@func
def add_pair(table, pairs, i: int, worker: int):
    table.add(pairs[2 * i + worker])


@pytest.mark.parametrize("both_ways", [False, True])
def test_sources_that_reach_one_vertex_all_count(both_ways):
    pairs = np.tile([1, 2], STEPS) << 32 | np.repeat(np.arange(STEPS), 2)
    rows, other = pg.generate("path,n=2")._rows, PairTable.over(np.empty(4 * STEPS, np.int64))
    together(add_pair, other, pairs, count=STEPS * both_ways)
    found, parts = (
        Components(rows, rows, np.zeros(STEPS, np.uint32)),
        Subproblems(np.zeros(STEPS, np.int32), True),
    )
    together(split, found, parts, PairTable(pairs, np.zeros(1, np.int32)), other)
    assert (found.words == (SETTLED | 2) * both_ways).all()
    assert (parts.numbers == parts.numbers[0]).all()


@func
def free(rules, taken, i: int, worker: int):
    taken[worker, i] = rules.follow(5 + worker, i, Task(0, 0))


def test_one_worker_frees_a_vertex_at_the_greater_level():
    rules = Freeing(np.full(STEPS, 2, np.int32), np.zeros(STEPS, np.int32))
    together(free, rules, taken := np.zeros((2, STEPS), np.int32))
    assert (taken.sum(axis=0) == 1).all()
    assert (rules.levels == 6).all()


def test_in_arcs_of_one_vertex_all_count(contention):
    rows = Csr(np.arange(10 * STEPS + 1, dtype=np.int32), np.zeros(10 * STEPS, np.int32))
    assert in_degrees(rows)[0] == 10 * STEPS


@func
def offer_edge(rounds, step, i: int, worker: int):
    slot = 2 * i + worker
    step(rounds, Span(slot, slot, slot + 1, ti.i64(0)))


@func
def offer_one(rounds, span):
    rounds.offer(span.end, span)


def test_a_component_keeps_the_lightest_and_then_the_earliest_edge():
    slots = np.arange(2 * STEPS, dtype=np.int32)
    edges, unused = np.column_stack([slots // 2, slots // 2, slots]).ravel(), np.zeros(1, np.int32)
    rounds = Rounds(
        Csr(np.arange(2 * STEPS + 1, dtype=np.int32), unused),
        Keys(slots.astype(np.int64) % 2, False, True, 0),
        *(None, None, None, np.full(STEPS, NOTHING), np.full(STEPS, NO_SLOT, np.int32)),
        *(edges, np.ones(2 * STEPS, np.int32)),
    )
    together(offer_edge, rounds, offer_one)
    assert not rounds.least.any()
    rounds.keys.words[:] = 0
    together(offer_edge, rounds, Rounds.break_ties)
    np.testing.assert_array_equal(rounds.slots, slots[::2])


@func
def mark_subtree(cuts, i: int, worker: int):
    cuts.add_to_subtree(i, (ti.u64(1 + worker), ti.u64(1 + worker)))


def test_marks_on_one_subtree_all_count():
    places, sums = 2 * np.arange(STEPS, dtype=np.int32), np.zeros((2 * STEPS, 2), np.uint64)
    together(
        mark_subtree, Cuts(None, RootedForest(None, places, places.copy()), None, sums, *[None] * 3)
    )
    assert (sums == 3).all()


@func
def insert_id(table, i: int, worker: int):
    table._insert(Span(0, 2 * i + worker, 2 * i + worker + 1, ti.i64(0)))


def test_ids_that_want_one_slot_all_get_one():
    table = IdTable(np.arange(STEPS).repeat(2), np.full(8 * STEPS, EMPTY, np.int32))
    together(insert_id, table)
    np.testing.assert_array_equal(np.sort(table.slots)[: 2 * STEPS], np.arange(2 * STEPS))
