"""Timing methods side by side, and checking that they agree."""

import hashlib
import math
import signal
import statistics
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from .. import api, registry
from ..graph import Graph, validate
from ..graph.graph import as_graph
from ..results import Stats
from ..runtime import lock, meter
from ..verify import answer_of

YARDSTICKS = ("sequential", "scipy")  # speed-ups are over the first of these that ran
OPENMP_REST = 0.02  # seconds for another library's threads to stop spinning
HEADINGS = ("method", "time", "spread", "speed-up", "rounds", "prepare", "result")


@dataclass(frozen=True)
class Timing:
    """One method's row. `status` is "ok", "disagrees", "failed", "timeout" or "out of memory"."""

    method: str
    status: str
    seconds: float | None = None
    """The median over the repeats."""
    spread: float | None = None
    """The slowest repeat less the fastest, as a share of the median."""
    speedup: float | None = None
    rounds: int | None = None
    visits: int | None = None
    prepare_seconds: float | None = None
    """Building the method's own form of the graph, which `seconds` leaves out."""
    warmup_seconds: float | None = None
    """The first run, with any compiling."""
    message: str = ""

    def _cells(self) -> tuple[str, ...]:
        return (
            self.method,
            spell_seconds(self.seconds),
            "" if self.spread is None else f"{self.spread:.0%}",
            "" if self.speedup is None else f"{self.speedup:.2f}×",
            f"{self.rounds:,}" if self.rounds else "",
            spell_seconds(self.prepare_seconds if (self.prepare_seconds or 0) > 1e-4 else None),
            self.status,
        )


