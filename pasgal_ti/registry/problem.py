"""What a problem says about itself. The calls, commands, comparisons and tests ask nothing else."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from ..graph import Graph
from ..runtime import Array
from .drawing import Layer
from .stats import Stats

Columns = dict[str, Array]


@dataclass
class Summary:
    """What there is to say of a result: `lines` and `table` for a person, `facts` for --json."""

    facts: dict[str, Any] = field(default_factory=dict)
    lines: list[tuple[str, str]] = field(default_factory=list)
    table: Sequence[Sequence[str]] = ()
    footer: list[str] = field(default_factory=list)
    brief: bool = False
    """Whether the rows go to a file, so that none need be shown."""

    def say(self, heading: str, text: str, **facts: Any) -> None:
        self.lines.append((heading, text))
        self.facts.update(facts)


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


@dataclass(eq=False)
class Problem:
    """A subclass is a problem, and an instance is one question about one graph.

    Its further fields are the problem's parameters, which `__post_init__` checks. The first line of
    its docstring describes it. By default a method's answer is the result, and is an array.
    """

    graph: Graph

    name: ClassVar[str]
    weighted: ClassVar[bool] = False
    """Whether weights matter."""
    about_directions: ClassVar[bool] = False
    """Whether the problem is trivial on an undirected graph."""
    many_searches: ClassVar[bool] = False
    """Whether one question is a batch of searches, which `pick` keeps to a few seconds."""
    _result_keeps_graph: ClassVar[bool] = True
    """Whether a result refers to the graph. If it does not, a SciPy matrix is read in place."""
    _fallback: ClassVar[str | None] = None
    """The method that `auto` runs if the chosen one's `prepare` is refused or runs out of memory."""

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        """Seeded values for parameters that are not given, and words for them. For comparisons."""
        return {}, ""

    @classmethod
    def example(cls, graph: Graph) -> Graph:
        """A graph like this one that the problem takes, for tests and benchmarks."""
        return graph

    def arguments(self) -> tuple[Any, ...]:
        """What a method's `run` takes after the prepared graph."""
        return ()

    def choose(self) -> str | None:
        """The method for `auto`; by default the first."""
        return None

    def result(self, answer: Any, stats: Callable[[], Stats]) -> Any:
        """What the user gets. On a graph without vertices no method runs, and `answer` is None."""
        return np.empty(0) if answer is None else answer

    def essence(self, result: Any) -> Array:
        """The part of a result on which all methods agree, within `tolerance`."""
        return np.asarray(result)

    def tolerance(self) -> float:
        """Relative; 0 is bit for bit."""
        return 0.0

    def fault_in(self, result: Any) -> str | None:
        """What is wrong with a result, or None."""
        raise NotImplementedError(f"{self.name} has no verifier")

    def describe(self, result: Any, summary: Summary) -> None:
        """Say what a command prints."""

    def rows(self, result: Any) -> Columns:
        """What a command's -o writes."""
        return {"label": self.graph.labels, self.name: self.essence(result)}

    def layers(self, result: Any) -> list[Layer]:
        """What a map shows. By default the rows, at the vertices that they name."""
        return [layer_of(self, self.rows(result))]

    def _advice(self) -> str | None:
        """A hint for the user of a command who left the choice of method to `auto`."""
        return None

    def _per_vertex(self, answer: Any, dtype: type) -> Array:
        values: Array = np.ascontiguousarray([] if answer is None else answer, dtype)
        if values.shape != (self.graph.num_vertices,):
            raise RuntimeError(f"a {self.name} method did not return one value for each vertex")
        return values

    def _differs_from(self, result: Any, other: Any, whose: str) -> str | None:
        ours, theirs = self.essence(result), self.essence(other)
        if ours.shape != theirs.shape:
            return f"it has another shape than {whose}"
        wrong = np.count_nonzero(
            ~np.isclose(ours, theirs, self.tolerance(), 0) if self.tolerance() else ours != theirs
        )
        return f"{wrong:,} values differ from {whose}" if wrong else None


@runtime_checkable
class Divisible(Protocol):
    """What a problem has if an executor can share out its searches, whatever the method."""

    executor: Any

    def parts(self, most: int) -> list[tuple[Any, ...]]:
        """Split the question into about `most` runs, and return the arguments of each."""

    def joined(self, answers: Iterator[tuple[int, Any]], most: int) -> Any:
        """Make the whole answer from those of the parts, which come numbered and in any order."""


def _parameters_of(kind: type) -> tuple[str, ...]:
    """The names of a problem's fields that a question sets, apart from the graph."""
    return tuple(own.name for own in fields(kind)[1:] if own.init)


# The annotation keeps the signature, which `cache` hides from a type checker.
parameters_of: Callable[[type], tuple[str, ...]] = cache(_parameters_of)


def layer_of(question: Problem, rows: Columns) -> Layer:
    """The rows as features of a map, at the vertices that they name."""
    names = list(rows)[: 1 if "label" in rows else 2]
    ends = tuple(np.asarray(question.graph.index(rows[name]), np.int32) for name in names)
    return Layer(question.name, ends, {name: rows[name] for name in rows if name not in names})
