"""Brandes's algorithm on the shortcuts of a hierarchy, with a source in each SIMD lane.

A shortest path has exactly one form that first rises and then falls in the hierarchy's order. If
each shortcut knows how many shortest paths it stands for, counting those forms counts the paths,
ties included. There are three steps:

1. `counting` gives each shortcut its count.
2. `batches` makes Brandes's two passes for a batch of sources, and adds up flows on the shortcuts.
3. `unpacking` hands those flows down to the graph's arcs, once for all sources.

Some sources cannot be counted this way, and are left to the caller: those with more paths than a
double holds, and those that meet float lengths so nearly equal that it matters where along the
path they are compared.
"""

from dataclasses import dataclass

import numpy as np

from ....graph import Graph
from ....graph.inner import cached
from ....graph.workspace import affordable_workers
from ....hierarchy.structure import NARROW
from ....parallel.chunks import Chunks
from ....parallel.sweep import sweep
from ....runtime import Floats, Ints, memory, meter
from ..demand import Demand
from .batches import AGAIN, DOUBTFUL, LANES, BatchScratch, BrandesSweep, Question
from .counting import Counted, counted
from .unpacking import unpacked

VERTEX_WORK = 64  # A vertex costs a batch about as much as a plain search spends on so many arcs.


@dataclass(frozen=True)
class Outcome:
    by_vertex: Floats
    by_arc: Floats
    left: Ints  # These sources are not in the flows.


def on_shortcuts(graph: Graph, sources: Ints, limit: float | None, demand: Demand) -> Outcome:
    """The sources are distinct, and the graph has a hierarchy."""
    shortcuts = cached(graph, counted)
    tree = shortcuts.tree
    ranks = np.sort(tree.ranks[sources])
    weights = demand.in_order(tree.order).arrays(graph.num_vertices)
    totals = _room_for_flows(graph, shortcuts, len(ranks))
    limit = np.inf if limit is None else limit

    mirrored = _is_symmetric(shortcuts, ranks, *weights)
    if mirrored:
        question = Question(*weights, limit, mirrored=1)
        left = _add_flows(shortcuts, question, ranks, totals, shortcuts.narrow, all_or_none=True)
        if len(left):
            mirrored = False
            totals.fill(0)
    if not mirrored:
        question = Question(*weights, limit, mirrored=0)
        left = ranks
        for narrow in (True, False) if shortcuts.narrow else (False,):
            left = _add_flows(shortcuts, question, left, totals, narrow)
    by_rank, by_arc = unpacked(shortcuts, totals, mirrored)
    return Outcome(by_rank[tree.ranks], by_arc, np.sort(tree.order[left]))


def _is_symmetric(
    shortcuts: Counted, ranks: Ints, source_weights: Floats, target_weights: Floats
) -> bool:
    """Whether the reverse of each pair is asked too, with the same paths and the same weight."""
    if not shortcuts.is_symmetric or shortcuts.rounds:
        return False
    asked = np.zeros_like(source_weights)
    asked[ranks] = source_weights[ranks]
    return np.array_equal(asked, target_weights)


def _room_for_flows(graph: Graph, shortcuts: Counted, sources: int) -> Floats:
    """A row of zeros for each worker that memory allows."""
    places = shortcuts.places
    each = 8 * places + BatchScratch.bytes_for(shortcuts)
    memory.require_indexable(places, "numbers for each worker of betweenness")
    memory.require(each, "betweenness")
    batches = -(-sources // LANES)
    workers = affordable_workers(graph.num_vertices, batches, each // graph.num_vertices)
    return np.zeros((min(workers, memory.INDEX_LIMIT // places), places))


def _add_flows(
    shortcuts: Counted,
    question: Question,
    ranks: Ints,
    totals: Floats,
    narrow: bool,
    all_or_none: bool = False,
) -> Ints:
    """Add the flows from these sources to `totals`, and return the sources that are left.

    A batch with a doubtful source adds nothing, so its other sources go again in new batches.
    With `all_or_none`, the first such batch ends the attempt.
    """
    left = [ranks[:0]]
    if len(ranks):
        scratch = BatchScratch.of(shortcuts, len(totals), narrow)
    while len(ranks):
        outcomes = np.zeros(len(ranks), np.uint8)
        horizon = float(NARROW) if narrow else shortcuts.horizon
        job = BrandesSweep.of(shortcuts, question, scratch, ranks, horizon, totals, outcomes)
        bounds = np.append(np.arange(0, len(ranks), LANES), len(ranks)).astype(np.int32)
        batches = Chunks.at(bounds, VERTEX_WORK * len(shortcuts.tree.order))
        sweep(
            BrandesSweep.run,
            batches,
            job,
            activity="searching",
            until_any=all_or_none,
            most_workers=len(totals),
        )
        skipped = question.mirrored * int(ranks.sum(dtype=np.int64))
        meter.add(visits=len(ranks) * len(shortcuts.tree.order) - skipped)
        if all_or_none and outcomes.any():
            return ranks
        left.append(ranks[outcomes == DOUBTFUL])
        ranks = ranks[outcomes == AGAIN]
    return np.sort(np.concatenate(left))
