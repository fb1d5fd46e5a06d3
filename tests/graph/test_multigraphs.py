"""Loops, parallel edges and closed edges, against NetworkX and igraph on the input's own rows."""

import pickle
from collections import defaultdict
from itertools import combinations, zip_longest

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import pasgal_ti as pg
from pasgal_ti import Graph
from pasgal_ti.graph import inner
from pasgal_ti.graph.edges import Edges
from pasgal_ti.graph.labels import Labels
from pasgal_ti.registry.catalogue import problem_named
from tests.oracles import by_first, graph_of

SIZE = 12


def random_rows(seed):
    """Rows of source, target, weight and way, mostly between neighbouring vertices."""
    random = np.random.default_rng(seed)
    count = random.integers(8, 40)
    sources = random.integers(0, SIZE, count)
    targets = (sources + random.choice([-1, 1, -1, 1, -1, 1, 0, 3], count)) % SIZE
    weights = random.choice([1, 2, 3, 7, np.inf], count)
    return sources, targets, weights, np.arange(count)


def built(rows, kind, directed, ids):
    sources, targets, weights, ways = rows
    edges = Edges(
        sources,
        targets,
        weights,
        Labels(range(SIZE)),
        distinct=kind == "distinct",
        ways=ways if kind == "ways" else None,
    )
    return inner.graph_of(edges.numbered(ids), directed)


def multigraph(rows, kind):
    """The open edges. Opposite rows pair off, and make an edge as heavy as the heavier."""
    between = defaultdict(lambda: ([], []))
    for u, v, weight, way in zip(*(column.tolist() for column in rows), strict=True):
        own = between[min(u, v), max(u, v), way if kind == "ways" else 0][u < v]
        if u != v and weight < np.inf and (kind == "distinct" or weight not in own):
            own.append(weight)
    G = nx.empty_graph(SIZE, nx.MultiGraph)
    for (u, v, _), both in between.items():
        for pair in zip_longest(*both, fillvalue=0):
            G.add_edge(u, v, weight=max(pair))
    return G


def check_structure(graph, G):
    ends = list(G.edges())
    theirs = igraph.Graph(SIZE, ends)
    bridges = sorted(sorted(edge) for edge in nx.bridges(G))
    assert bridges == sorted(sorted(ends[edge]) for edge in theirs.bridges())
    blocks = pg.bcc(graph)
    assert blocks.bridges.tolist() == bridges
    assert blocks.articulation_points.tolist() == sorted(nx.articulation_points(G))
    assert problem_named("bcc")(graph).fault_in(blocks) is None
    assert pg.kcore(graph).core_numbers.tolist() == list(nx.core_number(nx.Graph(G)).values())
    flows = [
        [theirs.edge_connectivity(u, v) if u != v else 9 for u in range(v + 1)] for v in range(SIZE)
    ]
    for k in (1, 2, 3):
        expected = by_first(np.argmax(np.array(row) >= k) for row in flows)
        result = pg.edge_components(graph, k)
        assert result.labels.tolist() == expected
        assert problem_named("edge-components")(graph, k).fault_in(result) is None
        if k < 3:
            same = blocks.two_edge_components() if k == 2 else pg.cc(graph)
            assert same.labels.tolist() == expected
    edges = list(zip(*graph.to_undirected().edges(), strict=True))
    assert (blocks.edge_labels >= 0).tolist() == [G.has_edge(*edge) for edge in edges]
    classes = dict(zip(edges, result.cut_classes, strict=True))
    assert classes_of(G, bridges) == {
        frozenset(edge for edge in edges if classes[edge] == own)
        for own in set(classes.values()) - {-1}
    }


def classes_of(G, bridges):
    ends = list(G.edges())
    count = nx.number_connected_components(G)
    classes = defaultdict(set)
    for pair in combinations([i for i, edge in enumerate(ends) if list(edge) not in bridges], 2):
        rest = igraph.Graph(SIZE, [edge for i, edge in enumerate(ends) if i not in pair])
        for i in pair if len(rest.connected_components()) > count else ():
            classes[i] |= {ends[j] for j in pair}
    return set(map(frozenset, classes.values()))


@pytest.mark.kernels
@pytest.mark.parametrize("kind", ["rows", "distinct", "ways"])
@pytest.mark.parametrize("directed", [False, True])
def test_random_multigraphs(kind, directed, buffers, tmp_path):
    for seed in range(12):
        rows = random_rows(seed)
        graph, G = built(rows, kind, directed, ids=seed % 4 == 3), multigraph(rows, kind)
        pg.write(graph.to_undirected() if seed % 2 else graph, tmp_path / "g.arrow")
        derived = [
            graph.reverse(),
            graph.to_undirected(),
            pickle.loads(pickle.dumps(graph)),
            pg.read(tmp_path / "g.arrow"),
            inner.as_directed(graph.to_undirected()),
            graph.with_weights(graph.edge_weights() * 2),
        ]
        for same in (graph, derived[seed % 6]):
            check_structure(same, G)
        heaviest = nx.maximum_spanning_tree(G).size("weight")
        for same in (graph, *derived[:4], graph.reordered()):
            assert pg.spanning_forest(same, maximum=True).weight == heaviest
        for part in (graph.reordered(), graph.subgraph(range(2, 9))):
            bridges = part.labels[pg.bcc(part).bridges].tolist()
            expected = nx.bridges(G.subgraph(part.labels.tolist()))
            assert sorted(map(sorted, bridges)) == sorted(map(sorted, expected))


