"""A question to `propagate` as its methods take it, and the rules of its local searches."""

import operator
import sys
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from ...frontier.rules import Lowering
from ...graph.weights import Lengths
from ...parallel.csr import Csr
from ...parallel.primitives import fill, pack
from ...runtime import Bundle, Floats, Ints, func, ti
from .operations import differ
from .rule import Rule

GREATEST = sys.float_info.max
# A rule of a greater size takes long to compile in vector lanes, and gains little from them.
LONG_RULE = 40


class Propagation(Lowering):
    """The rules of a search whose labels come from a user's rule.

    Most rules never make a value better along an edge, and never fail. Then no cycle can improve
    anything, and the search needs no further check. `is_unusual` notes the first exception.
    """

    default_tau: ClassVar[int] = 1 << 14
    rule: Rule
    columns: tuple[Lengths, ...]
    # The one element only ever rises from 0 to 1, so plain stores will do.
    is_unusual: Ints

    @property
    def is_long(self) -> bool:
        return self.rule.size > LONG_RULE

    def along(self, offer: Any, arc: int, target: int) -> Any:
        return self.rule.after(offer, *(column.of(arc) for column in self.columns))

    def prefetch_arc(self, arc: int) -> None:
        for column in self.columns:
            column.prefetch(arc)

    def notice(self, offer: Any, labels: Any) -> None:
        self.note_unless(reduce(operator.and_, [label >= offer for label in labels]))

    @func
    def note_unless(self, is_usual: int) -> None:
        if (is_usual | self.is_unusual[0]) == 0:
            self.is_unusual[0] = 1

    @func
    def is_reached(self, vertex: int) -> bool:
        return self.words[vertex] <= self.horizon

    @func
    def has_news(self, rows: Csr, vertex: int) -> bool:
        """Whether a visit to the vertex would lower any label."""
        found = False
        for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
            label = self.along(self.words[vertex], arc, rows.targets[arc])
            self.notice(self.words[vertex], [label])
            found |= self.admits(label, rows.targets[arc])
        return found

    @func
    def fails_from(self, rows: Csr, vertex: int) -> bool:
        return self.failing_arc(rows, vertex) >= 0

    @func
    def note_failing_arc(self, rows: Csr, vertex: int, place: Ints, worker: int) -> None:
        place[0] = self.failing_arc(rows, vertex)

    @func
    def failing_arc(self, rows: Csr, vertex: int) -> int:
        """Return the place in its row of an arc on which the rule fails, or -1."""
        place = -1
        if self.is_reached(vertex):
            for arc in range(rows.offsets[vertex], rows.offsets[vertex + 1]):
                label = self.along(self.words[vertex], arc, rows.targets[arc])
                if differ(label, label):
                    place = ti.i32(arc - rows.offsets[vertex])
        return place


class TightArcs(Bundle):
    """The arcs that bring their heads the labels that those have, to within `slack`."""

    rules: Propagation
    slack: float = 0.0

    @func
    def is_reached(self, vertex: int) -> bool:
        return self.rules.is_reached(vertex)

    @func
    def is_tight(self, source: int, arc: int, target: int) -> bool:
        words = self.rules.words
        label = self.rules.along(words[source], arc, target)
        return (label <= words[target] + self.slack) & self.rules.is_reached(target)


@dataclass(frozen=True)
class Setting:
    """The arcs with their numbers, the rule, and the labels from which a search starts."""

    rows: Csr
    columns: tuple[Lengths, ...]
    function: Any
    rule: Rule
    # These distinct vertices start with these labels, none of which is beyond the horizon.
    seeds: Ints
    labels: Floats
    horizon: float = GREATEST

    def fresh_rules(self) -> Propagation:
        words = fill(np.empty(self.rows.num_vertices), np.inf)
        words[self.seeds] = self.labels
        return self.rules_over(words)

    def rules_over(self, words: Floats) -> Propagation:
        return Propagation(words, self.horizon, self.rule, self.columns, np.zeros(1, np.int32))

    def first_frontier(self, rules: Propagation) -> Ints:
        """Where most vertices have a value, as when a search is resumed, few have any news."""
        if 2 * len(self.seeds) <= self.rows.num_vertices:
            return self.seeds
        return pack(Propagation.has_news, self.seeds, rules, self.rows)

    def roots(self, labels: Floats) -> Ints:
        """Return the seeds that no path has improved."""
        return self.seeds[labels[self.seeds] == self.labels]
