"""Every registered method against SciPy or NetworkX."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pasgal_ti as pg

from .. import cases
from ..cases import SPECS, all_graphs, generated
from ..conftest import MANY_THREADS
from ..oracles import check, every_method, graph_of, on_our_kernels

pytestmark = pytest.mark.kernels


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


@pytest.mark.parametrize(("problem", "method"), every_method("bfs", "sssp"))
def test_several_sources_bounds_and_parents(problem, method):
    for spec in ("road,n=3000", "rmat,scale=11"):
        graph, sources = generated(spec), [5, 900, 5, 1777]
        everything = check(problem, graph, method, sources, parents=True).distances
        middle = np.sort(everything[(everything >= 0) & (everything < np.inf)])[200].item()
        for bound in (0, middle, 10**30):
            keyword = "max_depth" if problem == "bfs" else "limit"
            check(problem, graph, method, sources, parents=True, **{keyword: bound})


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


@pytest.mark.parametrize(("problem", "method"), every_method("scc", "cc", "kcore"))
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
    else:
        assert solved("0-0, 0-1, 2-2", 4).core_numbers.tolist() == [1, 1, 0, 0]
        assert [solved("", size).degeneracy for size in (0, 1)] == [0, 0]
