"""The several counts of threads that `compare --threads 1,2,4` takes."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from ..comparison import Comparison, Timing, spell_seconds
from ..runtime import get_num_threads, set_num_threads
from .flags import Flags
from .wording import counted


@dataclass(frozen=True)
class ComparingFlags(Flags):
    threads: Annotated[
        str | None,
        Option(metavar="K,...", help="How many threads. A list such as 1,2,4 times each."),
    ] = None  # type: ignore[assignment]


def thread_counts(text: str | None) -> list[int]:
    """Return the checked counts in rising order, and leave the greatest set."""
    if text is None:
        return [get_num_threads()]
    try:
        counts = sorted({int(word) for word in text.split(",")})
    except ValueError:
        raise ValueError(f"--threads takes whole numbers, as in 1,2,4, not {text!r}") from None
    for count in counts:
        set_num_threads(count)
    return counts


def cells_by_threads(tables: dict[int, Comparison]) -> list[tuple[str, ...]]:
    """Return a row for each method and a column for each count, the headings first."""

    def cell(row: Timing, first: Timing) -> str:
        if row.status != "ok" or not row.seconds:
            return row.status
        has_speedup = first is not row and first.seconds
        speedup = f" ({(first.seconds or 0) / row.seconds:.2f}×)" if has_speedup else ""
        return spell_seconds(row.seconds) + speedup

    headings = "method", *(counted(count, "thread") for count in tables)
    by_method = zip(*tables.values(), strict=True)
    return [headings, *((rows[0].method, *(cell(r, rows[0]) for r in rows)) for rows in by_method)]
