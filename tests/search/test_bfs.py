"""What is particular to BFS. tests/problems checks all its methods."""

from itertools import product

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.graph.shape import is_lattice

from ..cases import SPECS, generated, solve
from ..oracles import check, every_method, graph_of


@pytest.mark.parametrize("options", [{}, {"tau": 1}, {"max_depth": 12}], ids=str)
@pytest.mark.kernels
def test_any_graph_may_be_taken_for_a_lattice(options, buffers, threads, monkeypatch):
    """A sample decides, and it can miss a hub or a whole part of another kind."""
    monkeypatch.setattr("pasgal_ti.search.bfs.vgc.is_lattice", lambda graph: True)
    for graph in map(generated, SPECS):
        for sources in (0, np.arange(1, graph.num_vertices, 97)):
            check("bfs", graph, "vgc", sources, **options)


@pytest.mark.parametrize(("problem", "method"), every_method("bfs"))
@pytest.mark.kernels
def test_hops_ignore_weights(problem, method):
    graph = graph_of("0>1:1e300, 1>2:-1, 0>3:0, 0>2:inf")
    assert pg.bfs(graph, 0, method=method).distances.tolist() == [0, 1, 2, 1]
    assert pg.bfs(graph, [0, 0, 2], method=method).distances.tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("grid,rows=300,columns=300", True),
        ("path,n=9000", True),
        ("grid,rows=300,columns=300,missing=0.2", False),
        ("grid,rows=300,columns=300,shuffle=1", False),
        ("knn,n=9000", False),
        ("path,n=1", False),
    ],
)
@pytest.mark.usefixtures("usual_buffers")
def test_only_a_lattice_is_searched_without_passes(spec, expected, threads):
    graph = generated(spec)
    assert is_lattice(graph) == expected
    check("bfs", graph, "vgc", graph.num_vertices // 2)


@pytest.mark.parametrize(
    ("spec", "schedule"),
    [
        *product(["road,n=400000", "rec,rows=200,columns=1500"], ["at once", "in turn"]),
        ("rec,rows=50,columns=4000", "in turn"),
    ],
    indirect=["schedule"],
)
@pytest.mark.usefixtures("usual_buffers")
def test_local_searches_save_rounds_for_little_rework(spec, schedule):
    graph = generated(f"{spec},directed=0")
    source = int(pg.cc(graph).largest()[0])
    vgc, frontier = (check("bfs", graph, method, source) for method in ("vgc", "frontier"))
    assert frontier.stats.rounds == frontier.distances.max() + 1
    assert vgc.stats.rounds * 10 <= frontier.stats.rounds
    assert vgc.stats.visits <= 1.25 * graph.num_vertices
    assert check("bfs", graph, "vgc", source, tau=1).stats.rounds >= frontier.stats.rounds


@pytest.mark.usefixtures("usual_buffers")
def test_bottom_up_skips_most_arcs():
    graph = generated("rmat,scale=15,directed=0")
    on, off = (solve("bfs", graph, "vgc", direction_optimizing=b).stats.work for b in (True, False))
    assert on * 1.5 < off


@pytest.mark.parametrize("directed", [0, 1])
@pytest.mark.usefixtures("usual_buffers")
def test_hybrid_skips_most_arcs_of_a_social_graph(directed):
    graph = generated(f"rmat,scale=14,degree=32,directed={directed}")
    source = int(graph.edges()[0][graph.num_edges // 2])
    plain, hybrid = (check("bfs", graph, name, source).stats for name in ("sequential", "hybrid"))
    assert hybrid.visits == plain.visits
    assert hybrid.work < plain.work / 2


@pytest.mark.usefixtures("usual_buffers")
def test_a_hub_is_shared_between_tasks():
    stats = check("bfs", generated("star,n=100000"), "vgc").stats
    assert stats.critical_path * 5 < stats.work
