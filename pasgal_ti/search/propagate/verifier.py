"""Checking the labels of `propagate` by calling the rule in Python."""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from ...graph import Graph
from ...graph.inner import labels_of
from ...runtime import Floats, Ints, meter
from ..certificates import reach_along
from .setting import Setting

# The verifier reports its progress after so many visits.
REPORT_EVERY = 1 << 14


def _offers(setting: Setting, tail: int, label: float) -> Iterator[tuple[int, float]]:
    """Yield each head with the label that the rule gives it, which is NaN if the rule fails."""
    turned = setting.rule.turned
    arcs = slice(*setting.rows.offsets[tail : tail + 2])
    heads = setting.rows.targets[arcs].tolist()
    columns = [
        map(float, column.values[arcs]) if column.listed else [1.0] * len(heads)
        for column in setting.columns
    ]
    for head, *numbers in zip(heads, *columns, strict=True):
        try:
            yield head, turned(float(setting.function(turned(label), *numbers)))
        except (ArithmeticError, ValueError, TypeError):
            yield head, math.nan


def fault_in_values(graph: Graph, setting: Setting, claimed: Floats) -> str | None:
    """Search again. Vertices that have their claimed labels go first, which saves most visits."""
    claims = claimed.tolist()
    found = [math.inf] * len(claims)
    waiting: deque[tuple[int, float]] = deque()
    offers: Iterable[tuple[int, float]]
    offers = zip(setting.seeds.tolist(), setting.labels.tolist(), strict=True)
    name_of = labels_of(graph).at
    for visits in itertools.count():
        for head, label in offers:
            if label < found[head] and label <= setting.horizon:
                if not label >= claims[head]:
                    return f"a path brings a better value to {name_of(head)}"
                found[head] = label
                enter = waiting.appendleft if label == claims[head] else waiting.append
                enter((head, label))
        if not waiting:
            break
        tail, label = waiting.popleft()
        offers = _offers(setting, tail, label) if label == found[tail] else ()
        if visits % REPORT_EVERY == 0:
            meter.report("verifying")
    wrong = np.flatnonzero(np.array(found) != claimed)
    return f"no path brings its value to {name_of(wrong[0])}" if len(wrong) else None


def fault_in_parents(graph: Graph, setting: Setting, labels: Floats, parents: Ints) -> str | None:
    """Given right labels, parents are right if they bring those, and form a forest."""
    roots = setting.roots(labels)
    needs_parent = labels < np.inf
    needs_parent[roots] = False
    if not np.array_equal(parents >= 0, needs_parent) or (parents >= len(parents)).any():
        return "the vertices with a parent are not those that were reached from another"
    children = np.flatnonzero(needs_parent).astype(np.int32)
    served = np.zeros(len(parents), bool)
    for tail in np.unique(parents[children]).tolist():
        for head, label in _offers(setting, tail, float(labels[tail])):
            served[head] |= parents[head] == tail and label == labels[head]
    if not served[children].all():
        child = labels_of(graph).at(children[served[children].argmin()])
        return f"the parent of {child} does not bring its value"
    if not reach_along(len(parents), parents[children], children, roots)[children].all():
        return "the parents form a cycle"
    return None
