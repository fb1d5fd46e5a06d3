"""The backend beside whichever NetworkX is installed, and over a graph's whole life."""

import inspect
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.interop.networkx import backend
from pasgal_ti.interop.networkx.info import FUNCTIONS

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


def test_a_new_parameter_is_taken_at_its_default_only(monkeypatch):
    def later(G, mode="old", u=None, distance=None, wf_improved=True):
        raise AssertionError("the backend answers")

    def forget():
        for cached in (backend._parameters, backend._unknown_parameters, backend._refusals):
            cached.cache_clear()

    name, G = "closeness_centrality", backend.BackendGraph(nx.path_graph(3))
    monkeypatch.setattr(nx, name, SimpleNamespace(orig_func=later))
    forget()
    try:
        for args, kwargs in (
            ((G,), {"u": 1}),
            ((G, "old", 1), {}),
            ((G,), {"mode": "old", "u": 1}),
        ):
            assert backend.Backend.can_run(name, args, kwargs) is True
            assert backend.Backend.closeness_centrality(*args, **kwargs) == 1
        assert "mode" in backend.Backend.can_run(name, (G, "new"), {})
        assert "mode" in backend.Backend.can_run(name, (G,), {"mode": np.ones(2)})
    finally:
        forget()


def outcome(name, G, arguments, chosen):
    try:
        result = getattr(nx, name)(G, *arguments, backend=chosen)
        if isinstance(result, nx.Graph):
            return type(result), list(result.nodes(data=True)), list(result.edges)
        return list(result) if hasattr(result, "__next__") else result
    except (nx.NetworkXException, ValueError, KeyError) as error:
        return type(error)


@pytest.mark.parametrize("size", [0, 1])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_every_call_on_the_least_graphs(kind, size):
    known = {"source": 0, "sources": [0], "target": 0, "n": 0, "k": 2}
    for name in FUNCTIONS:
        if kind is nx.DiGraph and name in ("core_number", "k_edge_components"):
            continue  # These are declined.
        parameters = list(inspect.signature(getattr(backend.Backend, name)).parameters.values())
        arguments = [known[p.name] for p in parameters[1:] if p.default is p.empty]
        G = nx.empty_graph(size, kind)
        ours, theirs = (outcome(name, G, arguments, b) for b in ("pasgal_ti", "networkx"))
        assert ours == theirs, name


@pytest.mark.parametrize("normalized", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("name", ["betweenness_centrality", "edge_betweenness_centrality"])
def test_samples_are_scaled_as_in_this_version(name, directed, normalized):
    G = nx.gnm_random_graph(20, 50, seed=0, directed=directed)
    ours, theirs = (
        getattr(nx, name)(G, 10, normalized, seed=1, backend=chosen)
        for chosen in ("pasgal_ti", "networkx")
    )
    assert ours == pytest.approx(theirs, rel=1e-9)


def test_a_cutoff_allows_nothing_for_rounding():
    G = nx.DiGraph([(0, 1, {"weight": 0.1}), (1, 2, {"weight": 0.2})])
    lengths = dict(nx.all_pairs_dijkstra_path_length(G, 0.3, backend="pasgal_ti"))
    assert lengths == dict(nx.all_pairs_dijkstra_path_length(G, 0.3))
    assert nx.single_source_dijkstra_path_length(G, 0, 0.3, backend="pasgal_ti") == {0: 0, 1: 0.1}


def city(kind, scale):
    G = kind(nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 60)))
    random = np.random.default_rng(0)
    for *_, data in G.edges(data=True):
        data["length"] = int(random.integers(1, 100)) * scale
    return G


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_weights_that_are_edited_in_a_loop_are_converted_again(kind):
    G = city(kind, -1)
    with pytest.raises(NotImplementedError):
        nx.closeness_centrality(G, 0, "length", backend="pasgal_ti")
    for factor in (-1, 3):
        for *_, data in G.edges(data=True):
            data["length"] *= factor
        expected = nx.single_source_dijkstra_path_length(G, 0, weight="length")
        assert nx.dijkstra_path_length(G, 0, 3599, "length", backend="pasgal_ti") == expected[3599]
        with nx.config.backend_priority(algos=["pasgal_ti"]):
            assert nx.single_source_dijkstra_path_length(G, 0, weight="length") == expected


@pytest.mark.parametrize(("scale", "last"), [(1, "hierarchy"), (0.1, "bidirectional")])
def test_repeated_routes_build_a_hierarchy_where_sums_are_exact(scale, last, monkeypatch):
    G, methods, shortest_path = city(nx.MultiDiGraph, scale), [], pg.shortest_path

    def noted(*arguments):
        found = shortest_path(*arguments)
        methods.append(found.stats.method)
        return found

    monkeypatch.setattr(pg, "shortest_path", noted)
    expected = nx.single_source_dijkstra_path_length(G, 0, weight="length")
    for target in range(1600, 3600, 20):
        path = nx.shortest_path(G, 0, target, weight="length", backend="pasgal_ti")
        assert (path[0], path[-1]) == (0, target)
        assert nx.path_weight(G, path, "length") == pytest.approx(expected[target], rel=1e-12)
    assert (methods[0], methods[-1]) == ("bidirectional", last)
