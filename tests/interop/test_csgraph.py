"""`pasgal_ti.csgraph` against SciPy: its own tests, and seeded matrices of every kind."""

import inspect
import os
import pickle
import re
import subprocess
import sys
import types
import warnings
from functools import partial

import numpy as np
import pytest
import scipy
from scipy import sparse
from scipy.sparse import csgraph as theirs
from scipy.sparse.csgraph._validation import validate_graph

import pasgal_ti as pg
from pasgal_ti import csgraph as ours
from pasgal_ti.interop import scipy_proper
from pasgal_ti.interop.csgraph import answers, functions, gains

from ..conftest import ROOT

NAMES = [function.__name__ for function in functions.OURS]
# It expects strong components in SciPy's order, which is that of its depth-first search.
CANNOT_PASS = "test_int64_indices_directed"
# Before this version, SciPy's Dijkstra gives predecessors along edges of infinite weight, and fails
# on `min_only` without indices.
IS_OLD = np.lib.NumpyVersion(scipy.__version__) < "1.16.0"
CLOSED = 1e30 if IS_OLD else np.inf
WEIGHTS = {
    "floats": lambda random, count: random.random(count),
    "tenths and zeros": lambda random, count: random.integers(0, 4, count) / 10,
    "whole": lambda random, count: random.integers(0, 5, count),
    "bytes": lambda random, count: random.integers(100, 255, count).astype(np.uint8),
    "truths": lambda random, count: random.random(count) < 0.8,
    "singles": lambda random, count: random.random(count, np.float32),
    "vanishing": lambda random, count: random.choice([1e-30, 1e-9, 1, 1e17, CLOSED], count),
}
FORMS = ["csr", "csc", "coo", "lil", "dok", "bsr", "matrix", "long", "dense", "masked", "np.matrix"]


@pytest.fixture
def reached(monkeypatch):
    """Turn the hand-over off, and list the calls that reach our kernels."""
    monkeypatch.setattr(gains, "HANDS_OVER", False)
    return spy_on_answers(monkeypatch)


def spy_on_answers(monkeypatch):
    calls = []

    def spy(function, *arguments):
        answer = function(*arguments)
        calls.append(function.__name__)
        return answer

    for name in ("from_each", "from_the_nearest", "components", "spanning_tree"):
        monkeypatch.setattr(answers, name, partial(spy, getattr(answers, name)))
    return calls


def matrix_of(random, form, kind):
    """Its rows are unsorted, and have loops and repeated entries."""
    size = int(random.integers(1, 30))
    count = int(random.integers(0, 4 * size))
    indptr = np.append(0, np.sort(random.integers(0, count + 1, size)))
    indptr[-1] = count
    parts = (
        WEIGHTS[kind](random, count),
        random.integers(0, size, count, np.int32),
        indptr.astype(np.int32),
    )
    rows = sparse.csr_array(parts, shape=(size, size))
    if form == "long":
        rows.indices, rows.indptr = rows.indices.astype(np.int64), rows.indptr.astype(np.int64)
        return rows
    if form in ("dense", "masked", "np.matrix"):
        dense = rows.toarray()
        masked = np.ma.array(dense, mask=random.random(dense.shape) < 0.9)
        return {"dense": dense, "masked": masked, "np.matrix": dense.view(np.matrix)}[form]
    return sparse.csr_matrix(rows) if form == "matrix" else rows.asformat(form)


def outcome(function, matrix, **keywords):
    try:
        return function(matrix, **keywords)
    except Exception as error:
        return error


def both(name, matrix, **keywords):
    """Our answer and SciPy's, or None if both raise the same error."""
    before = pickle.dumps(matrix)
    copy = pickle.loads(before)
    if sparse.issparse(copy) and copy.format == "csr":  # Older versions refuse 64-bit indices.
        copy.indices, copy.indptr = copy.indices.astype(np.int32), copy.indptr.astype(np.int32)
    expected = outcome(getattr(theirs, name), copy, **keywords)
    found = outcome(getattr(ours, name), matrix, **keywords)
    if isinstance(expected, theirs.NegativeCycleError):  # Our message names the cycle.
        assert type(found) is type(expected)
        return None
    if isinstance(expected, Exception):
        assert repr(found) == repr(expected)
        return None
    assert type(found) is type(expected), found
    assert pickle.dumps(matrix) == before
    return found, expected


