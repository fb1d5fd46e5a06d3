"""Loads against the paths that SciPy finds, and among ties by conservation and cost."""

import dataclasses
import io
import lzma
import math
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse
from scipy.sparse.csgraph import dijkstra

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh, changed, stored_hierarchy
from pasgal_ti.registry.catalogue import problem_named

from ..conftest import MANY_THREADS

pytestmark = pytest.mark.kernels
each_method = pytest.mark.parametrize("method", pg.registry.methods("loads"))


def roads(seed=0, directed=True, size=150):
    """Roads with an island and closed edges, on which each shortest path is the only one."""
    random = np.random.default_rng(seed)
    tails, heads = pg.generate(f"road,n={size}", seed=seed).edges()
    tails, heads = (
        np.append(tails, [size + 20, size + 21]),
        np.append(heads, [size + 21, size + 22]),
    )
    weights = np.where(random.random(len(tails)) < 0.05, np.inf, 1 + random.random(len(tails)))
    return pg.Graph.from_edges(tails, heads, weights, directed=directed)


def by_walking(graph, demand, sources, targets):
    """The loads, the cost and the unrouted demand, from each of SciPy's paths in turn."""
    position = {ends: i for i, ends in enumerate(zip(*graph.edges(), strict=True))}
    distances, parents = dijkstra(graph.to_scipy(), indices=sources, return_predecessors=True)
    has_path = distances[:, targets] < np.inf
    loads = np.zeros(graph.num_edges)
    for row, column in zip(*np.nonzero(demand * has_path), strict=True):
        head = targets[column]
        while (tail := parents[row, head]) >= 0:
            ends = (tail, head) if graph.directed else (min(tail, head), max(tail, head))
            loads[position[ends]] += demand[row, column]
            head = tail
    return loads, demand[has_path] @ distances[:, targets][has_path], demand * ~has_path


@each_method
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("shape", [(90, 70), (3, 200), (200, 3)], ids=str)
def test_loads_are_the_sum_of_the_paths(method, directed, shape, threads):
    graph, random = roads(directed=directed), np.random.default_rng(1)
    sources, targets = (random.integers(graph.num_vertices, size=count) for count in shape)
    demand = random.random(shape) * (random.random(shape) < 0.6)
    demand[1] = 0
    loads, cost, unrouted = by_walking(graph, demand, sources, targets)
    assert unrouted.any()
    with ThreadPoolExecutor(2) as pool:
        for form, executor in [
            (np.asarray, None),
            (np.asfortranarray, pool),
            (sparse.coo_matrix, None),
            (sparse.csc_array, pool),
        ]:
            how = {"method": method, "executor": executor}
            result = pg.edge_loads(graph, form(demand), sources, targets, **how)
            np.testing.assert_allclose(result.loads, loads, rtol=1e-12)
            assert result.cost == pytest.approx(cost, rel=1e-12)
            assert np.array_equal(result.unrouted.toarray(), unrouted)
            assert result.unrouted.nnz == np.count_nonzero(unrouted)


def with_ties(seed, scale):
    """A lattice whose weights are often equal, and often zero in both directions."""
    random = np.random.default_rng(seed)
    tails, heads = pg.generate("grid,rows=9,columns=9").to_undirected().edges()
    weights = random.choice([0, 0, 1, 2, 3], len(tails)) * scale
    back = np.where(random.random(len(tails)) < 0.8, weights, 2 * scale)
    return pg.Graph.from_edges([*tails, *heads], [*heads, *tails], [*weights, *back])


@each_method
@pytest.mark.parametrize("scale", [1.0, 0.1, 0.0])
def test_among_ties_and_zero_weights_a_trip_takes_one_simple_shortest_path(method, scale):
    for seed in range(4):
        graph = with_ties(seed, scale).with_hierarchy()
        (tails, heads), distances = graph.edges(), dijkstra(graph.to_scipy())
        for source, target in np.random.default_rng(seed).integers(81, size=(40, 2)):
            result = pg.edge_loads(graph, [[1]], [source], [target], method=method)
            assert set(result.loads) <= {0, 1}
            steps = dict(zip(tails[result.loads > 0], heads[result.loads > 0], strict=True))
            assert len(steps) == result.loads.sum()
            vertex = source
            while vertex != target:
                vertex = steps.pop(vertex)
            assert not steps
            assert result.cost == pytest.approx(distances[source, target], rel=1e-12)


@each_method
def test_zero_cycles_beside_weights_of_all_sizes(method):
    ends = [0, 1, 1, 2, 0, 3], [1, 0, 2, 1, 2, 0]
    graph = pg.Graph.from_edges(*ends, [0, 0, 0, 0, 1e-9, 1e12])
    result = pg.edge_loads(graph, [[1]], [0], [2], method=method)
    assert (result.cost, result.loads.sum()) == (0, 2)


