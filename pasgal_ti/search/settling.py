"""Running a search that lowers labels to its end, with a frontier that stays small.

A frontier is clogged when many far vertices are carried from round to round. The search then sets a
horizon and drops all items beyond it. Once everything within the horizon is settled, a sweep finds
the dropped vertices again by their labels. That also keeps the frontier within O(n), although each
improvement is listed.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..frontier.arcs import Arcs
from ..frontier.rules import Lowering
from ..frontier.search import NEVER, Search
from ..frontier.stepping import Unbounded
from ..parallel.primitives import pack, spread
from ..parallel.sweep import Span
from ..runtime import Array, Floats, Ints, checks, func, ti

# A frontier is clogged once it has carried one vertex in CLOG_SHARE, and LEAST_CLOG more. That
# weighs the cost of carrying against the sweep that finds dropped vertices.
CLOG_SHARE, LEAST_CLOG = 16, 1 << 14
# A larger sample places the horizon more exactly, but takes longer to sort.
SAMPLE_SIZE = 512
# This share of a clogged frontier is kept. More means more carrying, but fewer sweeps.
NEAR_SHARE = 0.125


@func
def cut_off(distances: Floats, most: float, span: Span) -> None:
    """Make what lies beyond `most` unreached."""
    for vertex in range(span.begin, span.end):
        distances[vertex] = ti.select(distances[vertex] <= most, distances[vertex], np.inf)


@func
def lies_between(words: Array, low: float, high: float, vertex: int) -> bool:
    return (low < ti.f64(words[vertex])) & (ti.f64(words[vertex]) <= high)


def _ranked(distances: Array, rank: float, otherwise: float) -> float:
    """Return the distance of this rank in sorted order, or `otherwise` if there are too few."""
    return float(np.sort(distances)[int(rank)]) if rank < len(distances) else otherwise


def settle(
    arcs: Arcs,
    rules: Lowering,
    waiting: Ints,
    policy: Unbounded,
    *,
    budget: int = NEVER,
    gives_up: Callable[[], bool] = bool,
    **tuning: int,
) -> bool:
    """Search on from `waiting`, up to the rules' horizon, and return whether that was done.

    Once the work has passed the `budget`, the search is asked now and then whether it `gives_up`.
    """
    size = arcs.num_vertices
    words = rules.words
    limit = rules.horizon
    search = Search(arcs, rules, policy, **tuning)
    clog = checks.sized(size // CLOG_SHARE + LEAST_CLOG, 4 + size // CLOG_SHARE)
    while True:
        search.seed(waiting, words[waiting])
        while not search.run(backlog=clog + len(waiting), listed=clog, work=budget - search.work):
            if search.work >= budget:
                if gives_up():
                    return False
                budget = 2 * search.work + 1
                continue
            # The frontier is clogged, so the horizon is drawn in to keep only its nearest part.
            items = search.frontier[:: len(search.frontier) // SAMPLE_SIZE + 1]
            current = items.labels[items.labels == words[items.vertices]]
            near = _ranked(current, NEAR_SHARE * len(current), search.floor)
            rules = replace(rules, horizon=min(near, rules.horizon))
            search.change_rules(rules)
        settled = rules.horizon
        if settled == limit:
            return True
        if search.work >= budget and gives_up():
            return False
        # The horizon moves out to take in about as many dropped vertices as would clog.
        sample = words[spread(SAMPLE_SIZE, size)]
        horizon = min(_ranked(sample[sample > settled], SAMPLE_SIZE * clog / size, limit), limit)
        rules = replace(rules, horizon=horizon)
        search.change_rules(rules)
        waiting = pack(lies_between, size, words, settled, horizon)
