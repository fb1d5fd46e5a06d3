"""Every registered method against SciPy or NetworkX."""

from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pasgal_ti as pg

from .. import cases
from ..conftest import MANY_THREADS
from ..oracles import check, every_method, graph_of, on_our_kernels

pytestmark = pytest.mark.kernels

SPECS = [
    "road,n=3000",
    "road,n=2000,shuffle=1,weights=wide",
    "knn,n=2000",
    "rec,rows=20,columns=80",
    "srec,rows=20,columns=80,weights=none",
    "grid,rows=30,columns=40",
    "rmat,scale=11",
    "rmat,scale=10,directed=0",
    "path,n=150",
    "cycle,n=150",
    "star,n=3000,twoway=1",
    "dag,n=400",
    "chain,n=150",
]
generated = cache(pg.generate)


@cache
def all_graphs(size, directed):
    """Every graph on `size` vertices, side by side. Those on fewer are among them."""
    pairs = np.array(list((permutations if directed else combinations)(range(size), 2)))
    graphs, chosen = np.nonzero(np.arange(2 ** len(pairs))[:, None] >> np.arange(len(pairs)) & 1)
    ends = pairs[chosen].T + graphs * size
    return pg.Graph.from_edges(*ends, num_vertices=size << len(pairs), directed=directed)


@pytest.mark.parametrize(("problem", "method"), every_method())
def test_each_class_of_graph(problem, method, threads):
    for spec in SPECS:
        graph = generated(spec)
        source = int(np.diff(graph.to_scipy().indptr).argmax())
        stats = check(problem, graph, method, source).stats
        assert stats.method == method or (method == "auto" and stats.method != "auto")


@pytest.mark.parametrize(("problem", "method"), every_method("scc", "cc", "bcc", "kcore"))
def test_all_small_graphs(problem, method):
    check(problem, all_graphs(4, directed=True), method)
    check(problem, all_graphs(5, directed=False), method)


@pytest.mark.parametrize(
    ("method", "options"), [("vgc", {"tarjan": False}), ("multistep", {"cutoff": 1})]
)
def test_scc_without_the_tarjan_finish(method, options, threads):
    for graph in (all_graphs(4, directed=True), *map(generated, SPECS)):
        check("scc", graph, method, **options)


def test_scc_with_tasks_sized_for_many_workers_splits_by_batches(usual_buffers):
    graph = pg.generate("rec,rows=300,columns=300,p=0.42")
    few = check("scc", graph, "vgc").stats
    pg.set_num_threads(96)
    many = check("scc", graph, "vgc").stats
    assert many.work / many.critical_path > 2 * few.work / few.critical_path


@pytest.mark.parametrize(("problem", "method"), every_method("bfs", "sssp"))
def test_several_sources_bounds_and_parents(problem, method):
    for spec in ("road,n=3000", "rmat,scale=11"):
        graph, sources = generated(spec), [5, 900, 5, 1777]
        everything = check(problem, graph, method, sources, parents=True).distances
        middle = np.sort(everything[(everything >= 0) & (everything < np.inf)])[200].item()
        for bound in (0, middle, 10**30):
            keyword = "max_depth" if problem == "bfs" else "limit"
            check(problem, graph, method, sources, parents=True, **{keyword: bound})


@pytest.mark.parametrize("options", [{}, {"tau": 1}, {"max_depth": 12}], ids=str)
def test_any_graph_may_be_taken_for_a_lattice(options, buffers, threads, monkeypatch):
    """A sample decides, and it can miss a hub or a whole part of another kind."""
    monkeypatch.setattr("pasgal_ti.search.bfs.is_lattice", lambda graph: True)
    for graph in map(generated, SPECS):
        for sources in (0, np.arange(1, graph.num_vertices, 97)):
            check("bfs", graph, "vgc", sources, **options)


@pytest.mark.parametrize(("problem", "method"), on_our_kernels())
def test_under_contention(problem, method, contention):
    random = np.random.default_rng(7)
    for _ in range(20):
        cases.check_with_tiny_settings(random, problem, method, cases.random_graph(random))


@st.composite
def small_graphs(draw):
    size = draw(st.integers(1, 12))
    ends = st.integers(0, size - 1)
    edges = draw(st.lists(st.tuples(ends, ends), max_size=30))
    floats = st.floats(min_value=0, allow_subnormal=False)
    weight = draw(st.sampled_from([None, st.integers(0, 3), st.integers(0, 2**40), floats]))
    weights = None if weight is None else [draw(weight) for _ in edges]
    columns = [[edge[side] for edge in edges] for side in (0, 1)]
    return pg.Graph.from_edges(*columns, weights, num_vertices=size, directed=draw(st.booleans()))


