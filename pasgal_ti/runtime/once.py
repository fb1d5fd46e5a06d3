"""Work that threads must not do at the same time, under a lock for each name."""

import os
import threading
from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
_PATIENCE = 0.05  # A wait lasts so many seconds at a time, since Windows lets no Ctrl-C end one.
_MISSING: Any = object()


class _Turn(NamedTuple):
    thread: int
    running: threading.Lock


_turns: dict[Hashable, _Turn] = {}


def once(cache: dict[Any, Any], key: Hashable, make: Callable[[], T]) -> T:
    """`cache[key]`, which the first thread to ask builds by `make()`, while others wait for it.

    If that fails or is interrupted, nothing is kept, and the next thread tries.
    """
    value: T = cache.get(key, _MISSING)
    if value is _MISSING:
        return in_turn((id(cache), key), partial(_built, cache, key, make))
    return value


def _built(cache: dict[Any, Any], key: Hashable, make: Callable[[], T]) -> T:
    value: T = cache.get(key, _MISSING)
    if value is _MISSING:
        value = cache[key] = make()
    return value


class once_property(cached_property[T]):
    """A `cached_property` by `once`. Up to Python 3.11, the usual one locks all objects."""

    def __get__(self, instance: Any, owner: type | None = None) -> T:  # type: ignore[override]
        if instance is None:
            return self  # type: ignore[return-value]
        return once(vars(instance), self.attrname, lambda: self.func(instance))


def in_turn(name: Hashable, work: Callable[[], T]) -> T:
    """`work()`, as soon as no other thread works under this name. A thread may nest its turns."""
    mine = _Turn(threading.get_ident(), threading.Lock())
    with mine.running:
        try:
            # Taking the turn is one atomic step, so Ctrl-C cannot come between it and the `try`.
            while (current := _turns.setdefault(name, mine)).thread != mine.thread:
                if current.running.acquire(timeout=_PATIENCE):
                    current.running.release()
            return work()
        finally:
            if _turns.get(name) is mine:
                del _turns[name]


def _forget_other_threads() -> None:
    """A forked child has only the thread that forked, and would wait for the others for ever."""
    for name, turn in list(_turns.items()):
        if turn.thread != threading.get_ident():
            del _turns[name]


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_other_threads)
