"""The usual table: a row for each job on each graph, with its times beside the first."""

from collections.abc import Iterator, Sequence

from ..store import Row
from . import Table
from .results import Results, markdown, number

_CAPTION = "In brackets is each time divided by the first of its row."
_SAMPLED = "A time with * is scaled up from a sample of the sources."


def times_table(
    name: str, labels: Sequence[str] = (), prefixed: Sequence[str] = (), note: str = ""
) -> Table:
    """Tabulate the jobs with these labels. The rows of those in `prefixed` also show the label."""

    def rows(results: Results) -> Iterator[list[str]]:
        for label in (*labels, *prefixed):
            for problem in results.distinct("problem", label):
                for graph in results.distinct("graph", label, problem=problem) or [""]:
                    cells = results.where(label, graph=graph, problem=problem)
                    job = f"{label}: {problem}" if label in prefixed else problem
                    yield [job, graph, ", ".join(_spelt(cell, cells[0]) for cell in cells)]

    def make(results: Results) -> str:
        table = markdown(["job", "on", "result"], rows(results))
        is_sampled = any(row["setting"] == "sample" for row in results.used)
        return f"{table}\n\n{_SAMPLED}" if is_sampled else table

    return Table(name, f"{_CAPTION} {note}".strip(), make)


def _spelt(row: Row, first: Row) -> str:
    if not row["seconds"]:
        return f"{row['method']} {number(float(row['value']))}"
    seconds = float(row["seconds"])
    time = number(seconds, " s") if seconds >= 10 else number(1e3 * seconds, " ms")
    ratio = "" if row is first else f" ({number(seconds / float(first['seconds']), '×')})"
    star = "*" if row["setting"] == "sample" else ""
    return f"{row['method']} {time}{star}{ratio}"
