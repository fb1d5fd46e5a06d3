"""2- and 3-edge-connected components, by random labels on the cycle space (Pritchard and
Thurimella, 2011), on FAST-BCC's rooted forest. There is no depth-first search.

1. Each edge off the forest gets 128 random bits, and a tree edge the XOR of those that cross its
   cut. A bridge has the label 0, and two edges are a cut exactly if their labels are equal.
2. A class of equal labels cuts its component into a ring of pieces. Its edges get new random bits
   whose XOR is 0, and bridges get any. Two vertices are then in the same piece of every ring
   exactly if their paths from the root have the same XOR.

An error needs two of m labels, or of n sums, to agree by chance: below (m² + n²) / 2^128, which is
under 2^-56 for any graph that we take. The bits are hashes under a fresh random key.
"""

import os

import numpy as np

from ... import registry
from ...graph import Graph
from ...graph.inner import out_rows, scratch_for
from ...parallel.chunks import Chunks
from ...parallel.primitives import fill, pack
from ...parallel.signatures import accumulate, find_leaders
from ...parallel.sweep import sweep
from ...parallel.union_find import UnionFind
from ...runtime import Ints
from ..bcc.euler_tour import rooted_forest
from ..bcc.first_cc import spanning_forest
from .cuts import WHOLE, Cuts
from .problem import Answer

# Each vertex takes this much scratch memory.
SCRATCH_BYTES = 96


def _find_classes(cuts: Cuts) -> Ints:
    edges = pack(Cuts.is_of_kind, len(cuts.kinds), cuts, WHOLE)
    find_leaders(cuts.labels, edges, cuts.leaders)
    sweep(Cuts.mark_classes, len(edges), cuts, edges)
    edges = pack(Cuts.is_in_a_class, len(cuts.kinds), cuts)
    classes = np.empty((len(edges), 4), np.int32)
    sweep(Cuts.list_classes, len(edges), cuts, edges, classes)
    return classes


def _find_pieces(cuts: Cuts) -> None:
    tops = pack(Cuts.is_cut, len(cuts.kinds), cuts)
    fill(cuts.sums.reshape(-1), 0)
    sweep(Cuts.mark_pieces, Chunks.even(len(tops), cost=8), cuts, tops)
    accumulate(cuts.sums)
    sweep(Cuts.sign, len(tops), cuts, tops)
    find_leaders(cuts.labels, tops, cuts.leaders)


def by_cycle_space(graph: Graph, k: int) -> Answer:
    size, classes = graph.num_vertices, np.empty((0, 4), np.int32)
    if k == 1 or not graph.num_edges:
        return registry.solve("cc", graph).labels, classes
    with scratch_for(graph, SCRATCH_BYTES * size, "the edge components") as scratch:
        tree = rooted_forest(spanning_forest(graph, scratch), scratch)
        sums = scratch.empty(2 * (size + 1), np.uint64).reshape(size + 1, 2)
        sums[0] = 0
        cuts = Cuts(
            rows=out_rows(graph),
            tree=tree,
            key=np.frombuffer(os.urandom(16), np.uint64).copy(),
            sums=sums,
            labels=scratch.empty(2 * size, np.uint64).reshape(size, 2),
            kinds=scratch.empty(size, np.uint8),
            leaders=scratch.empty(size),
        )
        sweep(Cuts.sum_at_vertices, cuts.rows, cuts)
        accumulate(sums)
        sweep(Cuts.label_tree_edges, Chunks.even(size, cost=4), cuts)
        if k == 3:
            classes = _find_classes(cuts)
            _find_pieces(cuts)
        sets = UnionFind(np.arange(size, dtype=np.int32))
        sweep(Cuts.link, Chunks.even(size, cost=4), cuts, k == 3, sets)
        return sets.labels(), classes
