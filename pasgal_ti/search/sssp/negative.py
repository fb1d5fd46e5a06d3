"""Shortest paths where some weights are negative, as `propagate` with the rule of adding.

A negative cycle shows as one that keeps improving. Rounding can do that to a cycle of float weights
that add up to zero. Such a cycle is no error: the search goes on, and ignores the tiny gains.
"""

import math
import sys

import numpy as np

from ...frontier.stepping import Unbounded
from ...graph import Graph
from ...graph.inner import arc_weights, negative_loops, open_part, out_rows, signed_facts
from ...graph.weights import EXACT_LIMIT
from ...runtime import Floats, Ints
from ..certificates import fault_in_distances, fault_in_parents, reach_along
from ..cycles import CycleError
from ..one_queue import queue_search
from ..parents import NO_PARENT, forest_along
from ..propagate.best_first import by_heap, by_stepping
from ..propagate.correction import correct
from ..propagate.rule import Rule
from ..propagate.setting import Setting, TightArcs
from ..result import SearchResult

# A float weight may be off by this share, as when it was written as a decimal.
ROUNDING = 4 * sys.float_info.epsilon
# The slack for rounding grows by this factor until it is enough.
GROWTH = 16
# The verifier allows a slack of this share of the greatest distance.
VERIFIED_SLACK = 1e-12


def _added(distance: float, weight: float) -> float:
    return distance + weight


_ADDING = Rule.of(_added, 2, "min")


def _setting_of(graph: Graph, sources: Ints) -> Setting:
    columns = (signed_facts(graph).lengths,)
    return Setting(out_rows(graph), columns, _added, _ADDING, sources, np.zeros(len(sources)))


def distances_by(graph: Graph, sources: Ints, policy: Unbounded | None, **tuning: int) -> Floats:
    """Return the distances, by stepping or else on one thread. Raise at a negative cycle."""
    _refuse_short_cycles(graph, sources)
    setting = _setting_of(graph, sources)
    rules = setting.fresh_rules()
    rules.is_unusual[0] = 1
    if policy is None:
        is_final = by_heap(graph, setting, rules)
    else:
        is_final = by_stepping(policy, setting, rules, **tuning)
    slack = 0.0
    while not is_final and len(arcs := correct(graph, setting.rows, rules, slack, adds=True)):
        cycle = setting.rows.targets[arcs]
        _refuse_if_negative(graph, cycle, np.asarray(arc_weights(graph))[arcs].tolist())
        slack = max(GROWTH * slack, math.ulp(np.abs(rules.words[cycle]).max()))
    _require_exact(graph, rules.words)
    return rules.words


def _refuse_short_cycles(graph: Graph, sources: Ints) -> None:
    """A negative loop is a negative cycle, and so is a negative edge without a direction."""
    rows = out_rows(graph)
    looped = negative_loops(graph)
    if graph.directed and not len(looped):
        return
    is_reached = queue_search(open_part(graph), sources, None) >= 0
    if is_reached[looped].any():
        complaint = "the sources reach the negative cycle {}, which is a loop"
        raise CycleError.along(graph, looped[is_reached[looped]][:1], complaint)
    if not graph.directed:
        weights = np.asarray(arc_weights(graph))
        for arc in np.flatnonzero((weights < 0) & is_reached[rows.targets])[:1]:
            ends = np.array([rows.sources()[arc], rows.targets[arc]])
            complaint = "the sources reach the negative cycle {}, since edges have no direction"
            raise CycleError.along(graph, ends, complaint)


def _refuse_if_negative(graph: Graph, cycle: Ints, weights: list[float]) -> None:
    if signed_facts(graph).integers:
        total, doubt = sum(weights), 0.0
    else:
        # The scale is a power of two, so it is exact, and keeps the sum from overflowing.
        scale = 2.0**32 if max(map(abs, weights)) > 1e290 else 1.0
        total = math.fsum(weight / scale for weight in weights) * scale
        doubt = sum(ROUNDING * abs(weight) for weight in weights)
    if total < -doubt:
        complaint = f"the sources reach the negative cycle {{}}, which weighs {total:.15g}"
        raise CycleError.along(graph, cycle, complaint)


def _size_of(distances: Floats) -> float:
    return float(np.abs(distances[distances < np.inf]).max())


def _require_exact(graph: Graph, distances: Floats) -> None:
    facts = signed_facts(graph)
    if facts.integers and not facts.exact_sums:
        # A weight above 2^53 is rounded too, and it joins two distances of which one is half that.
        if _size_of(distances) >= EXACT_LIMIT / (1 if facts.greatest < EXACT_LIMIT else 2):
            raise ValueError(
                "a distance is near or above 2^53 in size, and a float64 cannot hold it exactly; "
                "pass the weights as floats to accept rounding"
            )
    elif not facts.integers and distances.min() == -np.inf:
        raise ValueError("the negative weights add up to less than a float64 can hold")


def parents_within(graph: Graph, sources: Ints, distances: Floats, limit: float | None) -> Ints:
    """Return the parents of all that lies within the limit, and of the vertices on its paths."""
    setting = _setting_of(graph, sources)
    arcs = TightArcs(setting.rules_over(distances))
    while True:
        roots = sources[distances[sources] >= -arcs.slack]
        if (parents := forest_along(setting.rows, arcs, roots, by_root=True)) is not None:
            break
        arcs.slack = max(GROWTH * arcs.slack, math.ulp(_size_of(distances)))
    if limit is not None:
        children = np.flatnonzero(parents >= 0).astype(np.int32)
        within = np.flatnonzero(distances <= limit)
        is_kept = reach_along(len(parents), children, parents[children], within)
        parents[~is_kept] = NO_PARENT
    return parents


def fault_in(
    graph: Graph, sources: Ints, limit: float | None, result: SearchResult, with_parents: bool
) -> str | None:
    """What is wrong with a result, or None. Under a limit, it is held against a whole search."""
    weights = arc_weights(graph)
    whole = result.distances if limit is None else distances_by(graph, sources, None)
    slack = 0.0 if signed_facts(graph).integers else VERIFIED_SLACK * _size_of(whole)
    if fault := fault_in_distances(graph, weights, whole, sources, None, slack):
        return fault
    if limit is not None:
        if not np.allclose(result.distances, np.where(whole <= limit, whole, np.inf), 0, slack):
            return "the distances are not those within the limit"
    if not with_parents:
        return None
    parents = result.parents
    is_in_forest = (result.distances < np.inf) | (parents >= 0)
    is_in_forest[parents[parents >= 0]] = True
    roots = sources[(parents[sources] < 0) & (whole[sources] >= -slack)]
    in_forest = np.where(is_in_forest, whole, np.inf)
    return fault_in_parents(graph, weights, in_forest, roots, parents, slack)
