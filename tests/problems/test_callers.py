"""Calls from several Python threads overlap, and share graphs."""

import itertools
import os
import signal
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

import pasgal_ti as pg
from pasgal_ti.graph.inner import scratch_for, with_borrowed
from pasgal_ti.registry import catalogue
from pasgal_ti.runtime import meter, threads
from pasgal_ti.runtime.once import once

from ..conftest import MANY_THREADS
from .callers import PATIENCE, at_once, check_callers

ROAD = "road,n=1500"
COUNTS = 1, MANY_THREADS, 2
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


class Gate:
    """Holds the thread of a job where it calls the gate, until the `with` block ends."""

    def __init__(self, job):
        self._job, self._reached, self._open = job, threading.Event(), threading.Event()

    def __call__(self, *ignored):
        self._reached.set()
        assert self._open.wait(2 * PATIENCE)

    def __enter__(self):
        self._pool = ThreadPoolExecutor(1)
        self.held = self._pool.submit(self._job, self)
        assert self._reached.wait(PATIENCE)
        return self

    def __exit__(self, *error):
        self._open.set()
        self._pool.shutdown()


def our_methods(problem):
    names = pg.registry.methods(problem)
    return ["auto", *(name for name in names if not pg.registry.get(problem, name).requires)]


def succeeds_in_a_child(job):
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(PATIENCE)
            os._exit(0 if job() else 1)
        finally:
            os._exit(2)
    return os.waitpid(child, 0)[1] == 0


@pytest.mark.parametrize("problem", pg.registry.problems())
@pytest.mark.slow
def test_callers_share_a_graph_while_the_number_of_workers_changes(problem, contention):
    calls = [(problem, method, seed) for method in our_methods(problem) for seed in range(2)]
    assert check_callers(pg.generate("road,n=400"), calls, COUNTS) >= 4


def test_callers_of_all_problems_share_a_graph():
    calls = [(problem, "auto", 0) for problem in pg.registry.problems()]
    assert check_callers(pg.generate(ROAD), calls, COUNTS) == len(calls)


@pytest.mark.parametrize("method", ["bidirectional", "hierarchy"])
def test_many_routes_at_once(method):
    graph = pg.generate(ROAD)
    expected = dijkstra(graph.to_scipy(), indices=range(4))[:, ::15]

    def routes(source):
        targets = range(0, graph.num_vertices, 15)
        return [pg.shortest_path(graph, source, t, method=method).distance for t in targets]

    assert np.array_equal(at_once([partial(routes, source) for source in range(4)]), expected)


def test_a_call_looks_up_its_workers_once(monkeypatch, contention):
    graph = pg.generate(ROAD)
    ranked, acyclic = graph.with_hierarchy(), pg.generate("dag,n=400")
    ends, weights = graph.edges(), graph.edge_weights()
    calls = {
        "from_edges": lambda: pg.Graph.from_edges(*ends, weights, edge_ids=True),
        "from_scipy": lambda: pg.Graph.from_scipy(graph.to_scipy()),
        "with_hierarchy": graph.with_hierarchy,
        "with_weights": lambda: ranked.with_weights(weights + 1),
        "reverse": graph.reverse,
        "to_undirected": graph.to_undirected,
        "reordered": graph.reordered,
        "a matrix": lambda: pg.sssp(graph.to_scipy(), 0, method="delta", parents=True),
        "toposort": lambda: pg.registry.solve("toposort", acyclic, "vgc"),
        "closeness": lambda: pg.registry.solve("closeness", graph._but(), "hierarchy"),
    }
    for name, call in calls.items():
        looks = itertools.count(1)
        monkeypatch.setattr(threads, "_wanted_workers", looks.__next__)
        call()
        assert next(looks) == 2, name


def test_a_running_call_keeps_its_workers_and_the_next_has_the_new_number():
    seen = []

    def listener(*report):
        seen.append(pg.get_num_threads())
        pg.set_num_threads(MANY_THREADS)

    graph = pg.generate(ROAD)
    with meter.listening(listener):
        pg.bcc(graph, method="fast")
    assert len(seen) > 1
    assert set(seen) == {2}
    assert pg.get_num_threads() == MANY_THREADS


