"""Cheap facts about a graph's shape, from which `auto` picks a method."""

from dataclasses import dataclass

import numpy as np

from ..parallel.csr import Csr
from ..parallel.primitives import spread
from ..parallel.words import mix
from ..runtime import ALONE, Ints, func, launch, ti
from . import Graph
from .inner import cached, out_rows

# Ids this close share the second-level cache, so an arc between them is cheap to follow.
CACHED_VERTICES = 1 << 15
# A probe is a small BFS from a sampled arc or vertex. More probes judge better, and take longer.
ARC_PROBES = 8
VERTEX_PROBES = 4
PROBES = ARC_PROBES + VERTEX_PROBES
# A probe is full, and stops, when it has found this many vertices.
PROBE_SIZE = 1024
TABLE_SIZE = 4 * PROBE_SIZE
# A probe that is full within this many levels may have had no time to return to its start.
FEW_LEVELS = 12
# On a social graph, a probe is full within this many levels.
SHALLOW_LEVELS = 8
# If chains make up more than this share of the cost, threads lose more there than they gain.
MOST_NARROW = 0.4
# A probe with fewer vertices per level than this is on a chain, such as a path.
CHAIN_WIDTH = 8
# A search with fewer vertices per level than this has little to share among threads.
LEAST_WIDTH = 20
# A graph is leafy if more than this share of its edges end at leaves.
MOST_LEAVES = 0.75
# In a lattice, more than this share of the arcs repeat from one row to the next.
LEAST_REPEATING = 0.95
# These are the columns of a probe's outcome.
FOUND, LEVELS, RETURNED = range(3)


@dataclass(frozen=True)
class Shape:
    """What a few small searches from sampled arcs and vertices saw."""

    # Some probe became full.
    deep: bool
    # Some probe became full in few levels, and the graph is not mostly chains.
    wide: bool
    # A probe that is on no chain came back to its start, or was full before it could.
    cyclic: bool
    # Most edges belong to one hub, or lead to leaves.
    starlike: bool
    # Most of the probes that became full did so in a handful of levels.
    shallow: bool


def size_of(graph: Graph) -> int:
    """Estimate a sequential search's cost, in which a vertex counts as much as sixteen arcs."""
    return 4 * graph.num_vertices + out_rows(graph).num_arcs // 4


def is_worth_a_team(graph: Graph, least_size: int) -> bool:
    """Say whether the graph repays a few launches, and is neither a chain nor a star."""
    return size_of(graph) >= least_size and shape_of(graph).wide and not shape_of(graph).starlike


def is_shallow(graph: Graph) -> bool:
    """Say whether searches spread as on a social graph, so that many soon meet."""
    return shape_of(graph).shallow


def is_scattered(graph: Graph, share: float = 0.25) -> bool:
    """Say whether many arcs join distant ids, so that a sequential search waits on memory."""
    return cached(graph, _scattered_share) > share


def _scattered_share(graph: Graph) -> float:
    if not graph.num_edges:
        return 0.0
    arcs, sources = _sampled_arcs(out_rows(graph), 256)
    return float(np.mean(np.abs(out_rows(graph).targets[arcs] - sources) > CACHED_VERTICES))


def _sampled_arcs(rows: Csr, count: int) -> tuple[Ints, Ints]:
    arcs = spread(count, rows.num_arcs).astype(rows.offsets.dtype)
    return arcs, (np.searchsorted(rows.offsets, arcs, "right") - 1).astype(np.int32)


def is_lattice(graph: Graph) -> bool:
    """Say whether nearly every row is the row before it, moved on by one, as in a full grid."""
    return cached(graph, _repeating_share) > LEAST_REPEATING


def _repeating_share(graph: Graph) -> float:
    """Sample arcs, and see how many the next vertex has too, in the same place of its row."""
    rows = out_rows(graph)
    if not rows.num_arcs:
        return 0.0
    arcs, sources = _sampled_arcs(rows, 64)
    degrees = rows.offsets[sources + 1] - rows.offsets[sources]
    next_arcs = np.minimum(arcs.astype(np.int64) + degrees, rows.num_arcs - 1)
    return float(np.mean(rows.targets[next_arcs] == rows.targets[arcs] + 1))


