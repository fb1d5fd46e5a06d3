"""python -m benchmarks.against REF: this checkout's speed beside that of another commit.

A machine's speed drifts within minutes, so each side is a live process, and the two take turns call
by call. Each pair of neighbouring calls gives a ratio, and their quartiles are the spread.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.graph.inner import arc_weights, out_rows

from .graphs import CACHE, ROOT, SUITE, Entry
from .timing import OURS, parameters_for, view_for

# After a call, its threads get so many seconds to fall asleep before the other side's turn.
REST = 0.02
SOURCES = 3
# Two of these are outside the suite, so that a change is not tuned to it.
GRAPHS = (
    *(entry for entry in SUITE if entry.name in ("USA-road-NE", "REC", "RMAT")),
    Entry("scattered 3-D k-NN", "k-NN", "gen:knn,n=2000000,k=6,dimensions=3"),
    Entry("thinned mesh", "synthetic", "gen:grid,rows=1400,columns=1400,diagonals=1,missing=0.3"),
)


class Contender:
    """A process that runs the package in the folder `home`."""

    def __init__(self, process: "subprocess.Popen[str]", home: Path) -> None:
        self._process = process
        self._home = home

    def ask(self, **request: Any) -> dict[str, Any]:
        assert self._process.stdin
        assert self._process.stdout
        print(json.dumps(request), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        if not line:
            raise SystemExit(f"the process for {self._home} has failed; its error is above")
        reply: dict[str, Any] = json.loads(line)
        if Path(reply["home"]).resolve().parent.parent != self._home.resolve():
            raise SystemExit(f"the process for {self._home} has imported {reply['home']}")
        time.sleep(REST)
        return reply


@contextmanager
def contender(home: Path) -> Iterator[Contender]:
    script = (ROOT / "benchmarks" / "contender.py").read_text(encoding="utf-8")
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": str(home)}
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=home, env=environment, **pipes
    ) as process:
        try:
            yield Contender(process, home)
        finally:
            process.kill()


def installed(ref: str) -> Path:
    """Install a commit without its dependencies, once, and return the folder."""
    found = subprocess.run(
        ["git", "rev-parse", "--verify", f"{ref}^{{commit}}"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    if found.returncode:
        raise SystemExit(f"{ref!r} names no commit")
    home = CACHE.with_name("commits") / found.stdout.strip()
    if not home.exists():
        source = f"git+{ROOT.resolve().as_uri()}@{home.name}"
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
        subprocess.run([*install, str(home), source], check=True)
    return home


def timed_in_turn(
    sides: Sequence[Contender], problem: str, method: str, picks: list[dict[str, Any]], turns: int
) -> Any:
    """Return a row of the sides' seconds for each turn. Two earlier turns warm them up."""
    seconds = np.empty((2 + turns, len(sides)))
    for turn in range(len(seconds)):
        parameters = {
            key: np.asarray(value).tolist() for key, value in picks[turn % len(picks)].items()
        }
        digests = set()
        for side in range(len(sides))[:: 1 if turn % 2 else -1]:
            reply = sides[side].ask(problem=problem, method=method, parameters=parameters)
            seconds[turn, side] = reply["seconds"]
            digests.add(reply["digest"])
        if len(digests) > 1:
            raise SystemExit(f"the two commits give different answers for {problem}")
    return seconds[2:]


def _hand_over(graph: pg.Graph, sides: Sequence[Contender]) -> None:
    rows = out_rows(graph)
    arrays: dict[str, Any] = {
        **vars(rows),
        "weights": arc_weights(graph),
        "directed": graph.directed,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "graph.npz")
        np.savez(path, **arrays)
        for side in sides:
            side.ask(load=path)


def _report(entry: Entry, sides: Sequence[Contender], options: argparse.Namespace) -> None:
    graph, held = entry.load(), None
    for problem in options.problem or OURS:
        if (view := view_for(problem, graph)) is None:
            continue
        if view is not held:
            _hand_over(view, sides)
            held = view
        method = options.method or OURS[problem]
        picks = parameters_for(problem, view, SOURCES)
        seconds = timed_in_turn(sides, problem, method, picks, options.turns)
        theirs, ours = 1e3 * np.median(seconds, axis=0)
        low, middle, high = np.percentile(seconds[:, 0] / seconds[:, 1], [25, 50, 75])
        times = f"{theirs:,.1f} | {ours:,.1f} | {middle:.2f}× | {low:.2f} to {high:.2f}"
        print(f"| {entry.name} | {problem} `{method}` | {times} |", flush=True)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.against", description=__doc__)
    parser.add_argument("ref", help="a commit, or a folder that holds the package")
    parser.add_argument("--graph", action="append", help="a file or gen: spec")
    parser.add_argument("--problem", action="append", choices=OURS)
    parser.add_argument("--method", help="by default, each problem's parallel method")
    parser.add_argument("--turns", type=int, default=12, help="timed calls on each side")
    options = parser.parse_args(arguments)
    own = [Entry(Path(name).name, "yours", name) for name in options.graph or ()]
    theirs = (
        Path(options.ref).resolve()
        if Path(options.ref, "pasgal_ti").is_dir()
        else installed(options.ref)
    )
    with ExitStack() as stack:
        sides = [stack.enter_context(contender(home)) for home in (theirs, ROOT)]
        print(f"| graph | call | {options.ref}, ms | this, ms | speed-up | quartiles |")
        print("| --- " * 6 + "|")
        for entry in own or [entry for entry in GRAPHS if entry.present]:
            _report(entry, sides, options)


if __name__ == "__main__":
    main()
