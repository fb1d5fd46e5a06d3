"""Connected components by union-find, with sampling (Afforest: Sutton, Ben-Nun and Barak, 2018).

Returns a label for each vertex. Every vertex first links to a lesser neighbour, which needs no
atomics. Where degrees are high, one more arc a vertex then forms the giant component, and the
rest of its members' arcs are never read: any edge that leaves it is seen from the other end.
Where degrees are low and ids are local, `chunks` does better.
"""

from ...graph import Graph
from ...graph.inner import has_undirected_rows, out_rows, scratch_for
from ...graph.shape import is_scattered
from ...parallel.union_find import UnionFind
from ...runtime import Ints, meter
from .afforest import SAMPLED_DEGREE, connect
from .chunks import connect_by_chunks


def components(graph: Graph) -> Ints:
    """Label each vertex with its component."""
    view = graph.to_undirected() if has_undirected_rows(graph) else graph
    size = graph.num_vertices
    with scratch_for(graph) as scratch:
        sets = UnionFind(scratch.empty(size))
        rows = out_rows(view)
        if rows.num_arcs <= SAMPLED_DEGREE * size and not is_scattered(view):
            connect_by_chunks(rows, view.directed, sets, scratch.empty(size))
            meter.count(visits=size)
        else:
            connect(view, sets)
        return sets.labels()
