"""Saying how far a run has come.

Whole lines go to standard error between the timed calls. A bar would need a thread to redraw it,
which would compete with the threads that are being timed.
"""

import sys
import time
from collections.abc import Collection, Iterator
from datetime import timedelta


class JobCounter:
    """Announces each job of a run with its number, and the time since the run began."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._number = 0
        self._started = time.monotonic()

    def announce(self, text: str) -> None:
        self._number += 1
        elapsed = timedelta(seconds=round(time.monotonic() - self._started))
        _say(f"[job {self._number} of {self._total}, {elapsed}] {text}")


def announced(problems: Collection[str]) -> Iterator[str]:
    """Yield the problems of one job, and announce each as its turn comes."""
    for number, problem in enumerate(problems, 1):
        _say(f"  problem {number} of {len(problems)}: {problem}")
        yield problem


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
