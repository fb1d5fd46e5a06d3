"""Each verifier accepts a right answer, and rejects it with one value moved."""

import copy

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import problem_named

# The arrays of each problem's result. None stands for a result that is itself an array.
PARTS = {
    "access": [None],
    "bcc": ["edge_labels"],
    "betweenness": ["scores", "edge_scores"],
    "bfs": ["distances", "parents"],
    "cc": ["labels"],
    "closeness": ["scores", "reached", "total", "eccentricity", "harmonic"],
    "edge-components": ["labels", "cut_classes"],
    "forest": ["edges"],
    "kcore": ["core_numbers"],
    "loads": ["loads"],
    "nearest": ["targets", "distances"],
    "pairs": [None],
    "path": ["path"],
    "paths": ["distances", "_vertices"],
    "propagate": ["values", "parents"],
    "scc": ["labels"],
    "sssp": ["distances", "parents"],
    "table": [None],
    "toposort": ["levels", "order"],
    "within": ["data", "indices"],
}


def asked(problem, directed):
    """A few islands of roads, with weights that make each shortest path the only one."""
    kind, random = problem_named(problem), np.random.default_rng(0)
    sources, targets = pg.generate("road,n=40").edges()
    ends = np.append(sources, [45, 46]), np.append(targets, [46, 47])
    graph = pg.Graph.from_edges(*ends, 1 + random.random(len(ends[0])), directed=directed)
    graph = kind.example(graph)
    parents = {"parents": True} if problem in ("bfs", "sssp", "propagate") else {}
    picked = kind.pick(graph, 0, {}, graph.num_vertices)[0]
    if problem == "path":
        picked = {"source": 45, "target": 47}
    return kind(graph, **picked, **parents)


def with_values_swapped(result, part, random):
    values = result if part is None else getattr(result, part)
    moved = np.array(values, order="C")
    flat = moved.reshape(-1)
    one = random.integers(len(flat))
    # In hops a vertex may have several right parents, but never the lack of one.
    unlike = (flat < 0) != (flat[one] < 0) if part == "parents" else ~np.isclose(flat, flat[one])
    other = random.choice(np.flatnonzero(unlike))
    flat[[one, other]] = flat[[other, one]]
    if part is None:
        return moved
    wrong = copy.copy(result)
    vars(wrong)["_parents" if part == "parents" else part] = moved
    return wrong


def test_every_problem_is_covered():
    assert {*PARTS, "condensation", "diameter"} >= set(pg.registry.catalogue.HOMES)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("problem", PARTS)
def test_one_value_moved(problem, directed):
    question, random = asked(problem, directed), np.random.default_rng(1)
    result = Call(question).solve()
    assert question.fault_in(result) is None
    for part in PARTS[problem]:
        for _ in range(3):
            assert question.fault_in(with_values_swapped(result, part, random)), part


def test_a_parent_that_is_on_no_shortest_path():
    graph = pg.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 1])
    question = problem_named("sssp")(graph, 0, parents=True)
    result = Call(question).solve()
    result.parents[2] = 0
    assert "no shortest path" in question.fault_in(result)


def test_a_diameter_with_other_ends_or_another_value():
    question = problem_named("diameter")(pg.Graph.from_edges([0, 1], [1, 2], [1, 2]))
    stats = Call(question).solve().stats
    assert question.fault_in(pg.DiameterResult(3, (0, 2), stats)) is None
    assert question.fault_in(pg.DiameterResult(3, (1, 2), stats))
    assert question.fault_in(pg.DiameterResult(2, (1, 2), stats))


def test_a_condensation_with_an_edge_moved():
    question = problem_named("condensation")(pg.Graph.from_edges([0, 1], [1, 2]))
    assert question.fault_in(pg.Graph.from_edges([0, 1], [1, 2])) is None
    assert question.fault_in(pg.Graph.from_edges([0, 0], [1, 2]))


@pytest.mark.parametrize("directed", [False, True])
def test_a_normalized_sample_passes(directed):
    graph = asked("betweenness", directed).graph
    question = problem_named("betweenness")(graph, range(20), samples=5, normalized=True)
    assert question.fault_in(Call(question).solve()) is None
