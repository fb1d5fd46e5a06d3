"""The hierarchy's order: its cuts against NetworkX's, its quality by counts, and hostile shapes."""

import pickle

import networkx as nx
import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.graph.inner import afresh, out_rows, stored_hierarchy
from pasgal_ti.hierarchy import dissection, schedule_of, topology_of
from pasgal_ti.hierarchy.dissection import cuts
from pasgal_ti.hierarchy.dissection.parts import Parts
from pasgal_ti.hierarchy.structure import NO_PARENT, Tree
from pasgal_ti.hierarchy.width import TooWideError
from pasgal_ti.parallel.sweep import sweep
from tests.conftest import MANY_THREADS
from tests.oracles import table_of

pytestmark = pytest.mark.kernels


def tree_of(graph):
    return stored_hierarchy(afresh(graph).with_hierarchy()).tree


def undirected(sources, targets):
    return pg.Graph.from_edges(sources, targets, directed=False)


def with_links(graph, count, hubs=None):
    """Random long links, which all start at a few vertices if there are `hubs`."""
    tails, heads = np.random.default_rng(0).integers(0, graph.num_vertices, (2, count))
    tails = tails if hubs is None else tails[np.arange(count) % hubs]
    return undirected(*np.hstack([graph.edges(), (tails, heads)]))


@pytest.mark.parametrize("seed", range(6))
def test_a_cut_is_as_small_as_the_most_disjoint_paths(seed, buffers):
    random = np.random.default_rng(seed)
    G = nx.connected_watts_strogatz_graph(int(random.integers(8, 200)), 6, 0.1, seed=seed)
    links, size = out_rows(pg.Graph.from_networkx(G)), len(G)
    x, y = np.arange(size, dtype=np.int32) // 3, random.integers(0, 9, size, np.int32)
    cutter = cuts.Cutter.of(Parts.whole(links), x, y)
    flows = cuts.Cutter.flows_for(np.ones((1, cuts.DIRECTIONS), bool))
    while sweep(cuts.Cutter.advance, cuts.DIRECTIONS, cutter, flows).any():
        pass
    ends = int(cuts.END_SHARE * size)
    for direction, keys in enumerate([x, y, x + y, x - y]):
        in_line = np.argsort(keys, kind="stable").tolist()
        H = G.copy()
        H.add_edges_from(("s", vertex) for vertex in in_line[:ends])
        H.add_edges_from(("t", vertex) for vertex in in_line[-ends:])
        cut = np.flatnonzero(cutter.in_cut[direction]).tolist()
        assert len(cut) == flows.cut_sizes[direction] == nx.node_connectivity(H, "s", "t")
        assert not nx.has_path(nx.restricted_view(H, cut, []), "s", "t")


@pytest.mark.parametrize("spec", ["road,n=20000", "knn,n=5000", "grid,rows=60,columns=70"])
def test_the_hierarchy_is_the_same_on_any_number_of_threads(spec):
    graph, stored = pg.generate(spec), set()
    for threads in (1, 2, MANY_THREADS):
        pg.set_num_threads(threads)
        stored.add(pickle.dumps(afresh(graph).with_hierarchy()))
    assert len(stored) == 1


def hostile_shapes():
    line, road = np.arange(6000), pg.generate("road,n=6000,directed=0")
    tile = np.array(pg.generate("grid,rows=3,columns=3").edges())
    clique = np.array(np.triu_indices(40, 1))
    yield "star", undirected(np.zeros(6000, int), line + 1), 2
    yield "wheel", undirected(np.r_[line, line], np.r_[(line + 1) % 6000, line * 0 + 6000]), 30
    yield "ladder", pg.generate("grid,rows=2,columns=3000"), 60
    yield "components", undirected(*np.hstack([tile + 9 * i for i in range(2000)])), 9
    yield "cliques", undirected(*np.hstack([clique + 39 * i for i in range(50)])), 60
    yield "three hubs for all", undirected(np.tile(line, 3) + 3, np.repeat([0, 1, 2], 6000)), 4
    yield "a road with hubs", with_links(road, 1500, hubs=3), 150


@pytest.mark.parametrize("name", [name for name, *_ in hostile_shapes()])
def test_hostile_shapes_get_low_trees_and_right_distances(name, threads, usual_buffers):
    graph, most_height = next(rest for own, *rest in hostile_shapes() if own == name)
    ranked, sources = graph.with_hierarchy(), np.arange(0, graph.num_vertices, 600)
    assert stored_hierarchy(ranked).tree.height <= most_height
    table = pg.distance_matrix(ranked, sources, method="hierarchy")
    assert np.array_equal(table, table_of(graph, sources))


def test_a_grid_is_as_low_as_by_straight_cuts(usual_buffers):
    """Halving a square by straight lines gives nearly every vertex a depth of three sides."""
    assert tree_of(pg.generate("grid,rows=100,columns=100")).depths.mean() <= 3 * 100


def test_long_links_add_little_more_than_themselves(usual_buffers):
    road = pg.generate("road,n=60000,directed=0")
    assert tree_of(with_links(road, 40)).depths.mean() <= 1.15 * tree_of(road).depths.mean() + 40


def test_new_york_is_lower_than_by_metis(data, usual_buffers):
    """METIS gives the same peeled core a mean depth of 192."""
    assert tree_of(pg.read(data / "graphs" / "USA-road-d.NY.gr.gz")).depths.mean() < 170


def test_large_cuts_are_refused_before_the_order_is_finished():
    links = out_rows(pg.generate("grid,rows=40,columns=40").to_undirected())
    with pytest.raises(TooWideError, match="more than 300 shortcuts"):
        dissection.dissected(links, 300)


def test_a_schedule_has_each_vertex_once_and_after_its_children(threads, buffers):
    tree = tree_of(pg.generate("road,n=20000"))
    schedule = schedule_of(tree)
    assert np.array_equal(np.sort(schedule.vertices), np.arange(len(tree.order)))
    rounds, tasks = np.full((2, len(tree.order)), -1)
    for number, chunks in enumerate(schedule.rounds):
        for begin, end in zip(chunks.bounds, chunks.bounds[1:], strict=False):
            own = schedule.vertices[begin:end]
            assert (np.diff(own) > 0).all()
            rounds[own], tasks[own] = number, begin
    children = np.flatnonzero(tree.parents != NO_PARENT)
    parents = tree.parents[children]
    assert rounds.min() == 0
    assert ((tasks[children] == tasks[parents]) | (rounds[children] < rounds[parents])).all()


def test_the_shortcuts_are_those_of_eliminating_one_vertex_at_a_time(threads, buffers):
    graph = pg.generate("knn,n=400")
    tree = tree_of(graph)
    upper = topology_of(out_rows(graph), tree, schedule_of(tree)).upper
    G = nx.empty_graph(len(tree.order))
    G.add_edges_from(tree.ranks[np.array(graph.edges())].T.tolist())
    for rank in range(len(tree.order)):
        higher = sorted(G[rank])
        assert upper.targets[upper.offsets[rank] : upper.offsets[rank + 1]].tolist() == higher
        G.add_edges_from(nx.complete_graph(higher).edges)
        G.remove_node(rank)


def test_a_stored_tree_that_does_not_fit_its_graph_is_an_error(threads, buffers):
    graph = pg.generate("grid,rows=20,columns=20")
    order = np.arange(graph.num_vertices, dtype=np.int32)
    tree = Tree.of(order, np.where(order % 2, NO_PARENT, order + 1).astype(np.int32))
    with pytest.raises(ValueError, match="corrupt"):
        topology_of(out_rows(graph), tree, schedule_of(tree))