def assert_close(found, expected):
    assert (type(found), found.dtype, found.shape) == (np.ndarray, expected.dtype, expected.shape)
    assert found.flags.writeable
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=0)


def assert_trees(lengths, distances, parents, expected):
    """Following the parents must end at a root, and add up to the distances."""
    assert (parents.dtype, parents.shape) == (expected.dtype, expected.shape)
    assert np.array_equal(parents == -9999, expected == -9999)
    size = distances.shape[-1]
    for row, tree in zip(distances.reshape(-1, size), parents.reshape(-1, size), strict=True):
        walkers = np.flatnonzero(tree >= 0)
        np.testing.assert_allclose(
            row[tree[walkers]] + lengths[tree[walkers], walkers], row[walkers], 1e-13
        )
        for _ in range(size):
            walkers = tree[walkers[walkers >= 0]]
        assert not (walkers >= 0).any()


def lengths_in(matrix, directed, unweighted, by_floyd_warshall):
    """The least entry between each two vertices, as the method reads them."""
    if sparse.issparse(matrix) and by_floyd_warshall:
        rows = matrix.tocsr()
    else:
        rows = validate_graph(matrix, True, dense_output=False)
    weights = rows.data.astype(float)
    if by_floyd_warshall and not sparse.issparse(matrix):
        weights[weights == 0] = np.inf
    lengths = np.full(rows.shape, np.inf)
    tails = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    np.minimum.at(lengths, (tails, rows.indices), 1 if unweighted else weights)
    return lengths if directed else np.minimum(lengths, lengths.T)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("form", FORMS)
def test_searches_on_seeded_matrices(form, kind, reached):
    random = np.random.default_rng([FORMS.index(form), [*WEIGHTS].index(kind)])
    for name in ["dijkstra"] * 8 + [
        "johnson",
        "bellman_ford",
        "floyd_warshall",
        "shortest_path",
    ] * 2:
        matrix = matrix_of(random, form, kind)
        size = matrix.shape[0]
        directed, unweighted, with_trees = (random.random(3) < (0.5, 0.2, 0.6)).tolist()
        keywords = {"directed": directed, "unweighted": unweighted}
        if name != "floyd_warshall":
            shape = [None, (), (1,), (3,), (2, 2)][random.integers(5)]
            keywords["indices"] = None if shape is None else random.integers(-size, size, shape)
        if name == "dijkstra":
            keywords |= {
                "min_only": random.random() < 0.3,
                "limit": random.choice([np.inf, 0.6, 2]),
            }
            if IS_OLD and shape is None:
                keywords["min_only"] = False
        # SciPy's undirected Bellman-Ford takes rounding for a negative cycle.
        keywords["directed"] = directed = directed or name == "bellman_ford"
        pair = both(name, matrix, return_predecessors=with_trees, **keywords)
        if pair and not with_trees:
            assert_close(*pair)
        elif pair:
            (distances, parents, *roots), expected = pair
            assert_close(distances, expected[0])
            is_chosen = (
                name == "shortest_path"
                and functions._method_for(matrix, keywords["indices"]) == "FW"
            )
            lengths = lengths_in(
                matrix, directed, unweighted, is_chosen or name == "floyd_warshall"
            )
            assert_trees(lengths, distances, parents, expected[1])
            for root in roots:
                assert np.array_equal(root < 0, expected[2] < 0)
                assert np.array_equal(root[parents >= 0], root[parents[parents >= 0]])
                assert np.array_equal(root[parents < 0], expected[2][parents < 0])
    assert len(reached) >= 12


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("form", FORMS)
def test_components_and_trees_on_seeded_matrices(form, kind, reached):
    random = np.random.default_rng([FORMS.index(form), [*WEIGHTS].index(kind)])
    for _ in range(3):
        matrix = matrix_of(random, form, kind)
        # SciPy's strong components never end on some rows with repeated entries.
        simple = matrix.tocoo().tocsr() if sparse.issparse(matrix) else matrix
        for keywords in ({}, {"directed": False, "connection": "strong"}):
            (count, labels), expected = both("connected_components", matrix, **keywords)
            assert (type(count), count) == (int, expected[0])
            assert_close(labels, expected[1])
        (count, labels), expected = both("connected_components", simple, connection="Strong")
        assert (
            count
            == expected[0]
            == len({*zip(labels, expected[1], strict=True)})
            == labels.max() + 1
        )
        tails, heads = validate_graph(simple, True, dense_output=False).nonzero()
        for each in labels, expected[1]:
            assert (each[tails] >= each[heads]).all(), "sinks come first"

        tree, expected = both("minimum_spanning_tree", matrix)
        assert sorted(tree.data) == sorted(expected.data)
        assert (tree.dtype, tree.indices.dtype) == (expected.dtype, np.int32)
        assert (lengths_in(matrix, True, False, False)[tree.nonzero()] == tree.data).all()
        if kind == "floats" and form != "masked":
            assert (tree != expected).nnz == 0
    assert len(reached) == 12


