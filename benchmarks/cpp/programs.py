"""Finding the C++ programs of PASGAL and of the GAP suite, running them, and reading their output.

The programs are not part of this project. `PASGAL_TI_PEERS` names a folder that holds them.
"""

import os
import re
import select
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import pasgal_ti as pg
from pasgal_ti.graph.inner import arc_weights, in_rows, out_rows

VARIABLE = "PASGAL_TI_PEERS"
PASGAL = "PASGAL"
GAP = "GAP"
SUITES = PASGAL, GAP
PROBLEM_OF_PROGRAM = {"bfs": "bfs", "sssp": "sssp", "scc": "scc", "cc": "cc", "fast-bcc": "bcc"}
# Both suites have a `bfs` and a `sssp`. What a program says without arguments tells them apart.
USAGE = {PASGAL: "-i input_file", GAP: "No graph input specified"}
# Every program runs this often after its warm-up. PASGAL's have the number built in.
RUNS = 5
# A program may take this many seconds to load its graph, or to finish after its last run.
LOADING_LIMIT = 600.0

_LOADED = re.compile(r"Running on |Graph has ")
_TIME = re.compile(r"(?:Warmup Round|Round \d+|SCC: scc|Trial Time): +(\S+)")
_COUNT = re.compile(r"(?:BFS Tree has|SSSP Tree reaches|There are|number of scc:|#BCC:) (\d+)")


class ProgramError(Exception):
    """A program gave no time. The message is the status of its cell, such as "timeout"."""


@dataclass(frozen=True)
class Setting:
    """How a program is to search for shortest paths. Only PASGAL has a choice of algorithms."""

    algorithm: str = ""
    parameter: int = 0
    # PASGAL also relaxes edges towards a vertex if it is told that the graph is symmetric.
    uses_symmetry: bool = True

    def __str__(self) -> str:
        names = {"delta-stepping": "Δ", "rho-stepping": "ρ", "bellman-ford": "Bellman-Ford"}
        name = names.get(self.algorithm, "")
        words = f"{name} = {self.parameter:,}" if self.parameter else name
        return words if self.uses_symmetry else f"{words}, without -s"


@dataclass(frozen=True)
class Input:
    """A graph in the file that a program reads."""

    path: Path
    directed: bool


@dataclass(frozen=True)
class Output:
    """The times that a program printed after its warm-up, and what it said of its answer."""

    seconds: list[float]
    # This counts the vertices that a search reached, or else the components.
    count: int | None
    distances_file: Path | None


@dataclass(frozen=True)
class Program:
    suite: str
    problem: str
    path: Path

    def written(self, graph: pg.Graph, folder: Path) -> Input:
        """Write the graph for this program, unless the folder has it already."""
        weighted = self.problem == "sssp"
        suffixes = (".bin", ".adj") if self.suite == PASGAL else (".sg", ".wsg")
        path = folder / (("directed" if graph.directed else "undirected") + suffixes[weighted])
        if not path.exists():
            if self.suite == PASGAL:
                pg.write(graph, path, lossy=True)
            else:
                _write_for_gap(graph, path, weighted)
        return Input(path, graph.directed)

    def run(
        self,
        graph: Input,
        source: int | None = None,
        setting: Setting | None = None,
        *,
        runs: int = RUNS,
        timeout: float,
    ) -> Output:
        """Run a warm-up and then `runs` times, each of which may take `timeout` seconds.

        PASGAL's programs are ended early for fewer runs than `RUNS`, and then give no answer.
        """
        # PASGAL's `scc` is the only program that does not print the time of its warm-up.
        warm_ups = 0 if self.problem == "scc" else 1
        ends_early = self.suite == PASGAL and runs < RUNS
        seconds: list[float] = []
        count = None
        folder = graph.path.parent
        process = _Process(self._command(graph, source, setting or Setting(), runs), folder)
        with closing(process):
            for line in process.lines():
                if _LOADED.match(line):
                    process.allow((2 - warm_ups) * timeout)
                elif found := _TIME.match(line):
                    seconds.append(float(found[1]))
                    is_last = len(seconds) == warm_ups + runs
                    if is_last and ends_early:
                        return Output(seconds[warm_ups:], None, None)
                    process.allow(LOADING_LIMIT if is_last else timeout)
                elif found := _COUNT.match(line):
                    count = int(found[1])
        if len(seconds) != warm_ups + runs:
            raise ProgramError("failed")
        has_distances = (self.suite, self.problem) == (PASGAL, "sssp")
        return Output(seconds[warm_ups:], count, folder / "sssp.out" if has_distances else None)

    def _command(self, graph: Input, source: int | None, setting: Setting, runs: int) -> list[str]:
        words: list[object] = [self.path]
        if self.suite == GAP:
            words += ["-f", graph.path.name, "-n", 1 + runs, "-a"]
            if setting.parameter:
                words += ["-d", setting.parameter]
        else:
            words += ["-i", graph.path.name]
            if not graph.directed and setting.uses_symmetry:
                words += ["-s"]
            if setting.algorithm:
                words += ["-a", setting.algorithm, "-d"]
            if setting.parameter:
                words += ["-p", setting.parameter]
        if source is not None:
            words += ["-r", source]
        return [str(word) for word in words]


