"""The shape of problems, and what `auto` may do while it chooses a method."""

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh, is_cached
from pasgal_ti.hierarchy.queries.choice import ranked
from pasgal_ti.hierarchy.width import TooWideError
from pasgal_ti.registry.call import Call
from pasgal_ti.registry.catalogue import HOMES, problem_named
from pasgal_ti.runtime import meter

SIZE = 20000
MANY = np.arange(0, SIZE, 7)
REPAYING_A_BUILD = {
    "pairs": {"sources": MANY, "targets": MANY[::-1]},
    "paths": {"sources": MANY, "targets": MANY[::-1]},
    "table": {"sources": MANY, "targets": MANY[:1000]},
    "within": {"sources": MANY, "targets": MANY[:1000], "limit": 1e15},
    "nearest": {"sources": MANY, "targets": MANY[:5]},
    "access": {"sources": MANY, "values": np.arange(SIZE) < 50, "limit": 1e15},
    "loads": {"sources": MANY, "targets": MANY, "demand": np.eye(len(MANY), dtype=bool)[::-1]},
    "closeness": {"sources": MANY},
    "betweenness": {"sources": MANY},
}


@pytest.fixture(scope="module")
def roads():
    graph = pg.generate(f"road,n={SIZE}")
    return graph.with_weights(np.ceil(graph.edge_weights() * 100))


@pytest.mark.parametrize("problem", HOMES)
def test_a_problem_is_at_most_three_classes_deep(problem):
    assert len([kind for kind in problem_named(problem).__mro__ if kind is not object]) <= 3


@pytest.mark.parametrize("problem", REPAYING_A_BUILD)
def test_choosing_builds_and_reports_nothing(problem, roads, usual_buffers):
    graph = afresh(roads)
    question = problem_named(problem)(graph, **REPAYING_A_BUILD[problem])
    assert question.choose() == "hierarchy"
    assert not is_cached(graph, ranked)

    # The facts about the graph are cached by now, so only the pilot and the probes run again.
    reports = []
    with meter.listening(lambda *report: reports.append(report)), meter.counting() as counts:
        assert question.choose() == "hierarchy"
    assert (reports, counts.work, counts.visits) == ([], 0, 0)


def test_a_table_knows_that_rounding_kept_it_from_a_hierarchy(roads, usual_buffers):
    floats = roads.with_weights(roads.edge_weights() / 3)
    question = problem_named("table")(floats, np.arange(SIZE), MANY[::30])
    assert (question.choose(), question.forgoes_hierarchy()) == ("dijkstra", True)
    assert not problem_named("table")(roads, np.arange(SIZE), MANY[::30]).forgoes_hierarchy()


@pytest.mark.parametrize("error", [TooWideError, MemoryError])
@pytest.mark.parametrize("problem", REPAYING_A_BUILD)
def test_auto_searches_if_the_build_fails(problem, error, roads, usual_buffers, monkeypatch):
    builds = []

    def fail(graph):
        builds.append(graph)
        raise error("no hierarchy")

    monkeypatch.setattr(pg.Graph, "with_hierarchy", fail)
    question = problem_named(problem)(afresh(roads), **REPAYING_A_BUILD[problem])
    assert Call(question).method.name == "dijkstra"
    assert len(builds) == 1
    with pytest.raises(error, match="no hierarchy"):
        Call(question, "hierarchy").solve()
