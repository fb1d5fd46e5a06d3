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
from ..runtime import Array, Floats, Ints
from ..search.sssp import sssp


@dataclass(frozen=True)
class Phased:
    """A graph with copies. The given vertices keep their numbers, and serve for leaving."""

    # This is the given vertex that each vertex stands for.
    originals: Ints
    # This is each given vertex's copy for arriving, which in the core is the vertex itself.
    arriving: Ints
    # These have an entry for each arc. `arcs` has the given arc that it stands for.
    tails: Ints
    heads: Ints
    arcs: Ints

    @staticmethod
    def of(tails: Ints, heads: Ints, is_local: Array) -> "Phased":
        vertices, arcs = (np.arange(len(own), dtype=np.int32) for own in (is_local, tails))
        if not is_local.any():
            return Phased(vertices, vertices, tails, heads, arcs)
        way_in, way_back = _depths(tails, heads, is_local)
        copied = vertices[way_in + way_back > 0]
        arriving = vertices.copy()
        arriving[copied] = len(vertices) + np.arange(len(copied))
        still_leaves = way_back[heads] <= way_back[tails]
        onward = arcs[(arriving[tails] != tails) & (way_in[heads] >= way_in[tails])]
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
    changes = (is_local[tails] != is_local[heads]).astype(np.int32)
    cores = _cores(tails, heads, is_local)
    graph = Graph.from_edges(tails, heads, changes, num_vertices=len(is_local))
    return sssp(graph, cores).distances, sssp(graph.reverse(), cores).distances


def _cores(tails: Array, heads: Array, is_local: Array) -> Array:
    """Each piece of the map has a core of its own, which the first of its vertices stands for."""
    size = len(is_local)
    is_public = ~is_local[tails] & ~is_local[heads]
    networks = strong_components(tails[is_public], heads[is_public], size)
    pieces = cc(Graph.from_edges(tails, heads, num_vertices=size)).labels
    ranking = np.argsort(-np.bincount(networks, ~is_local)[networks], kind="stable")
    return ranking[np.unique(pieces[ranking], return_index=True)[1]]