@pytest.mark.kernels
@pytest.mark.parametrize("directed", [False, True])
def test_the_builder_remembers_the_rows_of_long_and_short_lists(directed, threads, buffers):
    random = np.random.default_rng(0)
    sources, targets = (150 * random.random((2, 6000)) ** 3).astype(int)
    weights = random.integers(0, 3, 6000)
    graph = Graph.from_edges(sources, targets, weights, directed=directed)
    rows = set(zip(sources.tolist(), targets.tolist(), weights.tolist(), strict=True))
    found = list(zip(*(column.tolist() for column in inner.every_edge(graph)), strict=True))
    if directed:
        assert found == sorted(rows)
    assert {(*sorted(row[:2]), row[2]) for row in found} == {
        (*sorted(row[:2]), row[2]) for row in rows
    }
    counts = np.zeros((150, 150), int)
    np.add.at(counts, tuple(np.array(list(rows)).T[:2]), 1)
    counts = np.triu(np.maximum(counts, counts.T), 1)
    expected = *np.nonzero(counts > 1), counts[counts > 1]
    assert np.array_equal(inner.parallel_pairs(graph.to_undirected()), expected)


def test_only_the_edges_concerned_are_remembered():
    ids = np.arange(20_000)
    sources, targets, weights = np.append(ids, ids + 1), np.append(ids + 1, ids), np.full(40_000, 2)
    assert inner.set_aside(Graph.from_edges(sources, targets, weights, directed=False)) is None
    weights[12_345] = 3
    graph = Graph.from_edges(sources, targets, weights, directed=False)
    assert len(inner.set_aside(graph)) == 2
    assert pg.spanning_forest(graph, maximum=True).weight == 40_001
    assert len(pg.bcc(graph).bridges) == 20_000


def test_the_heaviest_forest_has_the_ids_of_its_own_rows():
    graph = Graph.from_edges([0, 0, 1, 2], [1, 1, 2, 1], [1, 9, 2, 5], edge_ids=True)
    assert pg.spanning_forest(graph, maximum=True).graph.edge_ids.tolist() == [1, 3]
    assert pg.spanning_forest(graph).graph.edge_ids.tolist() == [0, 2]


def test_closing_one_carriageway_leaves_a_bridge():
    ends = np.array([0, 1]), np.array([1, 0])
    graph = built((*ends, np.array([1.0, 2.0]), np.arange(2)), "ways", True, False)
    for weights, bridges in (([1, 2], 0), ([np.inf, 2], 1), ([1, np.inf], 1)):
        changed = graph.with_weights(weights)
        assert len(pg.bcc(changed).bridges) == bridges
        assert len(pg.bcc(changed.to_undirected()).bridges) == bridges


def test_a_loop_is_a_cycle():
    graph, matrix = graph_of("0>1:1, 1>1:5"), np.array([[0, 1], [0, 1]])
    derived = graph.reverse(), graph.with_weights([3]), graph.with_weights(None)
    for looped in (graph, *derived, sp.csr_array(matrix), sp.csc_array(matrix)):
        with pytest.raises(ValueError, match="the cycle 1 -> 1"):
            pg.topological_order(looped)
    assert pg.topological_order(graph.subgraph([0])).order.tolist() == [0]
    assert pg.topological_order(pg.condensation(graph)).order.tolist() == [0, 1]
    assert pg.topological_order(graph_of("0>1:1, 1>1:inf, 1>0:inf")).order.tolist() == [0, 1]
    with pytest.raises(ValueError, match="negative cycle 1 -> 1"):
        pg.sssp(graph_of("0>1:1, 1>1:-1"), 0)


@pytest.mark.parametrize("form", [lambda graph: graph, Graph.to_scipy])
def test_no_call_crosses_a_closed_edge(form):
    graph = form(graph_of("0>1:1, 1>0:1, 1>2:inf, 2>1:inf, 2>3:5"))
    assert pg.bfs(graph, 0).distances.tolist() == [0, 1, -1, -1]
    assert pg.scc(graph).labels.tolist() == [0, 0, 1, 2]
    assert pg.cc(graph).labels.tolist() == [0, 0, 1, 1]
    assert pg.condensation(graph).num_edges == 1
    assert pg.spanning_forest(graph).weight == 6
    assert pg.diameter(graph, weighted=False).value == 1
    assert pg.closeness(graph, weighted=False).reached.tolist() == [1, 1, 1, 0]
    question = problem_named("betweenness")(inner.as_graph(graph), weighted=False)
    result = pg.betweenness(graph, weighted=False)
    assert result.edge_scores.tolist() == [1, 1, 0, 0, 1]
    assert question.fault_in(result) is None


def test_other_libraries_rules():
    graph = inner.taken_literally(graph_of("0>1:0.1, 1>2:0.2, 2>3:inf")).reverse().reverse()
    assert pg.cc(graph).count == 1
    assert pg.spanning_forest(graph).weight == np.inf
    assert pg.sssp(graph, 0, limit=0.3).distances[2] == np.inf


@pytest.mark.parametrize("directed", [False, True])
def test_repeated_entries_of_a_matrix_add_up(directed):
    entries = [3, 4, 9], [1, 1, 0], [0, 2, 3]
    coo = sp.coo_array((entries[0], ([0, 0, 1], entries[1])), shape=(2, 2))
    for matrix in (coo, sp.csr_array(entries, shape=(2, 2)), sp.csr_array(entries, (2, 2)).T):
        graph = Graph.from_scipy(matrix, directed=directed)
        assert sorted(graph.edge_weights()) == ([7, 9] if directed else [7])
        assert len(pg.bcc(graph).bridges) == 1
        assert matrix.nnz == 3
