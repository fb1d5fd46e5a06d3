"""Independent answers, from SciPy and NetworkX, and checks of a whole result against them."""

import re
import weakref
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.sparse import csgraph, csr_array

import pasgal_ti as pg
from pasgal_ti.graph.inner import open_part, parallel_pairs

OURS = {
    "bfs": ["vgc"],
    "sssp": ["rho", "delta", "bellman-ford"],
    "scc": ["vgc"],
    "cc": ["union-find"],
    "bcc": ["fast"],
    "kcore": ["vgc"],
}
_answers = weakref.WeakKeyDictionary()


def every_method(*problems):
    return [
        (problem, method)
        for problem in problems or OURS
        for method in ["auto", *pg.registry.methods(problem)]
    ]


def on_our_kernels():
    return [
        (problem, name)
        for problem in OURS
        for name in pg.registry.methods(problem)
        if not pg.registry.get(problem, name).requires
    ]


def options_of(problem, method):
    return {option.name for option in pg.registry.get(problem, method).options}


def graph_of(text, size=None):
    """From "0>1:3, 1>2:0" for arcs with weights, or "0-1" for edges."""
    parts = [
        re.fullmatch(r"(\d+)([>-])(\d+)(?::(\S+))?", p).groups() for p in text.split(", ") if p
    ]
    weights = [int(w) if re.fullmatch(r"-?\d+", w) else float(w) for *_, w in parts if w]
    sources, targets = [int(p[0]) for p in parts], [int(p[2]) for p in parts]
    directed = all(part[1] == ">" for part in parts)
    return pg.Graph.from_edges(
        sources, targets, weights or None, num_vertices=size, directed=directed
    )


def same_graph(a, b, labels=True):
    assert (a.num_vertices, a.directed, a.weighted) == (b.num_vertices, b.directed, b.weighted)
    np.testing.assert_array_equal(a.edges(), b.edges())
    np.testing.assert_array_equal(a.edge_weights(), b.edge_weights())
    if labels:
        assert a.labels.tolist() == b.labels.tolist()


def by_first(labels):
    numbers = {}
    return [numbers.setdefault(label, len(numbers)) for label in labels]


def table_of(graph, sources=None):
    return csgraph.dijkstra(graph.to_scipy().astype(float), indices=sources)


def open_matrix(graph):
    entries = graph.to_scipy().astype(float).tocoo()
    is_open = entries.data < np.inf
    ends = entries.row[is_open], entries.col[is_open]
    return csr_array((entries.data[is_open], ends), shape=entries.shape)


def distances(graph, sources, *, hops=False, limit=None):
    matrix = open_matrix(graph)
    if hops:
        matrix.data[:] = 1
    found = csgraph.dijkstra(matrix, indices=np.unique(sources), min_only=True)
    return found if limit is None else np.where(found <= limit * (1 + 1e-10), found, np.inf)


def _whole_graph_answer(problem, graph):
    if problem in ("scc", "cc"):
        matrix = open_matrix(graph)
        kind = "strong" if problem == "scc" else "weak"
        return (
            by_first(csgraph.connected_components(matrix, connection=kind)[1])
            if graph.num_vertices
            else []
        )
    G = nx.empty_graph(graph.num_vertices)
    entries = open_matrix(graph).tocoo()
    G.add_edges_from(zip(entries.row.tolist(), entries.col.tolist(), strict=True))
    if problem == "kcore":
        return list(nx.core_number(G).values())
    blocks = sorted(sorted(tuple(sorted(e)) for e in b) for b in nx.biconnected_component_edges(G))
    numbers = {edge: number for number, block in enumerate(blocks) for edge in block}
    # tests/graph/test_multigraphs.py checks these pairs against the input's rows.
    doubled = set(zip(*parallel_pairs(open_part(graph).to_undirected())[:2], strict=True))
    bridges = [list(block[0]) for block in blocks if len(block) == 1 and block[0] not in doubled]
    points = sorted(nx.articulation_points(G))
    G.remove_edges_from(bridges)
    least = {vertex: min(part) for part in nx.connected_components(G) for vertex in part}
    return {
        "count": len(blocks),
        "edge_labels": [
            numbers.get(edge, -1) for edge in zip(*graph.to_undirected().edges(), strict=True)
        ],
        "articulation_points": points,
        "bridges": bridges,
        "blocks": [sorted({vertex for edge in block for vertex in edge}) for block in blocks],
        "two_edge": by_first(least[vertex] for vertex in G),
    }


