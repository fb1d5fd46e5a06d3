"""What the running call has done so far, for its statistics, a progress bar and a time limit.

A method reaches a checkpoint whenever it counts or reports, which it does between launches. All
state is in context variables, so calls on different threads do not mix.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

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


def count(*, rounds: int = 0, visits: int = 0, work: int = 0, critical_path: int = 0) -> None:
    """Add to the running call's counts, and reach a checkpoint."""
    add(rounds=rounds, visits=visits, work=work, critical_path=critical_path)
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


def counting() -> AbstractContextManager[Counts]:
    return _Holding(_counts, Counts())


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    with _Holding(_listener, listener):
        yield


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Put `name` before what is reported."""
    with _Holding(_stage, f"{name}: "):
        report("working")
        yield


@contextmanager
def measuring(activity: str, done: Callable[[], float], total: float) -> Iterator[None]:
    """At each count, report how far the activity has come."""
    with _Holding(_gauge, lambda: advance(activity, done(), total)):
        yield


@contextmanager
def part_of(before: float, whole: float) -> Iterator[None]:
    """What is measured inside comes after `before` of a larger `whole`."""
    earlier, total = _whole.get() or (0, whole)
    with _Holding(_whole, (earlier + before, total)):
        yield


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise TimeoutError at the first checkpoint after `seconds`."""
    with _Holding(_deadline, time.monotonic() + seconds):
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


class _Holding(Generic[T]):
    """Sets a variable for a block. Every call enters one, and a generator would take longer."""

    def __init__(self, variable: ContextVar[Any], value: T) -> None:
        self._variable = variable
        self._value = value

    def __enter__(self) -> T:
        self._token = self._variable.set(self._value)
        return self._value

    def __exit__(self, *error: object) -> None:
        self._variable.reset(self._token)