@each_method
def test_ties_are_broken_alike_however_the_sources_are_shared_out(method):
    graph = pg.generate("grid,rows=30,columns=30")
    random = np.random.default_rng(0)
    graph = graph.with_weights(random.integers(0, 4, graph.num_edges) * 0.5)
    demand = random.random((100, 900))
    sources = random.integers(900, size=100)
    alone = sum(
        pg.edge_loads(graph, demand[[row]], sources[[row]], method=method).loads
        for row in range(100)
    )
    for count in (1, 2, MANY_THREADS):
        pg.set_num_threads(count)
        result = pg.edge_loads(graph, demand, sources, method=method)
        np.testing.assert_allclose(result.loads, alone, rtol=1e-12)
    assert problem_named("loads")(graph, demand, sources).fault_in(result) is None


@each_method
def test_many_small_trips_add_up_without_drift(method, threads):
    count = 200_000
    graph = pg.Graph.from_edges([0], [1], [0.5])
    sources = np.zeros(count, int)
    result = pg.edge_loads(graph, np.full((count, 1), 0.1), sources, [1], method=method)
    assert result.loads[0] == pytest.approx(math.fsum([0.1] * count), rel=1e-14)


def test_auto_chooses_by_the_question_alone(usual_buffers):
    graph = roads(size=3000)
    choices = []
    for count in (4, 16, 32, 64, 128, 256, 1024):
        demand = np.ones((count, 200))
        found = set()
        for threads in (1, 2, MANY_THREADS):
            pg.set_num_threads(threads)
            for own in (afresh(graph), graph):
                ends = np.arange(count) * 2, np.arange(200) * 14
                found.add(problem_named("loads")(own, demand, *ends).choose())
        choices += found
        # This leaves a hierarchy in the graph's cache.
        pg.edge_loads(graph, np.ones((40, 40)), range(40), range(40), method="hierarchy")
    assert len(choices) == 7
    assert (choices[0], choices[-1]) == ("dijkstra", "hierarchy")


@each_method
def test_near_trips_and_few_targets_cost_little(method, usual_buffers):
    graph = roads(size=3000).with_hierarchy()
    size = graph.num_vertices
    along_edges = graph.to_scipy()
    along_edges.data = along_edges.data < np.inf
    assert pg.edge_loads(graph, along_edges, method=method).stats.visits < 30 * size
    to_two = pg.edge_loads(graph, np.ones((size, 2)), targets=[0, 1000], method=method)
    assert to_two.stats.visits < 5 * size


@each_method
def test_parallel_edges_and_loops(method):
    graph = pg.Graph.from_edges([0, 0, 1, 1], [1, 1, 1, 2], [7.0, 3, 1, 2], edge_ids=True)
    result = pg.edge_loads(graph, [[9, 4, 1]], [0], method=method)
    assert dict(zip(graph.edge_ids, result.loads, strict=True)) == {1: 5, 3: 1}
    assert result.cost == result.loads @ graph.edge_weights() == 17


@each_method
def test_no_trips_and_no_edges(method):
    for size, demand in [(0, np.zeros((0, 0))), (2, np.eye(2)), (2, sparse.csr_array((2, 2)))]:
        graph = pg.Graph.from_edges([], [], num_vertices=size)
        result = pg.edge_loads(graph, demand, method=method)
        assert (len(result.loads), result.cost, result.unrouted.nnz) == (0, 0, 0)
        assert result.unrouted.shape == (size, size)
    with ThreadPoolExecutor(1) as pool:
        result = pg.edge_loads(roads(), np.zeros((2, 0)), [0, 1], [], method=method, executor=pool)
    assert not result.loads.any()


def test_a_frame_goes_by_its_labels():
    graph = pg.Graph.from_table({"source": ["a", "b"], "target": ["b", "c"], "weight": [0.5, 2]})
    frame = pd.DataFrame([[1, 2], [4, 8]], index=["b", "a"], columns=["c", "b"])
    ends = graph.index(["a", "b"]), graph.index(["b", "c"])
    assert pg.edge_loads(graph, frame, *ends).loads.tolist() == [12, 5]
    with pytest.raises(ValueError, match="does not list the ids"):
        pg.edge_loads(graph, frame.rename(index={"a": "z"}), *ends)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(
    "saved",
    [
        lambda frame: frame,
        lambda frame: frame.rename_axis(index=None, columns=None),
        lambda frame: pd.read_csv(io.StringIO(frame.to_csv()), index_col=0),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    ],
)
def test_a_frame_of_numbered_zones_goes_by_its_labels(first, saved):
    zones = first + np.arange(3)
    ring = {"source": zones, "target": np.roll(zones, -1)}
    frame = pd.DataFrame({**ring, "trips": [1, 2, 4]}).pivot(index="source", columns="target")
    graph, demand = pg.Graph.from_table(ring), saved(frame["trips"].fillna(0))
    assert pg.edge_loads(graph, demand, [2, 0, 1], [1, 0, 2]).loads.tolist() == [1, 2, 4]
    with pytest.raises(ValueError, match="does not list the ids"):
        pg.edge_loads(graph, frame.fillna(0))