def is_leafy(graph: Graph) -> bool:
    """Say whether most edges end at a vertex from which no other edge leads on."""
    degrees = cached(graph, _degrees_met)
    if graph.directed:
        leaf_edges = int((degrees == 0).sum())
    else:
        # Only one of an undirected edge's two arcs ends at its leaf.
        leaf_edges = 2 * int((degrees <= 1).sum())
    return leaf_edges > MOST_LEAVES * len(degrees)


def degree_along_arcs(graph: Graph) -> float:
    """Estimate the mean degree of the vertices that a search meets, which hubs raise a lot."""
    degrees = cached(graph, _degrees_met)
    return max(1.0, float(degrees.sum()) / max(len(degrees), 1))


def _degrees_met(graph: Graph) -> Ints:
    rows = out_rows(graph)
    ends = rows.targets[:: rows.num_arcs // 256 | 1]
    return rows.offsets[ends + 1] - rows.offsets[ends]


def shape_of(graph: Graph) -> Shape:
    return cached(graph, _probe)


def _probe(graph: Graph) -> Shape:
    rows = out_rows(graph)
    if not rows.num_arcs:
        return Shape(deep=False, wide=False, cyclic=False, starlike=False, shallow=False)
    anywhere = spread(VERTEX_PROBES, rows.num_vertices).astype(np.int32)
    starts = np.append(_sampled_arcs(rows, ARC_PROBES)[1], anywhere)
    seen = np.full((PROBES, TABLE_SIZE), -1, np.int32)
    outcomes = np.zeros((PROBES, 3), np.int32)
    launch(_search_from_each, ALONE, rows, starts, seen, np.empty(PROBE_SIZE, np.int32), outcomes)
    deep = outcomes[:, FOUND] == PROBE_SIZE
    levels = outcomes[:, LEVELS]
    chains = deep & (levels * CHAIN_WIDTH > PROBE_SIZE)
    in_chains = chains[ARC_PROBES:].mean() * rows.num_vertices
    broad = deep & ~chains & (4 * in_chains < MOST_NARROW * size_of(graph))
    wide = broad & (levels * LEAST_WIDTH <= PROBE_SIZE)
    degree = (rows.offsets[starts + 1] - rows.offsets[starts]).max()
    cyclic = (broad & ((outcomes[:, RETURNED] > 0) | (levels <= FEW_LEVELS))).any()
    starlike = degree > 0.4 * rows.num_arcs or is_leafy(graph)
    shallow = 2 * (deep & (levels <= SHALLOW_LEVELS)).sum() > deep.sum()
    return Shape(
        deep=bool(deep.any()),
        wide=bool(wide.any()),
        cyclic=bool(cyclic),
        starlike=bool(starlike),
        shallow=bool(shallow),
    )


@func
def _search_from_each(
    rows: Csr, starts: Ints, seen: Ints, queue: Ints, outcomes: Ints, worker: int
) -> None:
    for probe in range(PROBES):
        queue[0] = starts[probe]
        head, tail, level_end = 0, 1, 0
        while head < tail and tail < PROBE_SIZE:
            if head == level_end:
                level_end = tail
                outcomes[probe, LEVELS] += 1
            vertex = queue[head]
            head += 1
            # A probe takes a few arcs spread over each row, so that one hub does not fill it.
            degree = rows.degree(vertex)
            for k in range(ti.min(degree, 64)):
                target = rows.targets[rows.offsets[vertex] + k * ti.max(degree // 64, 1)]
                slot = ti.i32(mix(target) >> 40) & (TABLE_SIZE - 1)
                while seen[probe, slot] >= 0 and seen[probe, slot] != target:
                    slot = (slot + 1) & (TABLE_SIZE - 1)
                if target == starts[probe]:
                    outcomes[probe, RETURNED] = 1
                elif seen[probe, slot] < 0 and tail < PROBE_SIZE:
                    seen[probe, slot], queue[tail] = target, target
                    tail += 1
        outcomes[probe, FOUND] = tail
