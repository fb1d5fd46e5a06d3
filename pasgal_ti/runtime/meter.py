"""What the running call has done so far, for its statistics, a progress bar and a time limit.

A method reaches a checkpoint whenever it counts or reports, which it does between launches. All
state is in context variables, so calls on different threads do not mix.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, float, float | None], None]
"""A listener is told what is going on, how much is done, and out of how much if that is known."""


@dataclass
class Counts:
    rounds: int = 0
    visits: int = 0
    work: int = 0
    critical_path: int = 0


_counts: ContextVar[Counts | None] = ContextVar("counts", default=None)
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_gauge: ContextVar[Callable[[], None] | None] = ContextVar("gauge", default=None)
# When the running activity is part of a larger one, this is the work before it and the total.
_whole: ContextVar[tuple[float, float] | None] = ContextVar("whole", default=None)
_stage: ContextVar[str] = ContextVar("stage", default="")
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


def add(*, rounds: int = 0, visits: int = 0, work: int = 0, critical_path: int = 0) -> None:
    """Add to the running call's counts."""
    if counts := _counts.get():
        counts.rounds += int(rounds)
        counts.visits += int(visits)
        counts.work += int(work)
        counts.critical_path += int(critical_path)


def count(**counts: int) -> None:
    """Add to the running call's counts, and reach a checkpoint."""
    add(**counts)
    if gauge := _gauge.get():
        gauge()
    else:
        report("working")


def report(activity: str, done: float = 0, total: float | None = None) -> None:
    """Tell any listener what is going on, and reach a checkpoint."""
    if listener := _listener.get():
        listener(_stage.get() + activity, done, total)
    check_time()


def advance(activity: str, done: float, total: float) -> None:
    """Report progress, as a share of the larger activity if this is part of one."""
    before, whole = _whole.get() or (0, total)
    report(activity, before + min(done, total), whole)


def check_time() -> None:
    if time.monotonic() > _deadline.get():
        raise TimeoutError("the time limit has passed")


@contextmanager
def counting() -> Iterator[Counts]:
    with _holding(_counts, counts := Counts()):
        yield counts


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    with _holding(_listener, listener):
        yield


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Put `name` before what is reported."""
    with _holding(_stage, f"{name}: "):
        report("working")
        yield


@contextmanager
def measuring(activity: str, done: Callable[[], float], total: float) -> Iterator[None]:
    """At each count, report how far the activity has come."""
    with _holding(_gauge, lambda: advance(activity, done(), total)):
        yield


@contextmanager
def part_of(before: float, whole: float) -> Iterator[None]:
    """What is measured inside comes after `before` of a larger `whole`."""
    earlier, total = _whole.get() or (0, whole)
    with _holding(_whole, (earlier + before, total)):
        yield


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise TimeoutError at the first checkpoint after `seconds`."""
    with _holding(_deadline, time.monotonic() + seconds):
        yield


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For one-off work, such as compiling, which a time limit neither counts nor interrupts."""
    left = _deadline.get() - time.monotonic()
    _deadline.set(math.inf)
    try:
        yield
    finally:
        _deadline.set(time.monotonic() + left)


@contextmanager
def _holding(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