@dataclass(frozen=True, repr=False)
class Comparison:
    """A table with one `Timing` a method. Iterate over it, or index it by name or position."""

    problem: str
    rows: tuple[Timing, ...]
    baseline: str | None
    """The method that speed-ups are over."""
    source: Any = None

    @property
    def agree(self) -> bool:
        """Whether some method finished, and all that did gave the same answer."""
        statuses = {row.status for row in self.rows}
        return "ok" in statuses and "disagrees" not in statuses

    def to_dicts(self) -> list[dict[str, Any]]:
        return [asdict(row) for row in self.rows]

    def __iter__(self) -> Iterator[Timing]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: str | int) -> Timing:
        return (
            {row.method: row for row in self.rows}[key] if isinstance(key, str) else self.rows[key]
        )

    def __repr__(self) -> str:
        lines = [HEADINGS, *(row._cells() for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        return "\n".join(table + [f"{row.method}: {row.message}" for row in self if row.message])


def compare(
    g: Any,
    problem: str,
    *,
    methods: Sequence[str] | None = None,
    repeats: int = 5,
    timeout: float | None = None,
    **arguments: Any,
) -> Comparison:
    """Run methods of one problem in turn, check that they agree, and return their times.

    Parameters
    ----------
    methods : sequence of str, optional
        By default all that can run here. "auto" may be among them.
    repeats : int
        Timed runs of each, after one to warm up.
    timeout : float, optional
        Seconds for one run. A call into another library's compiled code cannot be cut short, and
        is marked when it returns.
    **arguments
        The problem's own, such as `source`, which by default is a vertex that reaches much of the
        graph. A tuning option goes to the methods that have it, and at least one must.

    Examples
    --------
    >>> table = compare(Graph.from_edges([0, 1], [1, 0]), "scc", methods=["vgc", "scipy"])
    >>> table.agree, table["vgc"].status
    (True, 'ok')
    """
    graph = as_graph(g)
    chosen = registry.methods(problem) if methods is None else methods
    names = list(dict.fromkeys([chosen] if isinstance(chosen, str) else chosen))
    if not names or validate.count(repeats, "repeats") < 1:
        raise ValueError("a comparison needs at least one method and one repeat")
    if timeout is not None and not timeout > 0:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout}")
    own = api.PARAMETERS.get(problem, ())
    parameters = {key: arguments.pop(key) for key in own if key in arguments}
    with lock:
        if own and parameters.get("source") is None:
            parameters["source"] = int(central_vertices(graph, 1)[0])
        api.checked_arguments(problem, graph, parameters)
        trials = [Trial(problem, name, graph, arguments, timeout) for name in names]
        for option in arguments.keys() - {key for trial in trials for key in trial.options}:
            raise ValueError(f"none of these {problem} methods has an option {option!r}")
        for trial in trials:
            with meter.stage(f"{trial.name}, preparing"):
                trial.prepare()
        for repeat in range(repeats + 1):
            for trial in in_turn(trials, repeat):
                with meter.stage(f"{trial.name}, run {repeat + 1} of {repeats + 1}"):
                    trial.run(parameters, warm_up=not repeat)
    return tabulate(problem, trials, parameters.get("source"))


def central_vertices(graph: Graph, count: int, seed: int = 0) -> Any:
    """Seeded vertices that reach much of the graph: members of its largest strong component."""
    if not graph.num_vertices:
        raise ValueError("the graph has no vertices, so there is no source to search from")
    members = (api.scc(graph) if graph.directed else api.cc(graph)).largest()
    random = np.random.default_rng(seed)
    if graph.directed and 2 * len(members) < graph.num_vertices:
        # Without a giant component, try a few and keep those that reach the most.
        degrees = np.diff(graph._rows.offsets)
        tried = [members[0], degrees.argmax(), 0, *random.integers(0, graph.num_vertices, 5)]
        reach = [np.count_nonzero(api.bfs(graph, vertex).distances >= 0) for vertex in tried]
        members = members if reach[0] == max(reach) else np.array([tried[np.argmax(reach)]])
    return random.choice(members, count)


@dataclass
class Trial:
    """One method's runs in a comparison."""

    problem: str
    name: str
    graph: Graph
    options: Mapping[str, Any]
    timeout: float | None
    times: list[float] = field(default_factory=list)
    digests: dict[str, set[bytes]] = field(default_factory=dict)  # by the parameters of the run
    stats: list[Stats] = field(default_factory=list)
    prepare_seconds: float | None = None
    warmup_seconds: float | None = None
    status: str = "ok"
    message: str = ""

    def __post_init__(self) -> None:
        method = registry._resolve(self.problem, self.name, self.graph, {})
        known = {option.name for option in method.options}
        self.options = method._checked({k: v for k, v in self.options.items() if k in known})

    def prepare(self) -> None:
        with self._noting_failure():
            method = registry._resolve(self.problem, self.name, self.graph, self.options)
            if self.graph.num_vertices:
                method._prepared(_like(self.graph))  # importing and compiling are no preparation
                started = time.perf_counter()
                method._prepared(self.graph)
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
        except Exception as error:
            self.status, self.message = "failed", f"{type(error).__name__}: {error}"

    def _run(self, parameters: Mapping[str, Any], warm_up: bool) -> None:
        method = registry._resolve(self.problem, self.name, self.graph, self.options)
        with _time_limit(self.timeout):
            started = time.perf_counter()
            call = api.Call(self.problem, self.graph, self.name, parameters, self.options)
            answer = call.run()
            result = None if method.adapt else call.result(answer)
            seconds = time.perf_counter() - started
        result = result or call.result(answer)
        if warm_up:
            self.warmup_seconds = seconds
        else:
            self.times.append(seconds)
        self.stats.append(result.stats)
        self.digests.setdefault(repr(parameters), set()).add(digest_of(self.problem, result))
        if method.requires:
            time.sleep(OPENMP_REST)


def in_turn(trials: Sequence[Trial], repeat: int) -> list[Trial]:
    """A new order each time, so that no method always finds the caches as one other left them."""
    return [trials[i] for i in np.random.default_rng(repeat).permutation(len(trials))]


def tabulate(problem: str, trials: list[Trial], source: Any = None) -> Comparison:
    """Judge each answer by the majority, in which the yardsticks break ties."""
    finished = sorted(
        (t for t in trials if t.status == "ok"), key=lambda t: t.name not in YARDSTICKS
    )
    for key in {key for trial in finished for key in trial.digests}:
        votes = Counter(digest for trial in finished for digest in trial.digests.get(key, ()))
        for trial in finished:
            if trial.digests.get(key, set()) - {votes.most_common(1)[0][0]}:
                trial.status, trial.message = "disagrees", "its answer differs from the others'"
    medians = {trial.name: statistics.median(trial.times) for trial in finished}
    baseline = next((name for name in YARDSTICKS if name in medians), None)
    rows = []
    for trial in trials:
        figures: dict[str, Any] = {}
        if any(trial is other for other in finished):
            median = statistics.median(trial.times)
            figures = {
                "seconds": median,
                "spread": (max(trial.times) - min(trial.times)) / median,
                "speedup": medians[baseline] / median if baseline else None,
                "rounds": statistics.median_low(stats.rounds for stats in trial.stats),
                "visits": statistics.median_low(stats.visits for stats in trial.stats),
            }
        figures.update(prepare_seconds=trial.prepare_seconds, warmup_seconds=trial.warmup_seconds)
        rows.append(Timing(trial.name, trial.status, **figures, message=trial.message))
    return Comparison(problem, tuple(rows), baseline, source)


def spell_seconds(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:,.2f} s"


def _like(graph: Graph) -> Graph:
    """A tiny graph that takes the same kernels."""
    weights = None if graph._weights is None else np.ones(2, graph._weights.dtype)
    return Graph.from_edges([0, 1], [1, 2], weights, directed=graph.directed)


def digest_of(problem: str, result: Any) -> bytes:
    answer = result._fingerprints() if problem == "bcc" else answer_of(problem, result)
    return hashlib.sha1(answer.data, usedforsecurity=False).digest()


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