def test_a_frame_without_labels_goes_by_position():
    graph, frame = pg.Graph.from_edges([0, 1], [1, 0]), pd.DataFrame([[1, 0], [0, 2]])
    assert pg.edge_loads(graph, frame, [1, 0], [0, 1]).loads.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("demand", "error", "words"),
    [
        ([[1, -2], [0, 0]], ValueError, "from a to b it is -2"),
        (sparse.csr_array([[0, 0], [np.nan, 0]]), ValueError, "from b to a it is nan"),
        ([[0, np.inf], [0, 0]], ValueError, "it is inf"),
        (np.full((2, 2), 1e308), ValueError, "add up to more"),
        ([1, 2], ValueError, r"2 × 2, and has the shape \(2,\)"),
        (sparse.eye(3), ValueError, "2 × 2"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 2), ValueError, "masked"),
        ([["1", "2"], ["3", "4"]], TypeError, "numbers"),
        (pd.DataFrame([[1, None], [3, 4]], dtype="Int64"), ValueError, "from a to b it is nan"),
        (pd.DataFrame({"zone": ["a", "b"], "a": [1, 2]}), TypeError, "its column 'zone'"),
        (None, TypeError, "needs demand"),
    ],
)
def test_bad_demand_is_refused(demand, error, words):
    graph = pg.Graph.from_table({"source": ["a"], "target": ["b"]})
    with pytest.raises(error, match=words):
        pg.edge_loads(graph, demand)


def test_bad_ends_and_weights_are_refused():
    with pytest.raises((ValueError, IndexError), match="targets"):
        pg.edge_loads(pg.Graph.from_edges([0], [1]), [[1]], [0], [2])
    with pytest.raises(ValueError, match="negative weight"):
        pg.edge_loads(pg.Graph.from_edges([0], [1], [-1]), np.ones((2, 2)))


def test_a_shortcut_that_does_not_unpack_is_reported():
    graph = roads().with_hierarchy()
    hierarchy = stored_hierarchy(graph)
    up = dataclasses.replace(hierarchy.up, vias=np.full_like(hierarchy.up.vias, -1))
    damaged = changed(graph, hierarchy=dataclasses.replace(hierarchy, up=up))
    with pytest.raises(ValueError, match="corrupt"):
        pg.edge_loads(damaged, np.ones((100, 100)), range(100), range(100))


@pytest.mark.slow
def test_chicago_sketch_reaches_its_published_equilibrium(data):
    folder = data / "traffic"
    links = pd.read_csv(folder / "ChicagoSketch_net.tntp.xz", sep="\t", comment="<")
    graph = pg.Graph.from_table(links, "init_node", "term_node", "length", edge_ids=True)
    graph, links = graph.with_hierarchy(), links.iloc[graph.edge_ids]
    text = lzma.decompress((folder / "ChicagoSketch_trips.tntp.xz").read_bytes()).decode("ascii")
    trips = np.zeros((387, 387))
    for origin, block in enumerate(text.split("Origin")[1:]):
        for destination, number in re.findall(r"(\d+) : +([\d.]+)", block):
            trips[origin, int(destination) - 1] = float(number)
    assert trips.sum() == pytest.approx(1_260_907.44)
    zones = graph.index(range(1, 388))
    free, capacity, b, power = links[["free_flow_time", "capacity", "b", "power"]].to_numpy().T
    fixed = (0.02 * links["toll"] + 0.04 * links["length"]).to_numpy()

    def costs(flows):
        return fixed + free * (1 + b * (flows / capacity) ** power)

    def objective(flows):
        return flows @ (fixed + free * (1 + b * (flows / capacity) ** power / (power + 1)))

    def slope(step, flows, change):
        return change @ costs(flows + step * change)

    flows = pg.edge_loads(graph.with_weights(costs(0)), trips, zones, zones).loads
    for _ in range(3000):
        change = pg.edge_loads(graph.with_weights(costs(flows)), trips, zones, zones).loads - flows
        # The objective is convex, so this bounds its excess, however ties were broken.
        if -slope(0, flows, change) < 0.99e-5 * objective(flows):
            break
        flows = flows + optimize.brentq(slope, 0, 1, (flows, change)) * change
    assert 0 <= objective(flows) / 17_313_018.74 - 1 < 1e-5
