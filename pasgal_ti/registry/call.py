"""Putting a question to a method."""

import time
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.unsuited import UnsuitedError
from ..runtime import meter
from ..runtime.threads import with_fixed_workers
from .catalogue import get, problem_on, resolve
from .executors import MOST_PARTS, require_executor, share_out
from .method import checked_options, prepared_for
from .problem import Divisible, Problem, parameters_of
from .stats import Stats


@with_fixed_workers
def solve(problem: str, g: Any, method: str = "auto", **arguments: Any) -> Any:
    """Solve any registered problem.

    Parameters
    ----------
    problem : str
        One of the names that `problems` lists.
    g : Graph or SciPy sparse matrix
        The graph.
    method : str
        One of the names that `methods` lists, or "auto".
    **arguments
        The problem's parameters, and the method's options.

    Returns
    -------
    object
        The problem's result, as its own function returns it.
    """
    kind = problem_on(g, problem)
    parameters = {key: arguments.pop(key) for key in parameters_of(kind) if key in arguments}
    started = time.perf_counter()
    graph = kind._subject(g, kept=kind._result_keeps_graph)
    question = kind(graph, **parameters)
    return Call(question, method, arguments, started).solve()


class Call:
    """One call of one method, in the steps that a comparison times apart."""

    @with_fixed_workers
    def __init__(
        self,
        question: Problem,
        method: str = "auto",
        options: Mapping[str, Any] | None = None,
        started: float | None = None,
    ) -> None:
        self._started = started or time.perf_counter()
        self.question = question
        self.method = resolve(question, method, options or {})
        if question._is_signed and not self.method.negative_weights:
            raise UnsuitedError(f"the method {self.method.name!r} takes no negative weights")
        self._options = checked_options(self.method, options or {})
        self._counts = meter.Counts()
        # `run` keeps the arguments here if its answer has yet to be adapted. Parts come adapted.
        self._arguments: tuple[Any, ...] | None = None

    def solve(self) -> Any:
        return self.result(self.run())

    @with_fixed_workers
    def run(self) -> Any:
        """Prepare the graph, run the method, and return its answer."""
        question = self.question
        graph = question.graph
        if not graph.num_vertices:
            return None
        # The attribute is looked at first, since checking a protocol is slow beside a small call.
        if getattr(question, "executor", None) is not None and isinstance(question, Divisible):
            return self._run_in_parts(question)
        prepared = prepared_for(self.method, graph)
        self._arguments = question.arguments()
        with meter.counting() as self._counts:
            return self.method._answer(prepared, self._arguments, self._options)

    @with_fixed_workers
    def result(self, answer: Any) -> Any:
        """Turn what `run` returned into what the user gets."""
        if self._arguments is not None:
            answer = self.method._adapted(answer, self.question.graph, self._arguments)
        return self.question.result(answer, self.stats)

    def stats(self) -> Stats:
        counts, seconds = self._counts, time.perf_counter() - self._started
        return Stats(
            self.method.name,
            counts.rounds,
            counts.visits,
            seconds,
            counts.work,
            counts.critical_path,
        )

    def _run_in_parts(self, question: Divisible) -> Any:
        require_executor(question.executor)
        graph = self.question.graph
        if not self.method.requires:
            prepared = prepared_for(self.method, graph)
            # The workers get the prepared graph, so that none of them prepares it again.
            if isinstance(prepared, Graph):
                graph = prepared
        task = partial(_run_part, self.question.name, self.method.name, self._options)
        answers = share_out(question.executor, graph, task, question.parts(MOST_PARTS))
        return question.joined(answers, MOST_PARTS)


@with_fixed_workers
def _run_part(
    problem: str, name: str, options: Mapping[str, Any], graph: Graph, part: tuple[Any, ...]
) -> Any:
    # Arrays may arrive read-only or unaligned, as views of a message.
    arguments = [np.array(value) if isinstance(value, np.ndarray) else value for value in part]
    method = get(problem, name)
    answer = method._answer(prepared_for(method, graph), arguments, options)
    return method._adapted(answer, graph, arguments)
