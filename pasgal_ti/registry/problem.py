"""What a problem says about itself. Calls, comparisons and tests ask nothing else."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from ..graph import Graph
from ..graph.inner import as_graph
from ..runtime import Array
from .stats import Stats


@dataclass(eq=False)
class Problem:
    """A subclass is a problem, and an instance is one question about one graph.

    Its further fields are the problem's parameters, which `__post_init__` checks. The first line of
    its docstring describes it. By default a method's answer is the result, and is an array.

    A problem has at most one base between itself and this class. What else problems share is a
    function, or an object that they hold.

    Attributes
    ----------
    graph : Graph
        The graph that the question is about.
    name : str
        The name under which the problem is registered.
    weighted : bool
        Whether weights matter.
    about_directions : bool
        Whether the problem is trivial on an undirected graph.
    many_searches : bool
        Whether one question is a batch of searches, which `pick` keeps to a few seconds.
    """

    graph: Graph

    name: ClassVar[str]
    weighted: ClassVar[bool] = False
    about_directions: ClassVar[bool] = False
    many_searches: ClassVar[bool] = False
    _result_keeps_graph: ClassVar[bool] = True
    """Whether a result refers to the graph. If it does not, a SciPy matrix is read in place."""
    _is_signed = False
    """Whether the question is about negative weights, which only some methods take."""
    _fallback: ClassVar[str | None] = None
    """The method that `auto` runs if preparing its choice is refused or runs out of memory."""

    @classmethod
    def pick(
        cls, graph: Graph, seed: int, given: Mapping[str, Any], count: int | None
    ) -> tuple[dict[str, Any], str]:
        """Pick seeded values for the parameters that are not given, for a comparison.

        Returns
        -------
        parameters : dict
            The picked values, by name.
        words : str
            What was picked, for a person to read.
        """
        return {}, ""

    @classmethod
    def example(cls, graph: Graph) -> Graph:
        """Adapt a graph to the problem, for tests and benchmarks.

        Returns
        -------
        Graph
            A graph like this one that the problem takes.
        """
        return graph

    def arguments(self) -> tuple[Any, ...]:
        """Put the question in the form that methods take.

        Returns
        -------
        tuple
            What a method's `run` takes after the prepared graph.
        """
        return ()

    def choose(self) -> str | None:
        """Choose the method for `auto`.

        Choosing has no side effects, apart from caching facts about the graph. Whatever a method
        needs is built by its `prepare`.

        Returns
        -------
        str or None
            The method's name, or None for the first that was registered.
        """
        return None

    def result(self, answer: Any, stats: Callable[[], Stats]) -> Any:
        """Turn a method's answer into a result.

        On a graph without vertices no method runs, and `answer` is None.

        Returns
        -------
        object
            What the user gets.
        """
        return np.empty(0) if answer is None else answer

    def essence(self, result: Any) -> Array:
        """Reduce a result to what can be compared.

        Returns
        -------
        ndarray
            The part of the result on which all methods agree, within `tolerance`.
        """
        return np.asarray(result)

    def tolerance(self) -> float:
        """Say how closely two methods must agree.

        Returns
        -------
        float
            The relative difference that is allowed. With 0 they must agree bit for bit.
        """
        return 0.0

    def fault_in(self, result: Any) -> str | None:
        """Verify a result.

        Returns
        -------
        str or None
            What is wrong with it, or None if it is right.
        """
        raise NotImplementedError(f"{self.name} has no verifier")

    @classmethod
    def _subject(cls, g: Any, *, kept: bool = True) -> Graph:
        """What a caller gave, in the form that a question holds."""
        return as_graph(g, weights=cls.weighted, kept=kept)

    def _per_vertex(self, answer: Any, dtype: type) -> Array:
        values: Array = np.ascontiguousarray([] if answer is None else answer, dtype)
        if values.shape != (self.graph.num_vertices,):
            raise RuntimeError(f"a {self.name} method did not return one value for each vertex")
        return values

    def _differs_from(self, result: Any, other: Any, whose: str) -> str | None:
        ours = self.essence(result)
        theirs = self.essence(other)
        if ours.shape != theirs.shape:
            return f"it has another shape than {whose}"
        tolerance = self.tolerance()
        agree = np.isclose(ours, theirs, rtol=tolerance, atol=0) if tolerance else ours == theirs
        wrong = np.count_nonzero(~agree)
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