def check(problem, graph, method="auto", source=0, **keywords):
    """Run a method, compare all of its result with the independent answer, and return it."""
    if problem in ("bfs", "sssp"):
        result = getattr(pg, problem)(graph, source, method=method, **keywords)
        limit = keywords.get("limit", keywords.get("max_depth"))
        expected = distances(graph, source, hops=problem == "bfs", limit=limit)
        assert result.distances.dtype == (np.int32 if problem == "bfs" else np.float64)
        unreached = -1 if problem == "bfs" else np.inf
        np.testing.assert_array_equal(
            result.distances, np.where(expected < np.inf, expected, unreached)
        )
        if keywords.get("parents"):
            check_parents(graph, result, source, expected, problem == "sssp")
        return result
    result = getattr(pg, problem)(graph, method=method, **keywords)
    known = _answers.setdefault(graph, {})
    if problem not in known:
        known[problem] = _whole_graph_answer(problem, graph)
    if problem == "bcc":
        found = {
            "count": result.count,
            "edge_labels": result.edge_labels.tolist(),
            "articulation_points": result.articulation_points.tolist(),
            "bridges": result.bridges.tolist(),
            "blocks": [block.tolist() for block in result.blocks()],
            "two_edge": result.two_edge_components().labels.tolist(),
        }
        assert [key for key in found if found[key] != known[problem][key]] == []
        return result
    values = result.core_numbers if problem == "kcore" else result.labels
    assert values.dtype == np.int32
    np.testing.assert_array_equal(values, known[problem])
    return result


def arc_lengths(graph, sources, targets, weighted=True):
    """Fails if one of these is no arc."""
    matrix = graph.to_scipy().tocoo()
    keys = matrix.row.astype(np.int64) << 32 | matrix.col
    wanted = np.asarray(sources, np.int64) << 32 | np.asarray(targets, np.int64)
    places = np.searchsorted(keys, wanted)
    np.testing.assert_array_equal(keys[places], wanted)
    return matrix.data[places].astype(float) if weighted else np.ones(len(places))


def check_parents(graph, result, source, expected, weighted):
    parents, has_parent = result.parents, expected < np.inf
    has_parent[source] = False
    np.testing.assert_array_equal(parents >= 0, has_parent)
    children = np.flatnonzero(has_parent)
    lengths = arc_lengths(graph, parents[children], children, weighted)
    np.testing.assert_array_equal(expected[parents[children]] + lengths, expected[children])
    tops = np.where(has_parent, parents, np.arange(len(parents)))
    for _ in range(len(parents).bit_length()):
        tops = tops[tops]
    assert np.isin(tops[children], source).all(), "the parents form a cycle"
    np.testing.assert_array_equal(result.nearest_source, np.where(expected < np.inf, tops, -1))
    arcs = open_matrix(graph).tocoo()
    offers = expected[arcs.row] + (arcs.data if weighted else 1)
    is_tie = (offers == expected[arcs.col]) & has_parent[arcs.col]
    assert (tops[arcs.col] <= tops[arcs.row])[is_tie].all(), "a lower source is as near"


def check_route(graph, source, target, method="bidirectional", rounding=0):
    result = pg.shortest_path(graph, source, target, method=method)
    np.testing.assert_allclose(result.distance, distances(graph, source)[target], rounding)
    if result.distance == np.inf:
        assert len(result.path) == 0
        return result
    assert (result.path[0], result.path[-1]) == (source, target)
    assert len(set(result.path.tolist())) == len(result.path)
    steps = np.array(list(pairwise(result.path)), int).reshape(-1, 2).T
    total = np.cumsum([0, *arc_lengths(graph, *steps)])[-1]
    np.testing.assert_allclose(total, result.distance, rounding)
    return result
