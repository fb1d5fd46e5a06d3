"""Timing methods side by side, and checking that they agree."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from .. import registry
from ..generators import with_random_weights
from ..graph import Graph, validate
from ..graph.inner import as_graph
from ..graph.messages import option
from ..registry import Problem
from ..registry.catalogue import problem_on
from ..registry.problem import parameters_of
from ..runtime import meter
from .trial import Trial, in_turn

# Speed-ups are over the first of these methods that finished.
YARDSTICKS = ("sequential", "scipy", "igraph")
# For these problems, other methods come before those.
FIRST_YARDSTICKS = {"cc": ("scipy",)}
WITHOUT_GRAPHBLAS = (
    "GraphBLAS is left out: python-graphblas is not installed, and needs Python 3.13 or older."
)
HEADINGS = ("method", "time", "spread", "speed-up", "rounds", "prepare", "result")
# A preparation of fewer seconds than this is only the cost of the call, and is not shown.
LEAST_PREPARATION = 1e-4


@dataclass(frozen=True)
class Timing:
    """One method's row in a `Comparison`. A figure that was not measured is None.

    Attributes
    ----------
    method : str
        The method's name.
    status : str
        "ok", "disagrees", "failed", "timeout", "out of memory", or "unsuited" if the method cannot
        take this graph or question.
    seconds : float or None
        The median time of the repeats.
    spread : float or None
        The slowest repeat less the fastest, as a share of the median.
    speedup : float or None
        The baseline's time divided by this method's.
    rounds, visits : int or None
        The median counts of rounds, and of visits to vertices.
    prepare_seconds : float or None
        The time to build the method's own form of the graph, which `seconds` leaves out.
    warmup_seconds : float or None
        The time of the first run, with any compiling.
    message : str
        What went wrong, if the status is not "ok".
    """

    method: str
    status: str
    seconds: float | None = None
    spread: float | None = None
    speedup: float | None = None
    rounds: int | None = None
    visits: int | None = None
    prepare_seconds: float | None = None
    warmup_seconds: float | None = None
    message: str = ""


@dataclass(frozen=True, repr=False)
class Comparison:
    """A table with a `Timing` for each method. Iterate over it, or index it by name or position.

    Attributes
    ----------
    problem : str
        The problem that the methods solved.
    rows : tuple of Timing
        The methods' rows, in the order in which they were asked for.
    baseline : str or None
        The method that speed-ups are over.
    source : int, array or None
        Where the searches started, for a problem that takes a `source`.
    picked : str
        In words, the queries that were picked because the caller gave none.
    notes : tuple of str
        Where the run differs from the PASGAL paper's, and how to ask for the paper's; and why
        GraphBLAS is left out, if it is.
    """

    problem: str
    rows: tuple[Timing, ...]
    baseline: str | None
    source: Any = None
    picked: str = ""
    notes: tuple[str, ...] = ()

    @property
    def agree(self) -> bool:
        """Whether some method finished, and all that did gave the same answer."""
        statuses = {row.status for row in self.rows}
        return "ok" in statuses and "disagrees" not in statuses

    def to_dicts(self) -> list[dict[str, Any]]:
        """Convert the table to plain records, such as `pandas.DataFrame` takes.

        Returns
        -------
        list of dict
            For each method, the attributes of its `Timing`.
        """
        return [asdict(row) for row in self.rows]

    def __iter__(self) -> Iterator[Timing]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: str | int) -> Timing:
        if isinstance(key, str):
            return {row.method: row for row in self.rows}[key]
        return self.rows[key]

    def __repr__(self) -> str:
        lines = cells_of(self)
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        notes = [f"{row.method}: {row.message}" for row in self if row.message]
        picked = [f"picked {self.picked}"] if self.picked else []
        return "\n".join(table + notes + picked + list(self.notes))


def spell_seconds(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:,.2f} s"


def cells_of(table: Comparison) -> list[tuple[str, ...]]:
    """Return a comparison as rows of text, the headings first."""
    return [HEADINGS, *map(_cells_of_row, table)]


def _cells_of_row(row: Timing) -> tuple[str, ...]:
    prepares = (row.prepare_seconds or 0) > LEAST_PREPARATION
    return (
        row.method,
        spell_seconds(row.seconds),
        "" if row.spread is None else f"{row.spread:.0%}",
        "" if row.speedup is None else f"{row.speedup:.2f}×",
        f"{row.rounds:,}" if row.rounds else "",
        spell_seconds(row.prepare_seconds if prepares else None),
        row.status,
    )


def compare(
    g: Any,
    problem: str,
    *,
    methods: Sequence[str] | None = None,
    repeats: int = 5,
    timeout: float | None = None,
    queries: int | None = None,
    random_weights: bool = False,
    **arguments: Any,
) -> Comparison:
    """Run methods of one problem in turn, check that they agree, and return their times.

    Parameters
    ----------
    g : Graph, SciPy sparse matrix or Grid
        The graph on which every method runs.
    problem : str
        One of `registry.problems()`.
    methods : sequence of str, optional
        By default all that can run here. "auto" may be among them.
    repeats : int
        Timed runs of each, after one to warm up.
    timeout : float, optional
        Seconds for one run. A call into another library's compiled code cannot be cut short, and
        is marked when it returns.
    queries : int, optional
        How many pairs or sources to pick. By default, as many as take SciPy a second or two.
    random_weights : bool
        Give the edges seeded random integers from 1 to 2^18, in place of any weights.
    **arguments
        The problem's own, such as `source`; those left out are picked by a fixed seed. A tuning
        option goes to the methods that have it, and at least one must.

    Returns
    -------
    Comparison
        A row for each method, with its median time, its speed-up and whether it agreed.

    Examples
    --------
    >>> table = pg.compare(pg.Graph.from_edges([0, 1], [1, 0]), "scc", methods=["vgc", "scipy"])
    >>> table.agree, table["vgc"].status
    (True, 'ok')
    """
    if random_weights:
        g = randomly_weighted(as_graph(g, weights=False))
    return compare_and_ask(g, problem, methods, repeats, timeout, queries, arguments)[0][0]


def randomly_weighted(graph: Graph) -> Graph:
    return with_random_weights(graph, seed=1)


def compare_and_ask(
    g: Any,
    problem: str,
    methods: Sequence[str] | None,
    repeats: int,
    timeout: float | None,
    queries: int | None,
    arguments: dict[str, Any],
    thread_counts: Sequence[int | None] = (None,),
) -> tuple[list[Comparison], Problem]:
    """Compare as `compare` does, and also return the question that the methods answered.

    There is a table for each count of threads. All their runs take turns, and must all agree.
    """
    kind = problem_on(g, problem)
    problem = kind.name
    graph = kind._subject(g)
    chosen = registry.methods(problem) if methods is None else methods
    names = list(dict.fromkeys([chosen] if isinstance(chosen, str) else chosen))
    if not names or validate.count(repeats, "repeats") < 1:
        raise ValueError("a comparison needs at least one method and one repeat")
    if timeout is not None and not timeout > 0:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout}")
    if queries is not None and validate.count(queries, "queries") < 1:
        raise ValueError("queries must be 1 or more")
    given = {key: arguments.pop(key) for key in parameters_of(kind) if key in arguments}
    picked, words = kind.pick(graph, 0, given, queries)
    parameters = given | picked
    question = kind(graph, **parameters)
    groups = [
        [Trial(problem, name, graph, arguments, timeout, count) for name in names]
        for count in thread_counts
    ]
    trials = list(chain(*groups))
    for trial in trials:
        trial.take_options(question)
    unknown = arguments.keys() - {key for trial in trials for key in trial.options}
    if unknown:
        raise ValueError(f"none of these {problem} methods has an option {unknown.pop()!r}")
    for trial in trials:
        with meter.stage(f"{trial.name}, preparing"):
            trial.prepare(question)
    for repeat in range(repeats + 1):
        for trial in in_turn(trials, repeat):
            with meter.stage(f"{trial.name}, run {repeat + 1} of {repeats + 1}"):
                trial.run(parameters, warm_up=not repeat)
    _mark_disagreements(trials)
    notes = _departures_from_the_paper(question, trials)
    if methods is None and "graphblas" in registry.methods(problem, unavailable=True):
        notes += () if "graphblas" in names else (WITHOUT_GRAPHBLAS,)
    about: dict[str, Any] = {"source": parameters.get("source"), "picked": words, "notes": notes}
    return [replace(tabulate(problem, group), **about) for group in groups], question


def _departures_from_the_paper(question: Problem, trials: list[Trial]) -> tuple[str, ...]:
    notes = []
    if question.weighted and isinstance(question.graph, Graph) and not question.graph.weighted:
        whose = ", as the PASGAL paper does" if question.name == "sssp" else ""
        notes.append(
            "The graph has no weights, so each edge counts 1. "
            + option("random_weights", True)
            + f" draws random ones{whose}."
        )
    runs_our_variant = any(t.name == "vgc" and t.options.get("tarjan", True) for t in trials)
    if question.name == "scc" and runs_our_variant:
        notes.append(
            "vgc is our variant, which finishes small subproblems by Tarjan's algorithm. "
            + option("tarjan", False)
            + " runs the PASGAL paper's."
        )
    return tuple(notes)


def tabulate(problem: str, trials: list[Trial]) -> Comparison:
    """Check the trials' answers against each other, and put their figures into a table."""
    finished = [trial for trial in trials if trial.has_finished]
    _mark_disagreements(trials)
    medians = {trial.name: statistics.median(trial.times) for trial in finished}
    yardsticks = (*FIRST_YARDSTICKS.get(problem, ()), *YARDSTICKS)
    baseline = next((name for name in yardsticks if name in medians), None)
    rows = []
    for trial in trials:
        row = Timing(
            trial.name,
            trial.status,
            prepare_seconds=trial.prepare_seconds,
            warmup_seconds=trial.warmup_seconds,
            message=trial.message,
        )
        if trial.has_finished:
            median = statistics.median(trial.times)
            row = replace(
                row,
                seconds=median,
                spread=(max(trial.times) - min(trial.times)) / median,
                speedup=medians[baseline] / median if baseline else None,
                rounds=statistics.median_low(stats.rounds for stats in trial.stats),
                visits=statistics.median_low(stats.visits for stats in trial.stats),
            )
        rows.append(row)
    return Comparison(problem, tuple(rows), baseline)


def _mark_disagreements(trials: list[Trial]) -> None:
    """Judge each answer by the majority. In a tie, a yardstick's wins, or else the earliest."""
    trials = [trial for trial in trials if trial.has_finished]
    trials.sort(key=lambda trial: trial.name not in YARDSTICKS)
    for question in {question for trial in trials for question in trial.verdicts}:
        votes = [verdict for trial in trials for verdict in trial.verdicts.get(question, ())]
        support = [sum(map(vote.agrees_with, votes)) for vote in votes]
        winner = votes[int(np.argmax(support))]
        for trial in trials:
            if not all(map(winner.agrees_with, trial.verdicts.get(question, ()))):
                trial.status = "disagrees"
                trial.message = "its answer differs from the others'"
