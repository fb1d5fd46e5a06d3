"""Which attribute of a NetworkX graph is the weight, and what parallel edges mean."""

import networkx as nx
import pytest

import pasgal_ti as pg


def triangle(direct=None, **attributes):
    """With these attributes as weights, the way from 1 to 3 is 20; without, it is 1."""
    G = nx.DiGraph()
    for tail, head, factor in (1, 2, 1), (2, 3, 1), (1, 3, 3):
        G.add_edge(tail, head, **{name: value * factor for name, value in attributes.items()})
    if direct is not None:
        G[1][3].clear()
        G[1][3].update(direct)
    return G


def distance(G, **keywords):
    return pg.sssp(pg.Graph.from_networkx(G, **keywords), 0).distances[2]


@pytest.mark.parametrize(
    ("attributes", "keywords", "expected"),
    [
        ({"length": 10, "osmid": 7, "travel_time": 1}, {}, 20),
        ({"weight": 10, "length": 1}, {}, 20),
        ({"Travel_Time": 10, "lanes": 2}, {}, 20),
        ({"km": 10, "toll": 1}, {"weight": "km"}, 20),
        ({"length": 10}, {"weight": False}, 1),
        ({"length": 10}, {"weight": None}, 1),
        ({"osmid": 7, "name": "a"}, {}, 1),
        ({"name": "a"}, {"weight": "weight"}, 1),
    ],
)
def test_the_weight_is_found(attributes, keywords, expected):
    assert distance(triangle(**attributes), **keywords) == expected


@pytest.mark.parametrize("name", ["lenght", "weight"])
def test_a_name_that_no_edge_has_is_refused(name):
    with pytest.raises(ValueError, match=f"no edge has the attribute '{name}'; there are 'length'"):
        pg.Graph.from_networkx(triangle(length=10), weight=name)


@pytest.mark.parametrize(
    ("G", "cause"),
    [
        (triangle(km=10, toll=1), "'km'.*'toll'"),
        (triangle(time=10), "'time'"),
        (triangle(length="1"), "no plain numbers"),
        (triangle({}, weight=10), "1 -> 3 has no 'weight'.*default_weight="),
        (triangle({"length": None}, length=10), "1 -> 3 has no 'length'"),
        (
            nx.DiGraph([(1, 2, {"weight": 5}), (2, 1, {"weight": 2})]).to_undirected(as_view=True),
            "another weight each way",
        ),
    ],
)
def test_undecided_weights_stop_only_the_calls_that_need_them(G, cause):
    graph = pg.Graph.from_networkx(G)
    assert pg.cc(graph).count == 1
    with pytest.raises(ValueError, match=cause):
        pg.sssp(graph, 0)


@pytest.mark.parametrize("gap", [{}, {"weight": float("nan")}])
def test_a_default_weight_fills_gaps_or_leaves_their_edges_out(gap):
    G = triangle(gap, weight=10)
    assert distance(G, default_weight=4) == 4
    assert distance(G, default_weight="skip") == 20
    assert pg.Graph.from_networkx(G, default_weight="skip", edge_ids=True).edge_ids.tolist() == [
        0,
        2,
    ]


@pytest.mark.parametrize("weight", [True, lambda *_: 2])
def test_a_multigraphs_doubled_edge_is_no_bridge(weight):
    graph = pg.Graph.from_networkx(nx.MultiGraph([(0, 1), (0, 1), (1, 2)]), weight=weight)
    assert pg.bcc(graph).bridges.tolist() == [[1, 2]]
