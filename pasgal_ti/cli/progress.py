"""The progress bar."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from ..runtime import meter

_REFRESH_SECONDS = 0.1


@contextmanager
def showing_progress() -> Iterator[None]:
    """On standard error, if that is a terminal. Launches hold the GIL; it is drawn in between."""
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
        auto_refresh=False,
        redirect_stdout=False,
    )
    task, drawn = bar.add_task("", total=None, left=""), 0.0
    begun: dict[tuple[str, float | None], tuple[float, float]] = {}  # when, and with how much done

    def draw(activity: str, done: float, total: float | None) -> None:
        nonlocal drawn
        since, before = begun.setdefault((activity, total), (time.monotonic(), done))
        left, spent = "", time.monotonic() - since
        if total and done > before and spent > 1:
            left = f"{timedelta(seconds=round(spent * (total - done) / (done - before)))} left"
        # These go on for a while without another report.
        if time.monotonic() - drawn > _REFRESH_SECONDS or activity.endswith(("kernels", "Taichi")):
            bar.tasks[0].total, bar.tasks[0].finished_time = total, None
            bar.update(task, description=activity, completed=done, left=left, refresh=True)
            drawn = time.monotonic()

    with bar, meter.listening(draw):
        yield
