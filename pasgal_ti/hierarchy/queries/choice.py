"""Whether a hierarchy is quicker than plain searches, counting its build if there is none yet.

Asking builds no hierarchy and reports nothing. It may fill the graph's cache of facts, such as its
peeled core. The build is left to `ranked`, which is the `prepare` of the methods that need one.

Costs are in nanoseconds of one thread of the machine in docs/performance.md; only their ratios
matter. Limits and near targets cut plain searches short, so their cost is taken from a pilot: a
few of the searches, whose work is counted and whose answers are dropped.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ...graph import Graph
from ...graph.inner import (
    cached,
    is_cached,
    notes_on,
    out_rows,
    peeled_core,
    stored_hierarchy,
    weight_facts,
)
from ...runtime import get_num_threads, memory, meter, usable_cpus
from ...runtime.once import in_turn
from ..structure import Hierarchy
from ..width import BALL, BALLS, TooWideError, borders, expands, width_of

# A plain search pays this for each vertex and arc that it handles.
SEARCH_STEP = 9
# Peeling a graph down to its core costs this for each vertex and arc.
PEELING_STEP = 45
# A build without its dissection costs at least this for each vertex and arc.
# It is wall-clock time on two threads.
LEAST_BUILDING_STEP = 110
# Nested dissection costs this for each arc of the core.
DISSECTION_STEP = 550
# Giving the shortcuts their lengths costs this for each triangle among them.
TRIANGLE = 0.5
# The kernel launches of a build cost this in all, however small the graph is.
LAUNCHES = 3e6
# An upward search pays this for each arc.
CLIMB_STEP = 8
# A sweep pays this for each vertex in each SIMD lane.
SWEEP_STEP = 1.0
# Writing one distance into a table costs this.
CELL = 3.0

# A longer pilot estimates better, but its work is lost. It makes at most PILOT_SEARCHES searches,
# and at most one in PILOT_SHARE of them all.
PILOT_SEARCHES = 8
PILOT_SHARE = 16
# Where a hierarchy exists, the pilot must be this many times cheaper than using the hierarchy.
PILOT_MARGIN = 6
# A graph that seems to have no small separators is peeled only for a saving this many times the
# cost of peeling, since the effort is probably wasted.
WIDE_MARGIN = 10
# If more than this share of a small ball is its border, the graph is far from planar, and the
# triangles of its largest separator dominate the build.
PLANAR_BORDER = 0.2
# If a separator has more than this share of the vertices, as in a dense graph, the hierarchy is
# nearly a clique, and its sweeps are no quicker than plain searches.
MOST_WIDTH = 1 / 6
# A command suggests a hierarchy that changes last digits only for a speedup of at least this.
LARGE_GAIN = 10

_REFUSAL = "why there is no hierarchy"


@dataclass(frozen=True)
class PlainSearches:
    """The searches that answer a question without a hierarchy. `pilot(k)` makes k of them."""

    count: int
    pilot: Callable[[int], object]
    step: float = SEARCH_STEP

    def cost_if_whole(self, graph: Graph) -> float:
        """The cost if each search covers the whole graph."""
        per_thread = -(-self.count // working_threads())
        return self.step * _elements(graph) * per_thread

    def cost_by_pilot(self, graph: Graph, most: int = PILOT_SEARCHES) -> float:
        """The cost as judged from at most `most` of the searches."""
        tried = min(most, PILOT_SEARCHES, self.count // PILOT_SHARE)
        if not tried:
            return self.cost_if_whole(graph)
        with meter.counting() as counts:
            self.pilot(tried)
        return self.step * counts.work * self.count / tried / working_threads()


@dataclass(frozen=True)
class Workload:
    """What a hierarchy would be asked: single pairs, or a table whose cells cost `cell` each."""

    pairs: int = 0
    sources: int = 0
    targets: int = 0
    cell: float = CELL

    def cost(self, graph: Graph) -> float:
        size = graph.num_vertices
        if (hierarchy := at_hand(graph)) is None:
            # These guesses stand in for a hierarchy that is not built yet.
            height = 2 * size**0.4
            degree = 4.0
        else:
            height = hierarchy.tree.height
            degree = len(hierarchy.up.depths) / size
        climb = height * min(height / 12, 4 * degree)
        cost = self.pairs * climb * CLIMB_STEP
        # The fewer of sources and targets take the SIMD lanes.
        lanes, wanted = sorted((self.sources, self.targets))
        if lanes:
            swept = min(size, height + 30 * wanted) * (1 + degree) / 5 + climb
            cost += max(lanes, 16) * swept * SWEEP_STEP + lanes * wanted * self.cell
        return cost / working_threads()


def ranked(graph: Graph) -> Graph:
    """Return the graph with a hierarchy. This is the `prepare` of each method that searches one.

    A refusal is noted on the graph, so that no later call tries the build again.
    """
    notes = notes_on(graph)
    if _REFUSAL in notes:
        raise TooWideError(notes[_REFUSAL])
    try:
        return in_turn(_turn_to_build(graph), graph.with_hierarchy)
    except TooWideError as error:
        notes[_REFUSAL] = str(error)
        raise


@contextmanager
def unmetered() -> Iterator[None]:
    """Keep pilots and probes out of the caller's progress and counts. A time limit still holds."""
    with meter.listening(lambda *progress: None), meter.counting():
        yield


