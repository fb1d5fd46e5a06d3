"""The progress bar."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from ...runtime import meter


@contextmanager
def showing_progress() -> Iterator[None]:
    """Draw a progress bar on standard error, if that is a terminal."""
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
    # For each activity and its total, this holds when it began and how much was done by then.
    begun: dict[tuple[str, float | None], tuple[float, float]] = {}

    def draw(activity: str, done: float, total: float | None) -> None:
        is_new = (activity, total) not in begun
        since, before = begun.setdefault((activity, total), (time.monotonic(), done))
        spent = time.monotonic() - since
        left = ""
        if total and done > before and spent > 1:
            left = f"{timedelta(seconds=round(spent * (total - done) / (done - before)))} left"
        # One task serves every activity, and `update` can neither clear its total nor restart it.
        bar.tasks[0].total = total
        bar.tasks[0].finished_time = None
        bar.update(task, description=activity, completed=done, left=left, refresh=is_new)

    with bar, meter.listening(draw):
        yield