@pytest.mark.parametrize(("problem", "method"), every_method())
@settings(max_examples=20)
@given(small_graphs(), st.sampled_from([1, 2, MANY_THREADS]), st.integers(0, 2**32))
def test_any_graph_weights_options_and_threads(problem, method, graph, threads, seed):
    pg.set_num_threads(threads)
    if method == "auto":
        check(problem, graph)
    else:
        cases.check_with_tiny_settings(np.random.default_rng(seed), problem, method, graph)


@pytest.mark.parametrize(("problem", "method"), every_method("sssp"))
def test_distances_that_other_libraries_get_wrong(problem, method):
    def solved(text, source=0):
        return pg.sssp(graph_of(text), source, parents=True, method=method)

    assert solved("0>1:0, 1>2:1").distances.tolist() == [0, 0, 1]
    for a, b, c in permutations([7, 3, 5]):
        assert solved(f"0>1:{a}, 0>1:{b}, 0>1:{c}").distances[1] == 3
    assert solved("0-1:5, 1-0:2").distances[1] == 2
    blocked = solved("0>1:inf, 1>2:1")
    assert blocked.distances.tolist() == [0, np.inf, np.inf]
    assert blocked.parents.tolist() == [-1, -1, -1]
    assert len(blocked.path_to(1)) == 0
    for s in (1e-20, 1.0, 1e12, 1e300):
        result = solved(f"0>1:{s}, 1>2:{s}, 0>2:{3 * s}")
        assert (result.distances[2], result.path_to(2).tolist()) == (2 * s, [0, 1, 2])
    assert solved("0>1:1, 1>2:0, 2>1:0").parents.tolist() == [-1, 0, 1]
    assert solved("0>1:1e20, 1>2:1, 2>1:1").parents.tolist() == [-1, 0, 1]
    assert solved(f"0>1:{2**31 - 1}, 1>2:{2**31 - 1}, 2>3:2").distances[3] == 2**32
    assert solved("0>1:3, 1>2:3, 0>2:5").distances[2] == 5
    assert solved("0>1, 1>2", [0, 0, 2]).distances.tolist() == [0, 1, 0]
    assert solved("0>1:1e308, 1>2:1e308").distances.tolist() == [0, 1e308, np.inf]
    assert solved(f"0>1:{2**53 - 1}, 1>2:1, 2>3:0").distances[3] == 2**53
    for rounded in (f"0>1:{2**53}, 1>2:1", f"0>1:{2**53 + 1}", f"0>1:{2**62}"):
        with pytest.raises(ValueError, match=r"above 2\^53"):
            solved(rounded)
    with pytest.raises(ValueError, match="2 -> 1 has the negative weight -4"):
        solved("0>1:1, 0>2:3, 2>1:-4")
    # It is made from its bits, since a thread on Taichi's own runtime would read it as zero.
    subnormal = pg.Graph.from_edges([0, 1], [1, 2], np.array([0, 1], np.int64).view(np.float64))
    with pytest.raises(ValueError, match="1 -> 2 has the subnormal weight"):
        pg.sssp(subnormal, 0, method=method)


@pytest.mark.parametrize(("problem", "method"), every_method("bfs"))
def test_hops_ignore_weights(problem, method):
    graph = graph_of("0>1:1e300, 1>2:-1, 0>3:0, 0>2:inf")
    assert pg.bfs(graph, 0, method=method).distances.tolist() == [0, 1, 2, 1]
    assert pg.bfs(graph, [0, 0, 2], method=method).distances.tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(("problem", "method"), every_method("scc", "cc", "bcc", "kcore"))
def test_connectivity_that_other_libraries_get_wrong(problem, method):
    def solved(text, size=None):
        return check(problem, graph_of(text, size), method)

    if problem in ("scc", "cc"):
        assert [solved("", size).count for size in (0, 1, 3)] == [0, 1, 3]
        assert len(solved("", 0).largest()) == 0
        assert solved("0>1:7, 0>1:3, 1>0:0").count == 1
        result = solved("0>0, 0>1, 1>0, 2>2, 2>0")
        assert result.sizes.tolist() == ([2, 1] if problem == "scc" else [3])
        assert result.largest().tolist() == ([0, 1] if problem == "scc" else [0, 1, 2])
    elif problem == "bcc":
        assert [solved("", size).count for size in (0, 1, 3)] == [0, 0, 0]
        assert solved("", 0).bridges.shape == (0, 2)
        edge = solved("0-1")
        assert (edge.count, edge.bridges.tolist(), len(edge.articulation_points)) == (
            1,
            [[0, 1]],
            0,
        )
        bowtie = solved("0-1, 1-2, 2-0, 2-3, 3-4, 4-2", 6)
        assert (bowtie.count, bowtie.articulation_points.tolist()) == (2, [2])
    else:
        assert solved("0-0, 0-1, 2-2", 4).core_numbers.tolist() == [1, 1, 0, 0]
        assert [solved("", size).degeneracy for size in (0, 1)] == [0, 0]
