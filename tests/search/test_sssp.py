"""What is particular to SSSP. tests/problems checks all its methods."""

from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np
import pytest
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.runtime import launching

from ..cases import generated
from ..oracles import check, every_method, graph_of


@pytest.mark.parametrize(("problem", "method"), every_method("sssp"))
@pytest.mark.kernels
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
    if method == "auto" or pg.registry.get(problem, method).negative_weights:
        assert solved("0>1:1, 0>2:3, 2>1:-4").distances.tolist() == [0, -1, 3]
    else:
        with pytest.raises(ValueError, match="takes no negative weights"):
            solved("0>1:1, 0>2:3, 2>1:-4")
    # It is made from its bits, since a thread on Taichi's own runtime would read it as zero.
    subnormal = pg.Graph.from_edges([0, 1], [1, 2], np.array([0, 1], np.int64).view(np.float64))
    with pytest.raises(ValueError, match="1 -> 2 has the subnormal weight"):
        pg.sssp(subnormal, 0, method=method)


@pytest.mark.parametrize("method", ["rho", "delta"])
@pytest.mark.parametrize("weights", ["uniform", "wide"])
@pytest.mark.usefixtures("usual_buffers")
def test_steering_limits_rework(method, weights, schedule):
    graph = generated(f"grid,rows=400,columns=400,weights={weights}")
    most = 1.5 if weights == "uniform" else 4
    assert check("sssp", graph, method).stats.visits <= most * graph.num_vertices


@pytest.mark.parametrize("limit", [None, 2**31 - 2, 2**32])
@pytest.mark.parametrize("kind", [np.int32, np.float64])
@pytest.mark.usefixtures("usual_buffers")
def test_distances_that_outgrow_32_bits_are_not_searched_twice(kind, limit, threads):
    grid = generated("grid,rows=20,columns=400")
    weights = np.random.default_rng(0).integers(0, 2**26, grid.num_edges).astype(kind)
    graph = pg.Graph.from_edges(*grid.edges(), weights, directed=False)
    result = check("sssp", graph, "delta", 0, limit=limit)
    assert result.distances[result.distances < np.inf].max() > 2**31 - 2**24
    assert result.stats.visits <= 2.5 * len(result.distances[result.distances < np.inf])


@pytest.mark.usefixtures("usual_buffers")
def test_a_large_far_set_is_not_carried_through_every_round():
    size = 100_000
    line, far = np.arange(size - 1), np.arange(size, 2 * size)
    ends = np.append(line, 0 * far), np.append(line + 1, far)
    graph = pg.Graph.from_edges(*ends, np.append(0 * line + 1, 10**9 + far))
    stats = check("sssp", graph, "delta", delta=50).stats
    assert stats.rounds > 1000
    assert stats.work < 0.15 * stats.rounds * size  # carrying all would be about 0.75


@pytest.mark.usefixtures("usual_buffers")
def test_a_dense_graph_is_not_taken_for_all_hubs(schedule):
    size, random = 2000, np.random.default_rng(0)
    ends = random.integers(0, size, (2, 400 * size))
    graph = pg.Graph.from_edges(*ends, random.integers(1, 2**18, 400 * size), directed=False)
    assert check("sssp", graph, "delta").stats.rounds <= 25


@pytest.mark.kernels
def test_a_small_graph_sets_up_its_search_once_and_shares_no_result(monkeypatch):
    graph = pg.generate("road,n=200")
    expected = csgraph.dijkstra(graph.to_scipy())
    first = pg.sssp(graph, 0)
    with monkeypatch.context() as patch:
        patch.setattr(launching, "flatten", lambda *_: pytest.fail("a launch was packed again"))
        later = [pg.sssp(graph, source) for source in range(1, 200)]
    np.testing.assert_array_equal([result.distances for result in (first, *later)], expected)
    with ThreadPoolExecutor(4) as threads:
        rows = list(threads.map(lambda source: pg.sssp(graph, source).distances, range(200)))
    np.testing.assert_array_equal(rows, expected)
    doubled = graph.with_weights(2 * graph.edge_weights())
    np.testing.assert_array_equal(pg.sssp(doubled, 0).distances, 2 * expected[0])