@pytest.mark.kernels
@pytest.mark.parametrize("kind", ["floats", "tenths and zeros", "vanishing"])
def test_predecessors_from_a_hierarchys_rounded_sums(kind, reached, monkeypatch, threads):
    monkeypatch.setattr(answers, "quicker_method", lambda *_, **__: "hierarchy")
    matrix = pg.generate("road,n=300").to_scipy().astype(float)
    matrix.data = WEIGHTS[kind](np.random.default_rng(0), matrix.nnz)
    for keywords in ({"directed": False}, {"limit": 1.2}):
        (distances, parents), expected = both(
            "dijkstra", matrix, return_predecessors=True, **keywords
        )
        assert_close(distances, expected[0])
        assert_trees(
            lengths_in(matrix, "limit" in keywords, False, False), distances, parents, expected[1]
        )
    assert reached == ["from_each"] * 2


def test_sums_on_a_long_chain_drift_as_scipys_do(reached, monkeypatch):
    monkeypatch.setattr(answers, "quicker_method", lambda *_, **__: "hierarchy")
    chain = sparse.diags([np.full(299_999, 0.1)], [1], format="csr")
    assert_close(*both("dijkstra", chain, indices=[0, 1]))
    assert reached == ["from_each"]


SQUARE = np.array([[0, 1.0, 0], [0, 0, 2], [4, 0, 0]])


@pytest.mark.parametrize(
    ("name", "matrix", "keywords"),
    [
        *((name, np.ones((2, 3)), {}) for name in NAMES),
        *((name, np.ones(3), {}) for name in NAMES),
        *((name, None, {}) for name in NAMES),
        *(("dijkstra", SQUARE, {"indices": i}) for i in (3, -4, "a", [[0], [1, 2]])),
        ("dijkstra", SQUARE, {"limit": -1}),
        ("dijkstra", SQUARE, {"limit": None}),
        ("shortest_path", SQUARE, {"method": "FW", "indices": 0}),
        ("shortest_path", SQUARE, {"method": "quick"}),
        ("shortest_path", sparse.coo_array(SQUARE), {}),
        ("connected_components", SQUARE, {"connection": "close"}),
        *((name, -SQUARE, {}) for name in ("shortest_path", "johnson", "bellman_ford")),
        ("bellman_ford", sparse.csr_array(np.diag([-1.0, 0])), {}),
    ],
)
def test_errors_are_scipys(name, matrix, keywords, reached):
    assert both(name, matrix, **keywords) is None


@pytest.mark.parametrize("weight", [-1, np.nan, 1e-320])
def test_unusual_weights_are_left_to_scipy(weight, reached):
    matrix = sparse.csr_array(np.triu(SQUARE))
    matrix.data[0] = weight
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert_close(*both("dijkstra", matrix))
    assert (reached, len(caught)) == ([], 2 * (weight < 0))


