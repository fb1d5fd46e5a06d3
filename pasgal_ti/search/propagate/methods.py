"""A search with a user's rule, and the checks that an unusual rule needs afterwards.

The stepping methods are those of `sssp`. Nothing is known about the size of a rule's values, so Δ
counts the doubles between two labels: a window is a share of the label at which it starts.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...frontier.stepping import MOST_DOUBLES, Quantile, Unbounded, Window
from ...graph import Graph
from ...graph.inner import labels_of
from ...parallel.primitives import pack
from ...runtime import ALONE, Floats, launch
from ..cycles import CycleError
from ..parents import forest_along
from ..relaxation import REWORK_TOLERANCE
from .best_first import by_heap, by_stepping
from .correction import correct
from .rule import outcome_of
from .setting import Propagation, Setting, TightArcs

# Steering starts from this Δ, which is about a hundredth of a label, and from this ρ.
FIRST_DOUBLES, FIRST_RHO = 2.0**46, 64.0


def window_for(delta: float | None = None) -> Window:
    if delta:
        return Window.fixed(delta)
    stride = np.array([FIRST_DOUBLES])
    return Window(stride, 1.0, MOST_DOUBLES, REWORK_TOLERANCE, counts_doubles=True)


def quantile_for(size: int, rho: int | None = None) -> Quantile:
    return Quantile(
        stride=np.array([rho or FIRST_RHO], float),
        least=float(rho or 1),
        most=float(rho or size),
        tolerance=REWORK_TOLERANCE,
        typical_step=FIRST_DOUBLES,
        counts_doubles=True,
    )


def delta_stepping(
    graph: Graph, setting: Setting, *, delta: float | None = None, **tuning: Any
) -> Floats:
    return _finished(graph, setting, partial(by_stepping, window_for(delta), **tuning))


def rho_stepping(
    graph: Graph, setting: Setting, *, rho: int | None = None, **tuning: Any
) -> Floats:
    policy = quantile_for(graph.num_vertices, rho)
    return _finished(graph, setting, partial(by_stepping, policy, **tuning))


def bellman_ford(graph: Graph, setting: Setting, **tuning: Any) -> Floats:
    return _finished(graph, setting, partial(by_stepping, Unbounded(), **tuning))


def sequential(graph: Graph, setting: Setting) -> Floats:
    return _finished(graph, setting, partial(by_heap, graph))


def _finished(
    graph: Graph, setting: Setting, best_first: Callable[[Setting, Propagation], bool]
) -> Floats:
    """Return the final labels, of which those beyond the horizon mean nothing."""
    rules = setting.fresh_rules()
    if not best_first(setting, rules):
        _correct_or_refuse(graph, setting, rules)
    if rules.is_unusual[0]:
        if not _has_simple_paths(setting, rules):
            # Some label has gone round a cycle and levelled off. Whether that took n arcs depends
            # on the order of the visits, so the one order of `correct` decides.
            rules = setting.fresh_rules()
            _correct_or_refuse(graph, setting, rules)
        _refuse_failures(graph, setting, rules)
    return rules.words


def _correct_or_refuse(graph: Graph, setting: Setting, rules: Propagation) -> None:
    if len(arcs := correct(graph, setting.rows, rules)):
        complaint = "the rule improves a value round the cycle {}, and so none is the best"
        raise CycleError.along(graph, setting.rows.targets[arcs], complaint)


def _has_simple_paths(setting: Setting, rules: Propagation) -> bool:
    return forest_along(setting.rows, TightArcs(rules), setting.roots(rules.words)) is not None


def _refuse_failures(graph: Graph, setting: Setting, rules: Propagation) -> None:
    """A search passes over a failure, since the value that met it might not have been final."""
    rows = setting.rows
    tails = pack(Propagation.fails_from, rows.num_vertices, rules, rows)
    if not len(tails):
        return
    tail = int(tails[0])
    place = np.zeros(1, np.int32)
    launch(Propagation.note_failing_arc, ALONE, rules, rows, tail, place)
    arc = int(rows.offsets[tail]) + int(place[0])
    numbers = [float(column.values[arc]) if column.listed else 1.0 for column in setting.columns]
    inputs = float(setting.rule.turned(rules.words[tail])), *numbers
    edge = " -> ".join(str(labels_of(graph).at(end)) for end in (tail, rows.targets[arc]))
    outcome = outcome_of(setting.function, *inputs)
    raise ValueError(f"given {', '.join(map(str, inputs))} on the edge {edge}, the rule {outcome}")
