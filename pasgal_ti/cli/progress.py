"""The progress bar."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from ..runtime import meter


@contextmanager
def showing_progress() -> Iterator[None]:
    """On standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[left]}"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = bar.add_task("", total=None, left="")
    begun: dict[tuple[str, float | None], tuple[float, float]] = {}  # when, and with how much done

    def draw(activity: str, done: float, total: float | None) -> None:
        is_new = (activity, total) not in begun
        since, before = begun.setdefault((activity, total), (time.monotonic(), done))
        left, spent = "", time.monotonic() - since
        if total and done > before and spent > 1:
            left = f"{timedelta(seconds=round(spent * (total - done) / (done - before)))} left"
        bar.tasks[0].total, bar.tasks[0].finished_time = total, None
        bar.update(task, description=activity, completed=done, left=left, refresh=is_new)

    with bar, meter.listening(draw):
        yield
