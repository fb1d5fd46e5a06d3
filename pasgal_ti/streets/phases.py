"""Keeping through traffic off local streets, without a penalty.

The core of a map is its largest network of public streets. Another street's depth counts the
changes between public and local streets on the way there from the core, or on the way back. A
route first leaves, going ever less deep, and then arrives, going ever deeper. So it uses local
streets only at its ends, or to get to public ones that lie behind them. A vertex outside the core
has a copy for each of these two phases.
"""

from dataclasses import dataclass

import numpy as np

from ..connectivity.cc import cc
from ..connectivity.scc import scc
from ..graph import Graph
from ..runtime import Array, Floats, Longs
from ..search.sssp import sssp


@dataclass(frozen=True)
class Phased:
    """A graph with copies. The given vertices keep their numbers, and serve for leaving."""

    # This is the given vertex that each vertex stands for.
    originals: Longs
    # This is each given vertex's copy for arriving, which in the core is the vertex itself.
    arriving: Longs
    # These have an entry for each arc. `arcs` has the given arc that it stands for.
    tails: Array
    heads: Array
    arcs: Longs

    @staticmethod
    def of(tails: Array, heads: Array, is_local: Array) -> "Phased":
        vertices, arcs = np.arange(len(is_local)), np.arange(len(tails))
        if not is_local.any():
            return Phased(vertices, vertices, tails, heads, arcs)
        way_in, way_back = _depths(tails, heads, is_local)
        copied = np.flatnonzero(way_in + way_back > 0)
        arriving = vertices.copy()
        arriving[copied] = len(vertices) + np.arange(len(copied))
        still_leaves = way_back[heads] <= way_back[tails]
        onward = np.flatnonzero((arriving[tails] != tails) & (way_in[heads] >= way_in[tails]))
        return Phased(
            originals=np.append(vertices, copied),
            arriving=arriving,
            tails=np.append(tails, arriving[tails[onward]]),
            heads=np.append(
                np.where(still_leaves, heads, arriving[heads]), arriving[heads[onward]]
            ),
            arcs=np.append(arcs, onward),
        )


def strong_components(tails: Array, heads: Array, size: int) -> Array:
    return scc(Graph.from_edges(tails, heads, num_vertices=size)).labels


def _depths(tails: Array, heads: Array, is_local: Array) -> tuple[Floats, Floats]:
    """Count the changes on the way from the core to each vertex, and on the way back."""
    size = len(is_local)
    changes = (is_local[tails] != is_local[heads]).astype(float)
    graph = Graph.from_edges(tails, heads, changes, num_vertices=size)
    is_public = ~is_local[tails] & ~is_local[heads]
    networks = strong_components(tails[is_public], heads[is_public], size)

    # Each piece of the map has a core of its own, which the first of its vertices stands for.
    ranking = np.argsort(-np.bincount(networks, ~is_local)[networks], kind="stable")
    firsts = np.unique(cc(graph).labels[ranking], return_index=True)[1]
    cores = ranking[firsts]
    return sssp(graph, cores).distances, sssp(graph.reverse(), cores).distances
