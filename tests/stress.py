"""Many seeded runs that make workers collide: python -m tests.stress [RUNS [SEED [PROBLEM ...]]]

Most have tiny settings, on more threads than cores. Every fifth has two
threads, on a graph large enough that they really meet, with weights that leave ties everywhere.
Every twentieth has several callers on one graph, while the number of threads keeps changing.
"""

import faulthandler
import os
import sys
from functools import cache

import numpy as np

import pasgal_ti as pg
from pasgal_ti.graph.cells import order_by_cells
from pasgal_ti.graph.id_table import IdTable
from pasgal_ti.graph.inner import out_rows
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.hierarchy import tree_of
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named
from pasgal_ti.runtime import checks

from . import cases, oracles
from .grids.oracles import collide_on_a_grid
from .problems.callers import check_callers

MANY_THREADS = 2 * (os.cpu_count() or 1) + 1
LARGE = ["grid,rows=150,columns=150", "road,n=30000", "knn,n=20000", "rmat,scale=13"]
RING = "cycle,n=20000,directed=0,shuffle=1"  # on which two searches meet head-on
REPEATS = 40  # of each search on a large graph, whose independent answer is the dear part
PAIRS_OF_CALLERS = 3


@cache
def large_graph(spec, zeros):
    graph = pg.generate(spec)
    weights = np.random.default_rng(0).random(graph.num_edges) >= zeros
    return pg.Graph.from_edges(*graph.edges(), weights, directed=graph.directed)


def is_a_forest(parents):
    tops = np.where(parents < 0, np.arange(len(parents)), parents)
    for _ in range(len(parents).bit_length()):
        tops = tops[tops]
    return (parents[tops] < 0).all()


def verified(random, problem, method, graph, count):
    kind = problem_named(problem)
    graph = kind.example(graph)
    question = kind(graph, **kind.pick(graph, int(random.integers(2**30)), {}, count)[0])
    try:
        assert (fault := question.fault_in(Call(question, method).solve())) is None, fault
    except UnsuitedError:
        return


@cache
def checked_essence(problem, graph):
    return problem_named(problem)(graph).essence(oracles.check(problem, graph, "sequential"))


def meet(random, problem, method):
    graph = large_graph(LARGE[random.integers(len(LARGE))], random.choice([0, 0.5, 1]))
    if problem == "sssp" and random.random() < 0.5:
        graph = large_graph(RING, 1)
    source, target = random.integers(0, graph.num_vertices, 2)
    if problem in ("bfs", "sssp"):
        # Of several sources, the lowest must win each tie.
        source = random.integers(0, graph.num_vertices, random.choice([1, 50]))
        expected = oracles.check(problem, graph, method, source, parents=True)
        for _ in range(REPEATS):
            result = pg.registry.solve(problem, graph, method, source=source, parents=True)
            assert np.array_equal(result.distances, expected.distances)
            assert is_a_forest(result.parents), "the parents form a cycle"
            assert np.array_equal(result.nearest_source, expected.nearest_source)
    elif problem in oracles.OURS:
        question = problem_named(problem)(graph)
        for _ in range(REPEATS // 4):
            found = question.essence(Call(question, method).solve())
            assert np.array_equal(found, checked_essence(problem, graph))
    elif problem == "path":
        oracles.check_route(graph, source, target, method)
    else:
        verified(random, problem, method, graph, 6)


def number_ids(random):
    ids = np.unique(random.integers(-(2**62), 2**62, 20_000))
    assert np.array_equal(IdTable.of(ids).places(ids[::-1]), np.arange(len(ids))[::-1])


def order_alike(random):
    """Many small parts finish at once, and the order must be the one that one thread finds."""
    rows = out_rows(pg.generate("knn", n=4000, k=3, seed=int(random.integers(2**30))))
    found = tree_of(rows).order
    pg.set_num_threads(1)
    assert np.array_equal(found, tree_of(rows).order)


def reorder_alike(random):
    """Seeds race for the vertices between them, and the first of the nearest must win."""
    rows = out_rows(large_graph(LARGE[random.integers(len(LARGE))], 0))
    found, expected = np.empty((2, rows.num_vertices), np.int32)
    order_by_cells(rows, 64, found)
    pg.set_num_threads(1)
    order_by_cells(rows, 64, expected)
    assert np.array_equal(found, expected)


def lower_past_negative_weights(random):
    """Workers race on labels below zero, and on the flag by which a rule is found to be unusual."""
    plain = large_graph(LARGE[1 + random.integers(3)], 0.5)
    tails, heads = plain.edges()
    potentials = random.integers(0, random.choice([2, 4, 1000]), plain.num_vertices)
    weights = plain.edge_weights() + potentials[tails] - potentials[heads] + 0.0
    graph = pg.Graph.from_edges(tails, heads, weights, num_vertices=plain.num_vertices)
    source = tails[random.integers(len(tails))]
    expected = oracles.distances(plain, source) + potentials[source] - potentials
    found = pg.propagate(graph, lambda v, w: v + w, sources=source, method="delta").values
    assert np.array_equal(found, expected)
    result = pg.sssp(graph, source, parents=True, method="delta")
    assert np.array_equal(result.distances, expected)
    assert is_a_forest(result.parents), "the parents form a cycle"


def share_a_graph(random, methods):
    """Callers come in pairs of one method, which want the same facts and the same scratch."""
    chosen = [methods[place] for place in random.integers(len(methods), size=PAIRS_OF_CALLERS)]
    calls = [(*method, int(random.integers(2**30))) for method in 2 * chosen]
    graph = cases.random_graph(random, most=random.choice([60, 600, 3000]))
    check_callers(graph, calls, (1, MANY_THREADS, 2))


def run(seed, methods):
    random = np.random.default_rng(seed)
    problem, method = methods[random.integers(len(methods))]
    checks.small_buffers = bool(random.random() < (0.8 if seed % 5 else 0.5))
    pg.set_num_threads(MANY_THREADS if seed % 5 else 2)
    if seed % 50 == 1:
        return number_ids(random)
    if seed % 50 == 3:
        return order_alike(random)
    if seed % 25 == 7:
        return collide_on_a_grid(random)
    if seed % 100 in (4, 5):
        return reorder_alike(random)
    if seed % 100 in (9, 10):
        return lower_past_negative_weights(random)
    if seed % 20 == 2:
        return share_a_graph(random, methods)
    if not seed % 5:
        return meet(random, problem, method)
    graph = cases.random_graph(random, most=random.choice([60, 600, 3000]))
    if problem in oracles.OURS:
        return cases.check_with_tiny_settings(random, problem, method, graph)
    return verified(random, problem, method, graph, 20)


def parallel_methods(problems):
    return [
        (problem, name)
        for problem in problems or pg.registry.problems()
        for name in pg.registry.methods(problem)
        if not pg.registry.get(problem, name).requires and name != "sequential"
    ]


def main(runs=10_000, first=0, *problems, most_mismatches=20, seconds=120):
    methods, mismatches = parallel_methods(problems), 0
    for seed in range(int(first), int(first) + int(runs)):
        print(f"seed {seed}", end="\r", file=sys.stderr)  # the last one stays if a run crashes
        faulthandler.dump_traceback_later(seconds, exit=True)
        try:
            run(seed, methods)
        except Exception as error:
            mismatches += 1
            print(f"mismatch at seed {seed}: {error!r:.200}", flush=True)
            if mismatches == most_mismatches:
                return 1
    print(f"{int(runs):,} runs, {mismatches} mismatches")
    return int(mismatches > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
