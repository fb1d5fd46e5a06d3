"""Running a sequential kernel in slices, so that Ctrl-C and time limits get their turn."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..runtime import ALONE, Launcher, Longs, Variables, checks, func, meter, ti
from .words import LINE

# A slice does this much work. More delays Ctrl-C, and less costs more launches.
SLICE_WORK = 1 << 21


class Progress(Variables):
    """Where a sequential kernel stands. Subclasses add what else it must carry between slices."""

    work_left: int
    visits: int
    done: int


# A saved progress is a row of numbers, in the order of its fields.
WORK_LEFT, VISITS, DONE = range(3)


def run_in_slices(
    step: Callable[..., None],
    kind: type[Progress],
    *arguments: Any,
    workers: int = ALONE,
    between: Callable[[], None] | None = None,
) -> list[dict[str, int]]:
    """Call `step(*arguments, progress, worker)` on each worker until all have set `done`.

    `progress` starts as zeros. A step returns soon after `work_left` runs out, and `between` is
    called after each slice. It may change what the arrays hold, but not replace one. The result is
    each worker's last progress.
    """
    rows = Slices(step, kind, *arguments, workers=workers).run(between)
    return [dict(zip(kind.__dataclass_fields__, row, strict=False)) for row in rows]


class Slices:
    """What `run_in_slices` launches. It may be kept, and run anew on the very same arguments."""

    def __init__(
        self, step: Callable[..., None], kind: type[Progress], *arguments: Any, workers: int = ALONE
    ) -> None:
        self._saved = np.empty((workers, LINE), np.int64)
        self._launch = Launcher(_resume, workers, step, kind, arguments, self._saved)

    def run(self, between: Callable[[], None] | None = None) -> list[list[int]]:
        saved = self._saved
        saved.fill(0)
        allowance = checks.sized(SLICE_WORK, 512)
        while True:
            saved[:, WORK_LEFT] = allowance
            self._launch()
            # On so few numbers, Python is quicker than NumPy.
            rows = saved.tolist()
            work_left, visits, done, *_ = zip(*rows, strict=True)
            meter.count(
                visits=sum(visits),
                work=len(rows) * allowance - sum(work_left),
                critical_path=allowance - min(work_left),
            )
            if between:
                between()
            if all(done):
                return rows
            saved[:, VISITS] = 0


@func
def _resume(
    step: Callable[..., None], kind: Any, arguments: tuple[Any, ...], saved: Longs, worker: int
) -> None:
    """Load a worker's progress into locals, run one slice, and save it again."""
    columns = ti.static(range(len(kind.__dataclass_fields__)))
    progress = kind(*[ti.i32(saved[worker, column]) for column in columns])
    if not progress.done:
        step(*arguments, progress, worker)
    for column, value in ti.static(enumerate(progress.__dict__.values())):
        saved[worker, column] = value
