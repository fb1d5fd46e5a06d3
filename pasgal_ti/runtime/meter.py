"""Counts of the running call, and the checkpoints at which it reports or times out."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[str, float, float | None], None]
"""Takes what is going on, how much is done, and out of how much if that is known."""


@dataclass
class Counts:
    rounds: int = 0
    visits: int = 0
    work: int = 0
    critical_path: int = 0


_counts: ContextVar[Counts | None] = ContextVar("counts", default=None)
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_deadline: ContextVar[float] = ContextVar("deadline", default=float("inf"))


def count(*, rounds: int = 0, visits: int = 0, work: int = 0, critical_path: int = 0) -> None:
    """Add to the running call's counts. This is a checkpoint."""
    if counts := _counts.get():
        counts.rounds += int(rounds)
        counts.visits += int(visits)
        counts.work += int(work)
        counts.critical_path += int(critical_path)
        report("visiting vertices", counts.visits)


def report(activity: str, done: float = 0, total: float | None = None) -> None:
    """Tell the listener, if any. This is a checkpoint."""
    if listener := _listener.get():
        listener(activity, done, total)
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
def time_limit(seconds: float) -> Iterator[None]:
    """Raise TimeoutError at the first checkpoint after `seconds`."""
    with _holding(_deadline, time.monotonic() + seconds):
        yield


@contextmanager
def _holding(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