def test_overwrite_changes_nothing():
    for name, matrix in (
        ("floyd_warshall", SQUARE.copy()),
        ("minimum_spanning_tree", sparse.csr_array(SQUARE)),
    ):
        assert both(name, matrix, overwrite=True)


def test_only_what_gains_reaches_our_kernels(monkeypatch, usual_buffers):
    reached = spy_on_answers(monkeypatch)
    road = pg.generate("road,n=2000,directed=0").to_scipy()
    ours.shortest_path(road[:20, :20])
    ours.dijkstra(road, indices=0)
    ours.dijkstra(road, limit=0)
    ours.dijkstra(sparse.identity(2000, format="csr"))
    ours.connected_components(road)
    ours.shortest_path(np.ones((200, 200)))
    assert reached == []
    ours.shortest_path(road)
    ours.shortest_path(sparse.triu(road), directed=False)
    ours.bellman_ford(road, indices=0)
    assert reached == ["from_each"] * 3


def test_names_and_signatures_are_scipys():
    assert {*ours.__all__} == {*theirs.__all__, "accelerate"}
    for name in theirs.__all__:
        assert (getattr(ours, name) is getattr(theirs, name)) == (name not in NAMES)
    for name in NAMES:
        own = inspect.signature(getattr(ours, name), follow_wrapped=False).parameters.values()
        scipys = inspect.signature(getattr(theirs, name)).parameters.values()
        assert [(p.name, p.default) for p in own] == [(p.name, p.default) for p in scipys]
        assert pickle.loads(pickle.dumps(getattr(ours, name))) is getattr(ours, name)


@pytest.fixture
def library(monkeypatch):
    def imported(name):
        module = types.ModuleType(name)
        exec("from scipy.sparse.csgraph import dijkstra as search", vars(module))
        monkeypatch.setitem(sys.modules, name, module)
        return module

    return imported


def test_acceleration_nests_and_is_undone_completely(library, reached):
    real, early = theirs.dijkstra, library("early")
    with ours.accelerate():
        with pytest.raises(KeyError), ours.accelerate():
            raise KeyError
        late, kept = library("late"), theirs.dijkstra
        for search in (early.search, late.search, kept):
            search(SQUARE)
        assert len(reached) == 3
        assert pickle.loads(pickle.dumps(kept)) is real
    assert early.search is late.search is theirs.dijkstra is real
    assert ours.dijkstra is functions.dijkstra
    assert kept(SQUARE)[0].tolist() == [0, 1, 3]
    assert len(reached) == 3


def test_accelerations_may_end_in_any_order(reached):
    real, first, second = theirs.dijkstra, ours.accelerate(), ours.accelerate()
    first.close()
    first.close()
    theirs.dijkstra(SQUARE)
    second.close()
    assert (theirs.dijkstra, reached) == (real, ["from_each"])


def test_our_baselines_stay_on_scipy(reached):
    graph = pg.generate("road,n=200")
    with ours.accelerate():
        for problem in ("sssp", "scc", "cc", "forest", "table"):
            assert pg.compare(graph, problem, methods=["scipy"], repeats=1).agree
        assert scipy_proper.dijkstra is theirs.dijkstra.original
    assert reached == []


def test_isomap_has_the_same_embedding(monkeypatch, usual_buffers):
    manifold = pytest.importorskip("sklearn.manifold")
    points = pytest.importorskip("sklearn.datasets").make_swiss_roll(800, random_state=0)[0]
    reached = spy_on_answers(monkeypatch)
    expected = manifold.Isomap(n_neighbors=10).fit_transform(points)
    with ours.accelerate():
        np.testing.assert_allclose(
            manifold.Isomap(n_neighbors=10).fit_transform(points), expected, atol=1e-8
        )
    assert reached == ["from_each"]


@pytest.mark.slow
def test_scipys_own_tests(tmp_path):
    modules = "shortest_path", "connected_components", "spanning_tree"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.interop.always_ours"]
    command += ["-k", f"not {CANNOT_PASS}", "--pyargs"]
    command += [f"scipy.sparse.csgraph.tests.test_{name}" for name in modules]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stdout
    assert len(re.findall(r"answered by \w+: [1-9]", done.stdout)) == 4
