"""Results as rows of one CSV, and jobs that run apart so that a run survives them and resumes."""

import csv
import multiprocessing
import os
import platform
import signal
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import pasgal_ti as pg
from pasgal_ti.runtime import memory, usable_cpus

from .graphs import SEED

CELL = ("job", "experiment", "graph", "kind", "problem", "method", "setting")
TIMES = ("seconds", "spread", "runs", "prepare_seconds", "warmup_seconds")
COUNTS = ("rounds", "visits", "work", "critical_path", "value")
COLUMNS = (*CELL, "status", *TIMES, *COUNTS, "threads", "seed", "machine", "versions", "date")
PACKAGES = (
    "pasgal-ti taichi quadrants numpy scipy pyarrow python-graphblas igraph networkit rustworkx "
    "networkx osrm-bindings aequilibrae"
)
FINISHED = "finished"
# A process that starts no new cell for this many seconds is taken to hang, and is ended.
SILENCE = 900
Row = dict[str, Any]


@cache
def machine() -> str:
    model = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        lines = (line for line in info.read_text().splitlines() if line.startswith("model name"))
        model = next(lines, f":{model}").partition(":")[2].strip()
    facts = [model, f"{usable_cpus()} CPUs"]
    if hasattr(os, "sysconf"):  # Windows has none.
        facts.append(memory.spell(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")))
    return ", ".join([*facts, platform.system()])


@cache
def versions() -> str:
    installed = {d.name.lower().replace("_", "-"): d.version for d in metadata.distributions()}
    found = [f"{name} {installed[name]}" for name in PACKAGES.split() if name in installed]
    return ", ".join([f"Python {platform.python_version()}", *found])


def read_rows(path: Path) -> list[Row]:
    """Return the latest row for each cell."""
    if not path.exists():
        return []
    with path.open(newline="", encoding="utf-8") as file:
        # The date is the last column, so a row that was cut short has none.
        rows = [row for row in csv.DictReader(file) if row["date"]]
    return list({tuple(row[c] for c in CELL): row for row in rows}.values())


@dataclass(frozen=True)
class Log:
    """Where one job writes its rows, and looks up those that an earlier run has written."""

    path: Path
    job: str
    experiment: str
    graph: str = ""
    kind: str = ""

    def add(self, **cells: Any) -> None:
        """Append a row to the CSV."""
        row = {
            "job": self.job,
            "experiment": self.experiment,
            "graph": self.graph,
            "kind": self.kind,
        }
        row |= {"status": "ok", "threads": str(pg.get_num_threads()), "seed": str(SEED), **cells}
        row |= {"machine": machine(), "versions": versions(), "date": str(date.today())}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, COLUMNS)
            if not file.tell():
                writer.writeheader()
            writer.writerow(row)

    def add_times(self, problem: str, seconds: Mapping[str, float]) -> None:
        """Add a row for each method's time."""
        for method, median in seconds.items():
            self.add(problem=problem, method=method, seconds=median)

    def has(self, **cells: str) -> bool:
        wanted = {"job": self.job, **cells}
        return any(wanted.items() <= row.items() for row in read_rows(self.path))

    def running(self, problem: str = "", method: str = "") -> None:
        """Leave word of the cell, in case the process does not outlive it."""
        self._marker.write_text(f"{problem} {method}")

    @property
    def _marker(self) -> Path:
        return self.path.with_suffix(".running")


def run_job(log: Log, job: Callable[..., None], *arguments: Any) -> bool:
    """Run `job(log, *arguments)` in its own process. A cell that kills it is noted and skipped."""
    log.path.parent.mkdir(parents=True, exist_ok=True)
    while not log.has(status=FINISHED):
        log.running()
        process = multiprocessing.get_context("spawn").Process(target=job, args=(log, *arguments))
        process.start()
        while process.is_alive() and time.time() - log._marker.stat().st_mtime < SILENCE:
            process.join(1)
        hung = process.is_alive()
        process.kill()
        process.join()
        problem, _, method = log._marker.read_text().partition(" ")
        log._marker.unlink()
        if process.exitcode == 0:
            replace(log, graph="").add(status=FINISHED)
        elif not method or process.exitcode == 1 or log.has(problem=problem, method=method):
            return False
        else:
            killed = "out of memory" if process.exitcode == -signal.SIGKILL else "crashed"
            log.add(problem=problem, method=method, status="timeout" if hung else killed)
    return True
