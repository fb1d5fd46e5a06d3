"""Which method `auto` takes. Costs are in the units of `hierarchy.queries.choice`.

Methods break ties differently. So the choice looks neither at the number of threads, nor at what
earlier calls have built.
"""

from ...graph import Graph
from ...graph.inner import out_rows
from ...hierarchy.queries.choice import (
    LAUNCHES,
    MOST_WIDTH,
    PILOT_SEARCHES,
    SEARCH_STEP,
    TRIANGLE,
    unmetered,
)
from ...hierarchy.width import expands, width_of
from ...parallel.primitives import spread
from ...runtime import meter
from .by_searches import by_searches
from .demand import TripLists

# Building the hierarchy of a road network costs one thread about this for each vertex and arc.
BUILDING_STEP = 500


def quickest_method(graph: Graph, demand: TripLists) -> str:
    return "hierarchy" if graph.has_hierarchy or _repays_build(graph, demand) else "dijkstra"


@unmetered()
def _repays_build(graph: Graph, demand: TripLists) -> bool:
    rows = out_rows(graph)
    elements = graph.num_vertices + rows.num_arcs
    building = LAUNCHES + BUILDING_STEP * elements
    if SEARCH_STEP * elements * len(demand) <= building:
        return False
    # Near targets cut the searches short, so a few are tried.
    with meter.counting() as counts:
        for search in spread(PILOT_SEARCHES, len(demand)):
            by_searches(graph, *demand.part(slice(search, search + 1)).arguments())
    saving = SEARCH_STEP * counts.work * len(demand) / PILOT_SEARCHES - building
    if saving <= 0 or expands(rows):
        return False
    width = width_of(rows)
    return width <= MOST_WIDTH * graph.num_vertices and saving > TRIANGLE * width**3