def find_programs() -> list[Program]:
    """List the programs in the folder that the variable names, and in its subfolders."""
    if not (folder := os.environ.get(VARIABLE)):
        return []
    programs: dict[tuple[str, str], Program] = {}
    for name, problem in PROBLEM_OF_PROGRAM.items():
        for path in sorted(Path(folder).resolve().rglob(name)):
            if path.is_file() and os.access(path, os.X_OK) and (suite := _suite_of(path)):
                programs.setdefault((suite, problem), Program(suite, problem, path))
    return list(programs.values())


def why_none_are_found() -> str:
    if folder := os.environ.get(VARIABLE):
        return f"{folder} holds no program of PASGAL or of the GAP suite"
    return f"{VARIABLE} is not set"


def _suite_of(path: Path) -> str | None:
    try:
        done = subprocess.run([path], stdin=subprocess.DEVNULL, capture_output=True, timeout=10)
    except (OSError, subprocess.TimeoutExpired):
        return None
    said = (done.stdout + done.stderr).decode(errors="replace")
    return next((suite for suite, usage in USAGE.items() if usage in said), None)


def _write_for_gap(graph: pg.Graph, path: Path, weighted: bool) -> None:
    """Write a .sg or .wsg file. That of a directed graph also holds the transpose."""
    assert not (weighted and graph.directed)
    rows = out_rows(graph)
    with path.open("wb") as file:
        file.write(bytes([graph.directed]))
        np.array([rows.num_arcs, graph.num_vertices], np.int64).tofile(file)
        for side in [rows, in_rows(graph)] if graph.directed else [rows]:
            side.offsets.astype(np.int64, copy=False).tofile(file)
            weights = arc_weights(graph) if weighted else None
            arcs = side.targets if weights is None else np.column_stack([side.targets, weights])
            arcs.astype(np.int32, copy=False).tofile(file)


class _Process:
    """A program on as many threads as we use, whose lines can be read as soon as it prints them."""

    def __init__(self, command: list[str], folder: Path) -> None:
        threads = str(pg.get_num_threads())
        environment = os.environ | {"OMP_NUM_THREADS": threads, "PARLAY_NUM_THREADS": threads}
        # NumPy asks for huge pages for our arrays, so the programs' allocator is told to as well.
        environment.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")
        # Through a pipe, a program would hold its lines back until it ends. A terminal gets each.
        self._terminal, theirs = os.openpty()
        self._child = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=theirs, stderr=theirs
        )
        os.close(theirs)
        self.allow(LOADING_LIMIT)

    def allow(self, seconds: float) -> None:
        """Give the program this long from now."""
        self._deadline = time.monotonic() + seconds

    def lines(self) -> Iterator[str]:
        """Yield the program's lines. Raise ProgramError if it is too slow, or ends badly."""
        unfinished = ""
        lacks_memory = False
        while text := self._read():
            *lines, unfinished = (unfinished + text).split("\n")
            lacks_memory |= any("bad_alloc" in line for line in lines)
            yield from lines
        code = self._child.wait()
        if lacks_memory or code == -signal.SIGKILL:
            raise ProgramError("out of memory")
        if code:
            raise ProgramError("crashed")

    def _read(self) -> str:
        remaining = max(self._deadline - time.monotonic(), 0)
        if not select.select([self._terminal], [], [], remaining)[0]:
            raise ProgramError("timeout")
        # On Linux, reading a terminal fails once the program has closed it.
        with suppress(OSError):
            return os.read(self._terminal, 1 << 16).decode(errors="replace")
        return ""

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        os.close(self._terminal)
