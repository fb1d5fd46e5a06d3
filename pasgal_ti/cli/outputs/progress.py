"""The progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ...runtime import meter


@contextmanager
def showing_progress() -> Iterator[None]:
    """Draw a progress bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress, TaskID, TimeElapsedColumn

    bar = Progress(
        *Progress.get_default_columns(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    # Each activity has a task of its own, whose time left Rich estimates. One is visible at a time.
    tasks: dict[tuple[str, float | None], TaskID] = {}
    shown: TaskID | None = None

    def draw(activity: str, done: float, total: float | None) -> None:
        nonlocal shown
        key = activity, total
        if shown is not None and shown != tasks.get(key):
            bar.update(shown, visible=False)
        if key not in tasks:
            tasks[key] = bar.add_task(escape(activity), total=total, completed=int(done))
        shown = tasks[key]
        bar.update(shown, completed=done, visible=True)

    with bar, meter.listening(draw):
        yield
