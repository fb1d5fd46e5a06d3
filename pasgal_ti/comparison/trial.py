"""One method's runs in a comparison, and whether two answers agree."""

import hashlib
import math
import signal
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.inner import arc_weights
from ..graph.unsuited import UnsuitedError
from ..registry import Problem, Stats
from ..registry.call import Call
from ..registry.catalogue import problem_named, resolve
from ..registry.method import checked_options, prepared_for
from ..runtime import meter, set_num_threads

# After a run, another library's threads get this many seconds to stop spinning. A shorter rest
# would let them slow the next method.
OPENMP_REST = 0.02
# An answer that may differ by rounding is kept whole up to this many values. A longer one is kept
# as sums over groups of values, which takes less memory but can miss a small difference.
MOST_KEPT = 1 << 22
VALUES_PER_SUM = 64


@dataclass(frozen=True)
class Verdict:
    """A summary of a result that is enough to tell whether another result agrees with it.

    It is a hash if the two must be equal, and otherwise values with a relative tolerance.
    """

    values: Any
    tolerance: float

    @staticmethod
    def on(question: Problem, result: Any) -> "Verdict":
        values = np.ascontiguousarray(question.essence(result)).ravel()
        tolerance = question.tolerance()
        if not tolerance:
            return Verdict(hashlib.sha1(values.data, usedforsecurity=False).digest(), 0)
        if len(values) > MOST_KEPT:
            starts = np.arange(0, len(values), VALUES_PER_SUM)
            infinite = np.isinf(values)
            finite_sums = np.add.reduceat(np.where(infinite, 0, values), starts)
            infinite_counts = np.add.reduceat(infinite, starts)
            values = np.append(finite_sums, infinite_counts)
        return Verdict(values, tolerance)

    def agrees_with(self, other: "Verdict") -> bool:
        if not self.tolerance:
            return self.values == other.values
        same_shape = self.values.shape == other.values.shape
        return same_shape and np.allclose(self.values, other.values, rtol=self.tolerance, atol=0)


@dataclass
class Trial:
    """One method's runs on one graph. A failure is noted in `status`, and ends the runs."""

    problem: str
    name: str
    graph: Graph
    options: Mapping[str, Any]
    timeout: float | None
    # If this is given, each run sets that many threads for the whole process.
    threads: int | None = None
    times: list[float] = field(default_factory=list)
    # For each question, named by its parameters, these are the distinct answers that runs gave.
    verdicts: dict[str, list[Verdict]] = field(default_factory=dict)
    stats: list[Stats] = field(default_factory=list)
    prepare_seconds: float | None = None
    warmup_seconds: float | None = None
    status: str = "ok"
    message: str = ""

    @property
    def has_finished(self) -> bool:
        return self.status in ("ok", "disagrees")

    def take_options(self, question: Problem) -> None:
        """Keep only the options that the method has, and check their values."""
        method = resolve(question, self.name, {})
        known = {option.name for option in method.options}
        self.options = checked_options(
            method, {k: v for k, v in self.options.items() if k in known}
        )

    def prepare(self, question: Problem) -> None:
        """Build the method's own form of the graph, and time that."""
        with self._noting_failure():
            method = resolve(question, self.name, self.options)
            if question.graph.num_vertices:
                # A tiny graph goes first, so that importing and compiling are not timed.
                prepared_for(method, _tiny_graph_like(question.graph))
                started = time.perf_counter()
                prepared_for(method, question.graph)
                self.prepare_seconds = time.perf_counter() - started

    def run(self, parameters: Mapping[str, Any], *, warm_up: bool = False) -> None:
        if self.status == "ok":
            with self._noting_failure():
                self._run(parameters, warm_up)

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            self.status, self.message = "timeout", f"a run took more than {self.timeout:g} s"
        except MemoryError as error:
            self.status, self.message = "out of memory", str(error)
        except UnsuitedError as error:
            self.status, self.message = "unsuited", str(error)
        except Exception as error:
            self.status, self.message = "failed", f"{type(error).__name__}: {error}"

    def _run(self, parameters: Mapping[str, Any], warm_up: bool) -> None:
        if self.threads:
            set_num_threads(self.threads)
        with _time_limit(self.timeout):
            started = time.perf_counter()
            question = problem_named(self.problem)(self.graph, **parameters)
            call = Call(question, self.name, self.options)
            answer = call.run()
            # Making our result is timed, but converting another library's answer to it is not.
            result = None if call.method.adapt else call.result(answer)
            seconds = time.perf_counter() - started
        if call.method.adapt:
            result = call.result(answer)
        if warm_up:
            self.warmup_seconds = seconds
        else:
            self.times.append(seconds)
        self.stats.append(call.stats())
        verdict = Verdict.on(call.question, result)
        known = self.verdicts.setdefault(repr(parameters), [])
        if not any(map(verdict.agrees_with, known)):
            known.append(verdict)
        if call.method.requires:
            time.sleep(OPENMP_REST)


def in_turn(trials: Sequence[Trial], repeat: int) -> list[Trial]:
    """Shuffle the trials anew for each repeat, so that none always inherits the same caches."""
    return [trials[i] for i in np.random.default_rng(repeat).permutation(len(trials))]


def _tiny_graph_like(graph: Graph) -> Graph:
    """Return a graph of two edges that needs the same kernels as `graph`."""
    if not isinstance(graph, Graph):
        return graph._tiny_twin()
    weights = arc_weights(graph)
    if weights is not None:
        weights = np.resize(weights if len(weights) else 1, 2).astype(weights.dtype)
    return Graph.from_edges([0, 1], [1, 2], weights, directed=graph.directed)


@contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    """Raise TimeoutError once the time is up.

    Our methods look at the clock between kernel launches. A timer signal makes other Python code do
    so, where the platform has one and the program does not use it already.
    """
    ticking = (
        seconds is not None
        and hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
    )
    with meter.time_limit(seconds or math.inf):
        try:
            if ticking:
                signal.signal(signal.SIGALRM, lambda *_: meter.check_time())
                signal.setitimer(signal.ITIMER_REAL, min(seconds or 0, 1e6), 0.1)
            yield
            meter.check_time()
        finally:
            if ticking:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