def quicker_method(
    graph: Graph, plain: PlainSearches, workload: Workload, *, may_round: bool
) -> str:
    """The method for `auto`: "hierarchy" or "dijkstra"."""
    pays = hierarchy_pays(graph, plain, workload, may_round=may_round)
    return "hierarchy" if pays else "dijkstra"


@unmetered()
def hierarchy_pays(
    graph: Graph, plain: PlainSearches, workload: Workload, *, may_round: bool
) -> bool:
    """Whether a hierarchy would answer sooner than the plain searches.

    A hierarchy adds float weights in another order. Unless `may_round` allows the last bits to
    change, one is used only if the sums are exact or the user has built it.
    """
    if not _is_possible(graph, plain) or not (may_round or _changes_no_digits(graph)):
        return False
    queries = workload.cost(graph)
    if at_hand(graph) is not None:
        return _beats_searches(graph, plain, queries)
    least = queries + _least_build(graph)
    if plain.cost_if_whole(graph) <= least:
        return False
    searching = plain.cost_by_pilot(graph)
    if searching <= least:
        return False
    # This waits for a build in another thread, rather than peel the graph a second time.
    return in_turn(_turn_to_build(graph), lambda: _repays_build(graph, searching - queries))


@unmetered()
def is_barred_by_rounding(graph: Graph, plain: PlainSearches, workload: Workload) -> bool:
    """Whether only the last digits keep `auto` from a much faster hierarchy."""
    if not _is_possible(graph, plain) or _changes_no_digits(graph):
        return False
    least = workload.cost(graph) + _least_build(graph)
    if plain.cost_if_whole(graph) <= least:
        return False
    return plain.cost_by_pilot(graph) > LARGE_GAIN * least and not expands(out_rows(graph))


def _beats_searches(graph: Graph, plain: PlainSearches, queries: float) -> bool:
    """Whether a hierarchy that is built already, and answers at the cost `queries`, is quicker."""
    if plain.cost_if_whole(graph) <= queries:
        return False
    # Merely setting up the arrays of a plain search costs about this much.
    if queries < 4 * graph.num_vertices:
        return True
    affordable = working_threads() * int(queries / (PILOT_MARGIN * plain.step * _elements(graph)))
    return plain.cost_by_pilot(graph, affordable) > queries


def _repays_build(graph: Graph, saving: float) -> bool:
    """Whether a build costs less than `saving`. Each closer look is taken only if it still may."""
    if is_cached(graph, ranked):
        return True
    elements = _elements(graph)
    if saving < WIDE_MARGIN * PEELING_STEP * elements and expands(out_rows(graph)):
        return False
    # The build reuses the core, so the cost of peeling is no longer to come.
    core = cached(graph, peeled_core).links
    rest: float = (LEAST_BUILDING_STEP - PEELING_STEP) * elements + DISSECTION_STEP * core.num_arcs
    if saving <= rest:
        return False
    # A small core has no room for the balls that tell whether it is flat.
    is_small = core.num_vertices < 4 * BALL
    if not is_small and np.median(borders(core, BALL, BALLS)) <= PLANAR_BORDER * BALL:
        return True
    width = width_of(core)
    if width > MOST_WIDTH * graph.num_vertices:
        return False
    return saving > rest + TRIANGLE * width**3 / working_threads()


def _is_possible(graph: Graph, plain: PlainSearches) -> bool:
    fits = out_rows(graph).num_arcs <= memory.INDEX_LIMIT
    return plain.count > 0 and fits and _REFUSAL not in notes_on(graph)


def _changes_no_digits(graph: Graph) -> bool:
    """Whether `auto` gives the same sums whatever earlier calls have built."""
    return graph.has_hierarchy or weight_facts(graph).exact_sums


def at_hand(graph: Graph) -> Hierarchy | None:
    if graph.has_hierarchy:
        return stored_hierarchy(graph)
    if is_cached(graph, ranked):
        return stored_hierarchy(cached(graph, ranked))
    return None


def _least_build(graph: Graph) -> float:
    return LAUNCHES + LEAST_BUILDING_STEP * _elements(graph)


def _turn_to_build(graph: Graph) -> tuple[str, int]:
    return "building a hierarchy", id(graph)


def _elements(graph: Graph) -> int:
    return graph.num_vertices + out_rows(graph).num_arcs


def working_threads() -> int:
    return min(get_num_threads(), usable_cpus())
