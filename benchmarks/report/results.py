"""Looking things up in the rows of a run."""

import math
import statistics
from collections.abc import Iterable, Sequence

from ..graphs import LARGE_DIAMETER
from ..store import FINISHED, Row


class Results:
    def __init__(self, rows: list[Row]) -> None:
        self.rows = [row for row in rows if row["status"] != FINISHED]
        self._asked: set[str] = set()

    @property
    def used(self) -> list[Row]:
        """The rows of the jobs that have been looked up so far."""
        return [row for row in self.rows if row["experiment"] in self._asked]

    def where(self, experiment: str, **cells: str) -> list[Row]:
        self._asked.add(experiment)
        wanted = {"experiment": experiment, **cells}
        return [row for row in self.rows if wanted.items() <= row.items()]

    def distinct(self, column: str, experiment: str, **cells: str) -> list[str]:
        return list(
            dict.fromkeys(row[column] for row in self.where(experiment, **cells) if row[column])
        )

    def get(self, column: str, experiment: str, **cells: str) -> float:
        """Return a figure, or NaN if there is no such cell or it did not finish."""
        rows = self.where(experiment, status="ok", **cells)
        return float(rows[0][column]) if rows and rows[0][column] else math.nan

    def mishap(self, experiment: str, **cells: str) -> str:
        """Say why a cell has no figure, such as "timeout". Say nothing if it has, or never ran."""
        rows = self.where(experiment, **cells)
        return ", ".join(row["status"] for row in rows if row["status"] != "ok")

    def speedup(
        self, graph: str, problem: str, method: str, over: str, experiment: str = "suite"
    ) -> float:
        times = [
            self.get("seconds", experiment, graph=graph, problem=problem, method=m)
            for m in (over, method)
        ]
        return times[0] / times[1]

    def graphs(self, *kinds: str, experiment: str = "suite") -> list[str]:
        rows = self.where(experiment)
        return list(
            dict.fromkeys(row["graph"] for row in rows if not kinds or row["kind"] in kinds)
        )

    def large_diameter(self, experiment: str = "suite") -> list[str]:
        return self.graphs(*LARGE_DIAMETER, experiment=experiment)

    def classes(self, experiment: str) -> dict[str, list[str]]:
        """Return all graphs of large diameter, and then those of each class."""
        kinds = self.distinct("kind", experiment)
        by_kind = {kind: self.graphs(kind, experiment=experiment) for kind in kinds}
        return {"large diameter": self.large_diameter(experiment), **by_kind}


def geometric_mean(values: Iterable[float]) -> float:
    known = [value for value in values if value > 0]
    return statistics.geometric_mean(known) if known else math.nan


def mean_and_least(speedups: Iterable[float]) -> str:
    known = [speedup for speedup in speedups if speedup > 0]
    least = f" ({number(min(known))})" if len(known) > 1 else ""
    return number(geometric_mean(known), "×") + least


def number(value: float, unit: str = "") -> str:
    if math.isnan(value):
        return ""
    if value >= 100:
        return f"{value:,.0f}{unit}"
    decimals = 1 if value >= 10 else 2
    return f"{value:.{decimals}f}{unit}"


def markdown(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if lines[2:] else ""
