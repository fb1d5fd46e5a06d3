import inspect
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from pasgal_ti.interop.networkx import calls, priority
from pasgal_ti.interop.networkx.backend import Backend
from pasgal_ti.interop.networkx.info import FUNCTIONS
from pasgal_ti.runtime import meter

from ..conftest import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
THEIR_TESTS = [
    "centrality.tests.test_betweenness_centrality",
    "centrality.tests.test_closeness_centrality",
    "centrality.tests.test_harmonic_centrality",
    "connectivity.tests.test_edge_kcomponents",
    "tests.test_distance_measures",
    "tree.tests.test_mst",
    "components.tests.test_biconnected",
    "components.tests.test_connected",
    "components.tests.test_strongly_connected",
    "components.tests.test_weakly_connected",
    "shortest_paths.tests.test_generic",
    "shortest_paths.tests.test_unweighted",
    "shortest_paths.tests.test_weighted",
    "tests.test_bridges",
    "tests.test_core",
    "tests.test_dag",
    "traversal.tests.test_bfs",
]


@pytest.mark.slow
def test_networkx_passes_its_own_tests_on_this_backend(tmp_path):
    environment = os.environ | {
        "NETWORKX_TEST_BACKEND": "pasgal_ti",
        "NETWORKX_FALLBACK_TO_NX": "True",
        "ANSWERED": str(tmp_path / "answered"),
        "PYTHONPATH": str(ROOT),  # With tests/ on the path, its io would hide Python 3.10's own.
    }
    modules = [f"networkx.algorithms.{name}" for name in THEIR_TESTS]
    modules += ["networkx.generators.tests.test_ego"]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "tests.networkx_calls",
        "-p",
        "no:cacheprovider",
    ]
    done = subprocess.run(
        # That one changes a graph during an iteration; ours go on with the graph as it was.
        [*command, "-k", "not test_topological_sort6", "--pyargs", *modules],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stdout[-3000:]
    assert set((tmp_path / "answered").read_text().split()) == set(FUNCTIONS)


def sample(directed, weight):
    G = nx.gnm_random_graph(60, 90, seed=1, directed=directed)
    random = np.random.default_rng(0)
    nx.set_edge_attributes(
        G, {edge: weight(random.integers(1, 10**6)) for edge in G.edges}, "weight"
    )
    return nx.relabel_nodes(G, {node: ("n", -node) for node in G})


def comparable(name, result):
    """Without what NetworkX leaves open: orders, and which of several fewest-hop paths."""
    if "shortest_path" in name and "length" not in name:
        return (
            len(result)
            if isinstance(result, list)
            else {n: (len(p), p[0], p[-1]) for n, p in result.items()}
        )
    if name == "single_target_shortest_path_length":
        return dict(result)  # an iterator before NetworkX 3.5
    if name == "bfs_layers":
        return list(map(sorted, result))
    if inspect.isgenerator(result):
        return sorted((type(x).__name__, sorted(x) if isinstance(x, set) else x) for x in result)
    return (
        {n: (type(v), v) for n, v in result.items()}
        if isinstance(result, dict)
        else (type(result), result)
    )


def is_exact(name):
    """The others are sums in another order, or whole graphs, and have tests below."""
    return calls.named(name).__module__.endswith(("searches", "connectivity"))


@pytest.mark.parametrize("name", list(filter(is_exact, FUNCTIONS)))
@pytest.mark.parametrize("weight", [int, lambda value: int(value) / 8], ids=["int", "float"])
def test_results_have_networkxs_values_and_types(name, weight):
    G = sample("strong" in name or "weak" in name or "single" in name, weight)
    start = max(G, key=lambda node: len(nx.descendants(G, node)))
    far = list(nx.bfs_tree(G, start))[-1]
    known = {"source": start, "sources": [start, far], "target": far, "n": start}
    parameters = list(inspect.signature(getattr(Backend, name)).parameters.values())[1:]
    arguments = [known[p.name] for p in parameters if p.default is p.empty]
    ours, theirs = (getattr(nx, name)(G, *arguments, backend=b) for b in ("pasgal_ti", "networkx"))
    if name.endswith("dijkstra_path_length") and isinstance(ours, dict):
        assert list(ours.values()) == sorted(theirs.values())
        ours, theirs = ({n: d for n, d in lengths.items() if d} for lengths in (ours, theirs))
    assert comparable(name, ours) == comparable(name, theirs)


def test_it_declines_what_it_would_answer_differently():
    def lengths(G, **keywords):
        return nx.single_source_dijkstra_path_length(G, 0, backend="pasgal_ti", **keywords)

    for G, keywords in (
        (nx.path_graph(2), {"weight": lambda u, v, data: 1}),
        *(
            (nx.DiGraph([(0, 1, {"weight": w})]), {})
            for w in (-1, np.inf, np.nan, None, Fraction(1, 3), 2**60)
        ),
    ):
        with pytest.raises(NotImplementedError):
            lengths(G, **keywords)
    with pytest.raises(NotImplementedError):
        nx.core_number(nx.DiGraph([(0, 1)]), backend="pasgal_ti")


def test_views_follow_the_graph_below_them():
    G = nx.DiGraph([(0, 1, {"weight": 5}), (2, 3, {})])
    views = G.to_undirected(as_view=True), G.to_undirected(as_view=True).subgraph([1, 2])
    for expected in (2, 1):
        assert [nx.number_connected_components(v, backend="pasgal_ti") for v in views] == [
            expected
        ] * 2
        G.add_edge(1, 2)
    G.add_edge(1, 0, weight=2)
    with pytest.raises(NotImplementedError):
        nx.dijkstra_path_length(views[0], 1, 0, backend="pasgal_ti")


def test_float32_weights_and_a_decimal_cutoff():
    G = nx.Graph([(0, 1, {"weight": np.float32(0.5)}), (0, 2, {"weight": 0.1})])
    for cutoff in (Decimal("0.1"), Decimal("0.5"), Fraction(1, 10)):
        ours, theirs = (
            nx.single_source_dijkstra_path_length(G, 0, cutoff, backend=backend)
            for backend in ("pasgal_ti", "networkx")
        )
        assert ours == theirs


def test_under_priority_short_searches_launch_nothing():
    G = nx.DiGraph(nx.path_graph(20_000))
    G.add_node("alone")
    nx.number_weakly_connected_components(G, backend="pasgal_ti")
    for call, size, launches in (
        (lambda: nx.single_source_shortest_path_length(G, 0, cutoff=2), 3, False),
        (lambda: nx.single_source_dijkstra_path_length(G, 0, cutoff=200), 201, False),
        (lambda: nx.single_source_dijkstra_path(G, "alone"), 1, False),
        (lambda: nx.bidirectional_shortest_path(G, 0, 9), 10, False),
        (lambda: nx.single_source_dijkstra_path_length(G, 0), 20_000, True),
    ):
        turns = []
        with (
            nx.config.backend_priority(algos=["pasgal_ti"]),
            meter.listening(lambda *_, t=turns: t.append(1)),
        ):
            assert (len(call()), bool(turns)) == (size, launches)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("by_name", [True, False])
def test_an_edit_of_any_one_weight_is_seen(kind, by_name):
    G = nx.path_graph(5000, kind)
    nx.set_edge_attributes(G, 1, "weight")
    edges = [data for *_, data in G.edges(data=True)]
    backend = {"backend": "pasgal_ti"} if by_name else {}
    assert nx.dijkstra_path_length(G, 0, 4999, backend="pasgal_ti") == 4999
    edits = [(1, 100, 5098), (4001, 1.0, 5098.0), (1, None, 4999.0), (4001, None, 4999)]
    with nx.config.backend_priority(algos=["pasgal_ti"]):
        for edge, weight, expected in edits:
            edges[edge].clear() if weight is None else edges[edge].update(weight=weight)
            route = nx.dijkstra_path_length(G, 0, 4999, **backend)
            found = nx.single_source_dijkstra_path_length(G, 0, **backend)[4999]
            assert (route, found, type(found)) == (expected, expected, type(expected))


def test_a_cutoff_is_exact_as_in_networkx():
    G = nx.Graph([(0, 1, {"weight": 0.1}), (1, 2, {"weight": 0.2})])
    assert list(nx.single_source_dijkstra_path_length(G, 0, 0.3, backend="pasgal_ti")) == [0, 1]
    assert list(dict(nx.all_pairs_dijkstra_path_length(G, 0.3, backend="pasgal_ti"))[0]) == [0, 1]


def test_it_converts_only_where_that_pays_and_only_once(monkeypatch):
    conversions, convert = [], Backend.convert_from_nx
    monkeypatch.setattr(
        Backend, "convert_from_nx", lambda *a, **k: conversions.append(1) or convert(*a, **k)
    )
    monkeypatch.setattr(priority, "LEAST_NODES_TO_CONVERT", 3000)
    G = nx.path_graph(3000)
    assert Backend.should_run("core_number", (nx.path_graph(10),), {}) is not True
    assert Backend.should_run("single_source_shortest_path_length", (G, 0), {}) is not True
    with nx.config.backend_priority(algos=["pasgal_ti"]):
        assert nx.number_connected_components(G) == 1
        assert not conversions
        assert len(list(nx.articulation_points(G))) == 2998
        assert Backend.should_run("single_source_shortest_path_length", (G, 0), {}) is True
        assert nx.single_source_shortest_path_length(G, 0)[2999] == 2999
        assert len(conversions) == 1
        G.add_edge(0, 2999, weight=Fraction(1, 2))
        assert not list(nx.articulation_points(G))
        assert nx.single_source_dijkstra_path_length(G, 0)[2998] == Fraction(3, 2)


def same(ours, theirs):
    assert type(ours) is type(theirs)
    if isinstance(ours, nx.Graph):
        assert nx.utils.graphs_equal(ours, theirs)
    else:
        assert ours == pytest.approx(theirs, rel=1e-9)


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("lengths", [[1, 2, 3], [0.1, 0.2, 0.3]])
def test_the_everyday_calls_on_multigraphs(kind, lengths):
    G, random = nx.cycle_graph(30, kind), np.random.default_rng(0)
    G.add_edges_from(
        random.integers(0, 30, (50, 2)).tolist() * 2 + [(0, 30), (30, 0), (1, 31), (31, 2)]
    )
    for *_, data in G.edges(data=True):
        data["length"] = lengths[random.integers(3)]
    by, to = {"weight": "length"}, {"distance": "length"}
    for name, keywords in [
        ("shortest_path_length", {"target": 3, **by}),
        ("shortest_path_length", {"source": 3, "target": 9}),
        ("has_path", {"source": 3, "target": 9}),
        ("ego_graph", {"n": 3, "radius": 3 * lengths[0], **to}),
        ("closeness_centrality", to),
        ("harmonic_centrality", {"sources": [1, 2], **to}),
        ("betweenness_centrality", {"k": 9, "seed": 1, **by}),
        ("betweenness_centrality", {"endpoints": True, "normalized": False}),
        ("edge_betweenness_centrality", by),
        ("eccentricity", by),
        ("diameter", by),
        ("condensation", {}) if G.is_directed() else ("minimum_spanning_tree", by),
    ]:
        if name != "condensation":
            same(
                getattr(nx, name)(G, **keywords, backend="pasgal_ti"),
                getattr(nx, name)(G, **keywords),
            )
        else:
            assert nx.condensation(G, backend="pasgal_ti").nodes[0] == {"members": set(G)}
    pairs = nx.all_pairs_dijkstra_path_length
    assert dict(pairs(G, **by, backend="pasgal_ti")) == dict(pairs(G, **by))


def test_a_doubled_edge_is_no_bridge():
    assert list(nx.bridges(nx.MultiGraph([(0, 1), (1, 0), (1, 2)]), backend="pasgal_ti")) == [
        (1, 2)
    ]


def test_topological_calls():
    G = nx.gn_graph(200, seed=0)
    found = nx.topological_generations(G, backend="pasgal_ti")
    assert list(found) == list(map(sorted, nx.topological_generations(G)))
    assert nx.is_directed_acyclic_graph(G, backend="pasgal_ti")
    G.add_edge(5, 5)
    assert not nx.is_directed_acyclic_graph(G, backend="pasgal_ti")
    with pytest.raises(nx.NetworkXUnfeasible):
        list(nx.topological_sort(G, backend="pasgal_ti"))
