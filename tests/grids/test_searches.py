"""`sssp`, `bfs`, `shortest_path` and `compare` on a Grid."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.runtime import memory

from . import oracles
from .oracles import KINDS, PLANES, VOLUMES, distances_along, edges_of, open_cells, random_costs

SHAPES = [pytest.param(PLANES, id="2d"), pytest.param(VOLUMES, id="3d", marks=pytest.mark.slow)]
OPTIONS = [{}, {"diagonals": False}, {"step": "enter"}, {"spacing": 2.5}]


@pytest.fixture
def random():
    return np.random.default_rng(36)


@pytest.mark.kernels
@pytest.mark.parametrize("shapes", SHAPES)
def test_distances_parents_and_nearest_sources(random, shapes, threads, buffers):
    for number, shape in enumerate(shapes):
        for turn, kind in enumerate(KINDS):
            costs = random_costs(random, shape, kind)
            options = OPTIONS[(number + turn) % len(OPTIONS)]
            result, edges = oracles.check_search(random, costs, random.choice([1, 9]), **options)
            cell = tuple(open_cells(random, costs, 1)[0])
            path = result.path_to(cell)
            if result.distances[cell] == np.inf:
                assert path.shape == (0, len(shape))
            else:
                assert tuple(path[-1]) == cell
                assert result.distances[tuple(path[0])] == 0
                assert oracles.cost_along(path, edges, shape) == result.distances[cell]


@pytest.mark.kernels
def test_workers_that_collide(random, contention):
    for kind in ("ties", "zeros"):
        oracles.check_search(random, random_costs(random, (90, 100), kind), 30, tuning={"tau": 3})


@pytest.mark.parametrize("shape", [(31, 17), (5, 9, 7)])
@pytest.mark.parametrize("diagonals", [True, False])
def test_scikit_image_gives_the_same_bits(random, shape, diagonals):
    graph = pytest.importorskip("skimage.graph")
    costs = random.uniform(0, 3, shape).astype(np.float32)
    costs[random.random(shape) < 0.2] = np.inf
    spacing, sources = random.uniform(1, 9, len(shape)), open_cells(random, costs, 3)
    theirs = graph.MCP_Geometric(costs, fully_connected=diagonals, sampling=spacing.tolist())
    ours = pg.sssp(pg.Grid(costs, spacing=spacing, diagonals=diagonals), sources)
    assert np.array_equal(ours.distances, theirs.find_costs(sources)[0])


@pytest.mark.parametrize("neighbours", [6, 26])
def test_dijkstra3d_gives_the_same_whole_numbers(random, neighbours):
    dijkstra3d = pytest.importorskip("dijkstra3d")
    costs = random.integers(1, 50, (9, 12, 7)).astype(np.uint8, order="F")
    ours = pg.sssp(pg.Grid(costs, step="enter", diagonals=neighbours == 26), (2, 3, 4))
    theirs = dijkstra3d.distance_field(costs, (2, 3, 4), connectivity=neighbours)
    assert np.array_equal(ours.distances, theirs)


@pytest.mark.parametrize(
    "dtypes",
    [
        ["u1", "i1", "u2", ">i2", "f2", "f4", ">f4"],
        pytest.param(["i4", "u4", "i8", "u8", "f8", ">f8", "g"], marks=pytest.mark.slow),
    ],
)
def test_every_type_and_memory_order(random, dtypes):
    costs = random.integers(0, 100, (11, 14))
    expected = distances_along(edges_of(costs), costs.shape, (3, 4))
    for typed in map(costs.astype, dtypes):
        spaced, backwards = typed.repeat(2, axis=1)[:, ::2], typed[::-1].copy()[::-1]
        typed.flags.writeable = False
        for array in (typed, np.asfortranarray(typed), spaced, backwards):
            assert np.array_equal(pg.sssp(pg.Grid(array), (3, 4)).distances, expected)


def test_every_kind_of_wall_and_of_source(random):
    is_open = random.random((12, 13)) < 0.7
    sources = np.argwhere(is_open)[[5, 40, 77]]
    mask = np.zeros_like(is_open)
    mask[tuple(sources.T)] = True
    ones = np.where(is_open, np.float32(1), np.float32(np.nan))
    expected = distances_along(edges_of(ones), ones.shape, sources)
    hidden = np.ma.array(np.where(is_open, 1, -99).astype(np.int8), mask=~is_open)
    for costs in (is_open, ones, hidden, np.ma.array(np.ones_like(is_open), mask=~is_open)):
        for given in (sources, sources.tolist(), mask, sources.astype(np.uint8)):
            result = pg.sssp(pg.Grid(costs), given, parents=True)
            assert np.array_equal(result.distances, expected)
            assert result.nearest_source[mask].tolist() == [0, 1, 2]
    assert hidden.data.min() == -99


def test_a_grid_keeps_its_own_copy():
    costs = np.ones((2, 3), np.float32)
    grid = pg.Grid(costs, diagonals=False)
    costs[:] = -1
    assert pg.sssp(grid, (0, 0)).distances.tolist() == [[0, 1, 2], [1, 2, 3]]


def test_limits(random, threads):
    costs = random_costs(random, (40, 40), "noise")
    sources, edges = open_cells(random, costs, 3), edges_of(costs)
    whole = distances_along(edges, costs.shape, sources)
    for limit in (0, 12.5, np.inf):
        result = pg.sssp(pg.Grid(costs), sources, limit=limit, parents=True)
        assert np.array_equal(result.distances, np.where(whole <= limit, whole, np.inf))
        oracles.check_forest(result, edges, sources)
    tenths = pg.Grid(np.ones((1, 5), bool), spacing=0.1)
    assert np.isfinite(pg.sssp(tenths, (0, 0), limit=0.3).distances).sum() == 4


@pytest.mark.parametrize("diagonals", [True, False])
def test_bfs_counts_steps_whatever_the_costs(random, threads, diagonals):
    costs = random_costs(random, (30, 40), "noise") - 2
    sources = open_cells(random, costs, 4)
    tails, heads, lengths = oracles.arcs_of(costs, diagonals)
    edges = tails, heads, np.ones_like(lengths)
    hops = distances_along(edges, costs.shape, sources)
    for depth in (None, 0, 5):
        result = pg.bfs(pg.Grid(costs, diagonals=diagonals), sources, max_depth=depth, parents=True)
        assert result.distances.dtype == np.int32
        is_near = hops <= (costs.size if depth is None else depth)
        assert np.array_equal(result.distances, np.where(is_near, hops, -1))
        oracles.check_forest(result, edges, sources)


@pytest.mark.kernels
@pytest.mark.parametrize("kind", KINDS)
def test_one_path(random, kind, threads):
    costs = random_costs(random, (90, 200), kind, walls=0.35)
    grid, edges = pg.Grid(costs), edges_of(costs)
    for source in open_cells(random, costs, 2):
        distances = distances_along(edges, costs.shape, source)
        near = (source + random.integers(-4, 5, (3, 2))) % costs.shape
        for target in [source, *near, *open_cells(random, costs, 1)]:
            result = pg.shortest_path(grid, tuple(source), tuple(target))
            assert result.distance == distances[tuple(target)]
            ends = [source.tolist(), target.tolist()] if result.distance < np.inf else []
            assert [*result.path[:1].tolist(), *result.path[-1:].tolist()] == ends
        assert not ends or oracles.cost_along(result.path, edges, costs.shape) == result.distance


@pytest.mark.kernels
def test_a_maze_of_one_corridor(threads, buffers):
    costs = np.ones((41, 50), np.float32)
    costs[1::4, :-1] = costs[3::4, 1:] = np.inf
    oracles.check_search(np.random.default_rng(0), costs, 1, diagonals=False)


def test_a_path_leaves_its_window_if_that_is_cheaper():
    costs = np.full((200, 300), 100, np.float32)
    costs[100:190, [148, 152]] = costs[189, 148:153] = 0.01
    result = pg.shortest_path(pg.Grid(costs), (100, 148), (100, 152))
    assert result.path[:, 0].max() == 189
    assert result.distance == pg.sssp(pg.Grid(costs), (100, 148)).distances[100, 152]


def test_work_follows_what_is_reached(random, usual_buffers):
    grid = pg.Grid(random.uniform(1, 2, (700, 700)).astype(np.float32))
    assert pg.shortest_path(grid, (300, 300), (305, 310)).stats.work < 700 * 700 / 5
    assert pg.sssp(grid, (300, 300)).stats.visits < 1.5 * 700 * 700


@pytest.mark.parametrize("step", ["mean", "enter"])
def test_to_graph(random, step):
    costs = random_costs(random, (4, 5, 6), "zeros")
    graph = pg.Grid(costs, step=step).to_graph()
    tails, heads, weights = edges_of(costs, step=step)
    expected = {*zip(tails, heads, weights, strict=True)}
    found = {*zip(*graph.edges(), graph.edge_weights(), strict=True)}
    assert (graph.num_vertices, graph.directed) == (120, step == "enter")
    assert found == {edge for edge in expected if graph.directed or edge[0] < edge[1]}


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["sssp", "bfs", "path"])
@pytest.mark.parametrize("shape", [(20, 30), (5, 6, 7)])
@pytest.mark.parametrize("options", OPTIONS)
def test_all_methods_agree(random, problem, shape, options):
    grid = pg.Grid(random_costs(random, shape, "noise"), **options)
    table = pg.compare(grid, problem, repeats=1)
    assert len(table) > 1
    for row in table:
        is_unsuited = row.method == "dijkstra3d" and "step" not in options
        assert row.status == ("unsuited" if is_unsuited else "ok"), row


def test_grids_and_results_pickle(random):
    grid = pickle.loads(pickle.dumps(pg.Grid(np.ones((3, 4), bool))))
    result = pickle.loads(pickle.dumps(pg.sssp(grid, [(0, 0), (2, 3)], parents=True)))
    assert result.path_to((0, 1)).tolist() == [[0, 0], [0, 1]]
    assert (repr(grid), repr(result)) == (
        "<Grid: 3 × 4 cells>",
        "<GridResult: 12 of 12 reached, delta>",
    )


WALLED = np.array([[1, np.nan, 1], [1, 1, 1]], np.float32)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: pg.Grid([1, 2]), "2 or 3 axes"),
        (lambda: pg.Grid(np.ones((0, 3))), "2 or 3 axes"),
        (lambda: pg.Grid([["a"]]), "real numbers"),
        (lambda: pg.Grid([[1j]]), "real numbers"),
        (lambda: pg.Grid(WALLED, spacing=0), "positive length"),
        (lambda: pg.Grid(WALLED, spacing=[1, 2, 3]), "each of 2 axes"),
        (lambda: pg.Grid(WALLED, spacing=2, step="enter"), "no meaning"),
        (lambda: pg.Grid(WALLED, step="exit"), "'mean' or 'enter'"),
        (lambda: pg.Grid(np.broadcast_to(1, (50_000, 50_000))), "exceed the limit"),
        (lambda: pg.sssp(pg.Grid(WALLED * [[1], [-1]]), (0, 0)), r"\(1, 0\) has a negative"),
        (lambda: pg.sssp(pg.Grid(WALLED * -np.inf), (0, 0)), r"\(0, 0\) has a negative"),
        (lambda: pg.sssp(pg.Grid(WALLED), (0, 1)), r"source \(0, 1\) is in a wall"),
        (lambda: pg.bfs(pg.Grid(WALLED), (0, 1)), "in a wall"),
        (lambda: pg.sssp(pg.Grid(WALLED), (0, 3)), r"\(0, 3\) is off the grid of 2 × 3"),
        (lambda: pg.sssp(pg.Grid(WALLED), [(0, 0), (-1, 0)]), "off the grid"),
        (lambda: pg.sssp(pg.Grid(WALLED), 0), "cell of 2 indices"),
        (lambda: pg.sssp(pg.Grid(WALLED), (0.5, 1)), "integers"),
        (lambda: pg.sssp(pg.Grid(WALLED), WALLED > 5), "empty"),
        (lambda: pg.sssp(pg.Grid(WALLED), WALLED.T > 0), "mask of shape"),
        (lambda: pg.sssp(pg.Grid(WALLED), np.nonzero(np.eye(2))), "np.argwhere"),
        (lambda: pg.sssp(pg.Grid(WALLED), (0, 0)).path_to((0, 0)), "parents=True"),
        (lambda: pg.shortest_path(pg.Grid(WALLED), (0, 0), WALLED > 0), "one cell"),
        (lambda: pg.cc(pg.Grid(WALLED)), "to_graph"),
        (lambda: pg.Grid(WALLED).cells([[1, 2]]), "no projection"),
    ],
)
def test_bad_input_gets_one_line(call, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint) as caught:
        call()
    assert "\n" not in str(caught.value)


def test_too_many_cells_for_memory(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1 << 20)
    huge = np.broadcast_to(np.float32(1), (30_000, 30_000))
    for call in (pg.Grid, pg.fill_depressions):
        with pytest.raises(MemoryError, match="30,000 × 30,000 cells needs"):
            call(huge)


@pytest.mark.slow
def test_a_call_on_a_graph_loads_no_grids():
    program = (
        "import sys, pasgal_ti as pg; pg.sssp(pg.Graph.from_edges([0], [1]), 0);"
        "sys.exit('pasgal_ti.grids' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], timeout=200).returncode == 0
