"""Whether a hierarchy is quicker than plain searches, with its building if there is none yet.

Costs are in nanoseconds of one thread of the machine in docs/performance.md; only their ratios
matter. The searches' cost comes from a few that are made as a sample, since limits and near targets
cut them short.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...graph import Graph
from ...graph.derived import peeled_core
from ...graph.hierarchy.structure import Hierarchy
from ...graph.hierarchy.width import BALL, BALLS, TooWideError, borders, expands, width_of
from ...graph.inner import cached, is_cached, notes_on, out_rows, stored_hierarchy, weight_facts
from ...runtime import get_num_threads, memory, meter, usable_cpus
from ...runtime.once import in_turn

SEARCH_STEP = 9  # for each vertex and arc that a search handles
PEELING_STEP = 130  # for each vertex and arc of the graph
LEAST_BUILDING_STEP = 350  # likewise, for all but METIS; on the clock, as much of it is serial
DISSECTION_STEP = 1500  # for each arc of the core
TRIANGLE = 0.5
LAUNCHES = 3e6  # of a build
CLIMB_STEP, SWEEP_STEP, CELL = 8, 1.0, 3.0  # an arc of a climb, a vertex of a lane, a distance
PILOT_SEARCHES, PILOT_SHARE = 8, 16  # the sample is at most one search in so many
PILOT_MARGIN = 6
WIDE_MARGIN = 10  # a graph that looks wide is peeled only if searching costs so many times more
PLANAR_BORDER = 0.2  # of a ball; with more, the largest separator's triangles are what costs
LARGE_GAIN = 5
_REFUSAL = "why there is no hierarchy"


@dataclass(frozen=True)
class Workload:
    """What the hierarchy would be asked."""

    pairs: int = 0
    sources: int = 0
    targets: int = 0
    cell: float = CELL

    def cost(self, graph: Graph) -> float:
        size, height, degree = graph.num_vertices, 2 * graph.num_vertices**0.4, 4.0
        if (own := _at_hand(graph)) is not None:
            height, degree = own.tree.height, len(own.up.depths) / size
        climb = height * min(height / 12, 4 * degree)
        lanes, wanted = sorted((self.sources, self.targets))
        swept = min(size, height + 30 * wanted) * (1 + degree) / 5 + climb
        sweeps = max(lanes, 16) * swept * SWEEP_STEP + lanes * wanted * self.cell + 4 * size
        return self.pairs * climb * CLIMB_STEP + sweeps * bool(lanes)


def ranked(graph: Graph) -> Graph:
    """The `prepare` of all that search a hierarchy. One that is built here is kept for the next."""
    if _REFUSAL in notes_on(graph):
        raise TooWideError(notes_on(graph)[_REFUSAL])
    try:
        return graph.with_hierarchy()
    except TooWideError as error:
        notes_on(graph)[_REFUSAL] = str(error)
        raise


def _at_hand(graph: Graph) -> Hierarchy | None:
    if graph.has_hierarchy or is_cached(graph, ranked):
        return stored_hierarchy(cached(graph, ranked))
    return None


def hierarchy_pays(
    graph: Graph,
    searches: int,
    pilot: Callable[[int], None] | None,
    workload: Workload,
    *,
    may_round: bool,
    speed: float = 1,
) -> bool:
    """If so, it is at hand afterwards.

    `pilot` makes so many of the searches; None if all are whole. They run at `speed` times the
    usual.
    """
    rows, threads = out_rows(graph), min(get_num_threads(), usable_cpus())
    elements, built = rows.num_vertices + rows.num_arcs, _at_hand(graph) is not None
    allowed = may_round or graph.has_hierarchy or weight_facts(graph).exact_sums
    if not searches or rows.num_arcs > memory.INDEX_LIMIT or _REFUSAL in notes_on(graph):
        return False
    queries = workload.cost(graph) / threads
    least = queries + (0 if built and allowed else LAUNCHES + LEAST_BUILDING_STEP * elements)
    plain = SEARCH_STEP / speed * elements * -(-searches // threads)
    if plain <= least:
        return False
    if built and allowed and queries < 4 * rows.num_vertices:  # no search starts in less
        return True
    count = min(PILOT_SEARCHES, searches // PILOT_SHARE)
    if built and allowed:  # the sample itself must be cheap beside the sweeps
        count = min(count, threads * int(queries / (PILOT_MARGIN * SEARCH_STEP * elements)))
    if pilot and count and (allowed or meter.is_heeded()):
        with meter.stage("sampling"), meter.counting() as counts:
            pilot(count)
        plain = SEARCH_STEP / speed * counts.work * searches / count / threads
    if not allowed:
        if meter.is_heeded() and plain > LARGE_GAIN * 2 * least and not expands(rows):
            meter.hint(
                "a hierarchy would be many times faster, and may change the last digits of float "
                "weights' sums; --method hierarchy allows that"
            )
        return False
    if plain <= least or built:
        return plain > least
    # In turn, or a second caller would peel the graph again while the first one builds.
    return in_turn(
        (_builds_in_time, id(graph)), lambda: _builds_in_time(graph, plain - queries, threads)
    )


def _builds_in_time(graph: Graph, saving: float, threads: int) -> bool:
    """Each step is taken only while what is left of the build still seems to pay."""
    if is_cached(graph, ranked):
        return True
    rows = out_rows(graph)
    elements = rows.num_vertices + rows.num_arcs
    if saving < WIDE_MARGIN * PEELING_STEP * elements and expands(rows):
        return False
    core = cached(graph, peeled_core).links
    rest: float = (LEAST_BUILDING_STEP - PEELING_STEP) * elements + DISSECTION_STEP * core.num_arcs
    if saving > rest and np.median(borders(core, BALL, BALLS)) > PLANAR_BORDER * BALL:
        rest += TRIANGLE * width_of(core) ** 3 / threads
    try:
        return saving > rest and bool(cached(graph, ranked))
    except (TooWideError, MemoryError):
        return False
