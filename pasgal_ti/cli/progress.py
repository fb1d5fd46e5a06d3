"""The progress bar."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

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
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
    )
    task, drawn = bar.add_task("", total=None), 0.0

    def draw(activity: str, done: float, total: float | None) -> None:
        nonlocal drawn
        # These go on for a while without another report.
        if time.monotonic() - drawn > _REFRESH_SECONDS or activity.endswith(("kernels", "Taichi")):
            bar.tasks[0].total, bar.tasks[0].finished_time = total, None
            bar.update(task, description=activity, completed=done, refresh=True)
            drawn = time.monotonic()

    with bar, meter.listening(draw):
        yield