@pytest.mark.parametrize("method", ["bidirectional", "hierarchy"])
def test_a_route_does_not_wait_for_another_threads_betweenness(method):
    graph = pg.generate(ROAD)
    expected = pg.registry.solve("betweenness", graph._but()).scores

    def betweenness(gate):
        def listener(activity, done, total):
            if total:  # inside the searches
                gate()

        with meter.listening(listener):
            return pg.registry.solve("betweenness", graph)

    with Gate(betweenness) as gate:
        route = pg.shortest_path(graph, 0, 700, method=method)
        assert not gate.held.done()
    assert route.distance == dijkstra(graph.to_scipy(), indices=0)[700]
    assert np.allclose(gate.held.result().scores, expected)


def test_each_fact_of_a_graph_is_built_once(monkeypatch):
    graph, built, build = pg.generate(ROAD), [], pg.Graph._fact

    def counted(self, make):
        built.append((self, make))
        return build(self, make)

    def job():
        pg.shortest_path(graph, 0, 700, method="hierarchy")
        pg.bcc(graph, method="fast")
        pg.sssp(graph, 0, method="delta")
        return graph.reverse(), graph.to_undirected()

    monkeypatch.setattr(pg.Graph, "_fact", counted)
    assert len(set(at_once([job] * 6))) == 1
    assert len(built) >= 5
    assert set(Counter(built).values()) == {1}


def test_calls_that_overlap_borrow_apart():
    graph = pg.generate("path,n=5000")
    with scratch_for(graph) as scratch:
        idle = scratch.empty(5000)
    with scratch_for(graph) as one, scratch_for(graph) as other:
        first = one.empty(5000)
        assert np.shares_memory(first, idle)
        one.release(first)
        assert not np.shares_memory(other.empty(5000), first)

    def make(graph):
        return object()

    borrow = partial(with_borrowed, graph, make)
    both = borrow(lambda outer: borrow(lambda inner: {outer, inner}))
    assert len(both) == 2
    assert borrow(lambda again: again) in both


def test_only_callers_of_the_same_key_wait_for_a_build():
    cache = {}
    with ThreadPoolExecutor(1) as pool:
        with Gate(lambda gate: once(cache, "slow", lambda: gate() or "first")):
            waiter = pool.submit(once, cache, "slow", lambda: "second")
            assert once(cache, "other", lambda: 1) == 1
            assert once({}, "slow", lambda: 2) == 2
            assert not waiter.done()
        assert waiter.result(PATIENCE) == "first"


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
def test_a_failed_build_leaves_its_turn_to_a_waiter(error):
    cache = {}

    def fail(gate):
        gate()
        raise error

    with ThreadPoolExecutor(1) as pool:
        with Gate(lambda gate: once(cache, "key", partial(fail, gate))) as gate:
            waiter = pool.submit(once, cache, "key", lambda: "second")
        assert isinstance(gate.held.exception(), error)
        assert waiter.result(PATIENCE) == "second"


def test_a_waiter_answers_ctrl_c():
    cache, ctrl_c = {}, threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])

    def wait():
        ctrl_c.start()
        once(cache, "key", lambda: "second")

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with Gate(lambda gate: once(cache, "key", lambda: gate() or "first")) as gate:
            with pytest.raises(KeyboardInterrupt):
                wait()
            assert not gate.held.done()
    finally:
        signal.signal(signal.SIGINT, before)
    assert cache == {"key": "first"}


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_builds_what_another_thread_was_building_at_the_fork():
    cache = {}
    with Gate(lambda gate: once(cache, "key", gate)):
        assert succeeds_in_a_child(lambda: once(cache, "key", lambda: "own") == "own")


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_methods_of_others_take_turns_and_ours_do_not_wait_for_them(monkeypatch):
    graph, entered = pg.Graph.from_edges([0], [1]), []

    def solve(name, step):
        method = pg.registry.Method("cc", name, "", lambda graph: step() or [0, 0])
        monkeypatch.setitem(catalogue._methods["cc"], name, method)
        return pg.cc(graph, method=name).count

    with ThreadPoolExecutor(1) as pool:
        with Gate(partial(solve, "held")):
            waiter = pool.submit(solve, "waiting", lambda: entered.append(1))
            assert pg.cc(graph, method="union-find").count == 1
            assert pg.cc(graph, method="sequential").count == 1
            assert succeeds_in_a_child(lambda: solve("forked", list) == 1)
            assert not entered
        assert waiter.result(PATIENCE) == 1
