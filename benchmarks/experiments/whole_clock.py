"""The whole clock: new processes with a warm cache, imports included, which take turns."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csgraph, save_npz

import pasgal_ti as pg
from pasgal_ti.search.arguments import central_vertices, random_vertices

from .. import graphs
from ..experiment import Experiment, Job, Request, on_each
from ..graphs import ROOT, SEED, Entry
from ..report.times import times_table
from ..store import Log
from ..timing import medians

Command = Sequence[Any]

_MATRIX = """
import sys, numpy, scipy.sparse
matrix, source = scipy.sparse.load_npz(sys.argv[1]), int(sys.argv[2])
"""
# Our call and SciPy's. Each gives a number on which they must agree.
_ONE_CALL = {
    "bfs": (
        "(pg.bfs(matrix, source, method='vgc').distances >= 0).sum()",
        "len(csgraph.breadth_first_order(matrix, source, return_predecessors=False))",
    ),
    "sssp": (
        "numpy.ma.masked_invalid(pg.sssp(matrix, source).distances).max()",
        "numpy.ma.masked_invalid(csgraph.dijkstra(matrix, indices=source)).max()",
    ),
    "scc": (
        "pg.scc(matrix, method='vgc').count",
        "csgraph.connected_components(matrix, connection='strong')[0]",
    ),
    "cc": ("pg.cc(matrix).count", "csgraph.connected_components(matrix)[0]"),
}
_FIVE_CALLS = """
import sys, pasgal_ti as pg
g = pg.read(sys.argv[1])
pg.sssp(g, 0)
blocks = pg.bcc(g, method="fast")
table = pg.distance_matrix(g, range(100), range(100, 200))
g.with_hierarchy()
print(blocks.count, table[table < float("inf")].sum())
"""
_LATER_CALLS = """
import statistics, sys, timeit, pasgal_ti as pg
g = pg.read(sys.argv[1])
for call in (lambda: pg.bfs(g, 0), lambda: pg.sssp(g, 0), lambda: pg.scc(g), lambda: pg.cc(g)):
    print(statistics.median(timeit.repeat(call, number=1, repeat=24)[3:]))
"""


def _printed(command: Command, **variables: str) -> str:
    environment = os.environ | variables
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    return subprocess.run(
        list(map(str, command)),
        env=environment,
        cwd=tempfile.gettempdir(),  # There, each Python imports its own pasgal_ti.
        check=True,
        stdout=subprocess.PIPE,
        text=True,
    ).stdout


def _in_turn(
    log: Log, job: str, commands: Mapping[str, Command], *, agree: bool, repeats: int = 5
) -> None:
    """Time commands that take turns. The first round fills the caches, and is not counted."""
    calls = {name: partial(_printed, command) for name, command in commands.items()}
    log.add_times(job, medians(calls, str.__eq__ if agree else None, repeats))


def _pythons(released: str | None) -> dict[str, str]:
    return {"ours": sys.executable} | ({"last release": released} if released else {})


def one_call(log: Log, entry: Entry) -> None:
    """Time a script that loads a SciPy matrix and asks one question."""
    graph = entry.load()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "matrix.npz")
        save_npz(path, graph.to_scipy(), compressed=False)
        source = central_vertices(graph, 1, SEED)[0]
        for problem, (ours, theirs) in _ONE_CALL.items():
            scripts = {
                "ours": f"{_MATRIX}import pasgal_ti as pg\nprint({ours})",
                "scipy": f"{_MATRIX}from scipy.sparse import csgraph\nprint({theirs})",
            }
            commands = {n: [sys.executable, "-c", s, path, source] for n, s in scripts.items()}
            _in_turn(log, problem, commands, agree=True)


def five_calls(log: Log, entry: Entry, released: str | None) -> None:
    commands = {n: [p, "-c", _FIVE_CALLS, entry.origin] for n, p in _pythons(released).items()}
    _in_turn(log, "read, sssp, bcc, a table, a hierarchy", commands, agree=True, repeats=3)


def commands(log: Log, entry: Entry) -> None:
    """Time commands on a street file, against the imports that none can do without."""
    graph = pg.read(entry.origin)
    program = Path(sys.executable).with_name("pasgal-ti")
    labels = graph.labels[random_vertices(graph, 100, SEED)]
    ends = ["--", *graph.labels[central_vertices(graph, 2, SEED)]]
    with tempfile.TemporaryDirectory() as folder:
        city, places, out = (Path(folder, name) for name in ("city.arrow", "places.csv", "out.csv"))
        np.savetxt(places, labels, "%d", header="label", comments="")
        lines: dict[str, Command] = {
            "import numpy, pyarrow": [sys.executable, "-c", "import numpy, pyarrow"],
            "prepare": [program, "prepare", entry.origin, city],
            "table": [program, "table", city, places, "-o", out],
            "path": [program, "path", city, *ends],
            "closeness": [program, "closeness", city, "-o", out],
            "--help": [program, "--help"],
        }
        _in_turn(log, "pasgal-ti", lines, agree=False)


def small_city(log: Log, entry: Entry) -> None:
    """Time `auto` against SciPy in a process that is already running."""
    graph = entry.load()
    matrix = graph.to_scipy().astype(float)
    source = central_vertices(graph, 1, SEED)[0]
    pairs: dict[str, tuple[Any, Any]] = {
        "bfs": (
            partial(pg.bfs, graph, source),
            partial(csgraph.breadth_first_order, matrix, source),
        ),
        "scc": (
            partial(pg.scc, graph),
            partial(csgraph.connected_components, matrix, True, "strong"),
        ),
    }
    for problem, (ours, theirs) in pairs.items():
        log.add_times(problem, medians({"ours": ours, "scipy": theirs}, None, 101))


def later_calls(log: Log, entry: Entry, released: str | None) -> None:
    times: dict[str, list[list[float]]] = {name: [] for name in _pythons(released)}
    for _ in range(2):
        for name, python in _pythons(released).items():
            printed = _printed([python, "-c", _LATER_CALLS, entry.origin])
            times[name].append(list(map(float, printed.split())))
    for column, problem in enumerate(_ONE_CALL):
        for name, runs in times.items():
            log.add(problem=problem, method=name, seconds=min(run[column] for run in runs))


def first_demo(log: Log, released: str | None) -> None:
    """Time one run of the demo for each Python, from an empty cache."""
    for name, python in _pythons(released).items():
        with tempfile.TemporaryDirectory() as folder:
            # Both run this demo, and neither may find the package that lies beside it.
            Path(folder, "benchmarks").symlink_to(ROOT / "benchmarks", target_is_directory=True)
            cache = str(Path(folder, "cache"))
            started = time.perf_counter()
            _printed([python, "-m", "benchmarks.demo"], PASGAL_TI_CACHE=cache, PYTHONPATH=folder)
            log.add(problem="make demo", method=name, seconds=time.perf_counter() - started)


def _jobs(request: Request) -> Iterator[Job]:
    yield from on_each("one call", graphs.SUITE[:1], one_call)
    yield from on_each("five calls", graphs.CITIES[:1], five_calls, request.released)
    yield from on_each("commands", [graphs.STREET_FILE], commands)
    yield from on_each("small city", graphs.CITIES[:2], small_city)
    yield from on_each("later calls", [graphs.NEW_YORK], later_calls, request.released)
    yield Job("first demo", None, first_demo, (request.released,))


_LABELS = "one call", "five calls", "commands", "small city", "later calls", "first demo"
EXPERIMENTS = [Experiment("clock", _jobs, [times_table("clock", prefixed=_LABELS)])]
