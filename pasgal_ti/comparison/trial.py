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
from ..runtime import meter

OPENMP_REST = 0.02  # seconds for another library's threads to stop spinning
MOST_KEPT = 1 << 22  # values of an answer that may differ by rounding; more are kept as sums


@dataclass(frozen=True)
class Verdict:
    """As much of a result as tells whether another agrees: a hash, or values and a tolerance."""

    values: Any
    tolerance: float

    @staticmethod
    def on(question: Problem, result: Any) -> "Verdict":
        values = np.ascontiguousarray(question.essence(result)).ravel()
        if not (tolerance := question.tolerance()):
            return Verdict(hashlib.sha1(values.data, usedforsecurity=False).digest(), 0)
        if len(values) > MOST_KEPT:
            starts, far = np.arange(0, len(values), 64), np.isinf(values)
            values = np.append(
                np.add.reduceat(np.where(far, 0, values), starts), np.add.reduceat(far, starts)
            )
        return Verdict(values, tolerance)

    def agrees_with(self, other: "Verdict") -> bool:
        if not self.tolerance:
            return self.values == other.values
        same_shape = self.values.shape == other.values.shape
        return same_shape and np.allclose(self.values, other.values, self.tolerance, 0)


@dataclass
class Trial:
    problem: str
    name: str
    graph: Graph
    options: Mapping[str, Any]
    timeout: float | None
    times: list[float] = field(default_factory=list)
    verdicts: dict[str, list[Verdict]] = field(default_factory=dict)  # by the run's parameters
    stats: list[Stats] = field(default_factory=list)
    prepare_seconds: float | None = None
    warmup_seconds: float | None = None
    status: str = "ok"
    message: str = ""

    def take_options(self, question: Problem) -> None:
        """Keep those that the method has."""
        method = resolve(question, self.name, {})
        known = {option.name for option in method.options}
        self.options = checked_options(
            method, {k: v for k, v in self.options.items() if k in known}
        )

    def prepare(self, question: Problem) -> None:
        with self._noting_failure():
            method = resolve(question, self.name, self.options)
            if self.graph.num_vertices:
                prepared_for(
                    method, _like(self.graph)
                )  # importing and compiling are no preparation
                started = time.perf_counter()
                prepared_for(method, self.graph)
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
        with _time_limit(self.timeout):
            started = time.perf_counter()
            call = Call(
                problem_named(self.problem)(self.graph, **parameters), self.name, self.options
            )
            answer = call.run()
            result = None if call.method.adapt else call.result(answer)
            seconds = time.perf_counter() - started
        result = call.result(answer) if call.method.adapt else result
        if warm_up:
            self.warmup_seconds = seconds
        else:
            self.times.append(seconds)
        self.stats.append(call.stats())
        verdict, known = (
            Verdict.on(call.question, result),
            self.verdicts.setdefault(repr(parameters), []),
        )
        known += [] if any(map(verdict.agrees_with, known)) else [verdict]
        if call.method.requires:
            time.sleep(OPENMP_REST)


def in_turn(trials: Sequence[Trial], repeat: int) -> list[Trial]:
    """A new order each time, so that no method always finds the caches as one other left them."""
    return [trials[i] for i in np.random.default_rng(repeat).permutation(len(trials))]


def _like(graph: Graph) -> Graph:
    """A tiny graph that takes the same kernels."""
    weights = arc_weights(graph)
    weights = (
        None
        if weights is None
        else np.resize(weights if len(weights) else 1, 2).astype(weights.dtype)
    )
    return Graph.from_edges([0, 1], [1, 2], weights, directed=graph.directed)


@contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    """Our kernels look at the clock between launches; a timer makes other Python code do so."""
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
