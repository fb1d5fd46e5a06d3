"""Holding workers abreast, so that they hammer the same few words."""

import numpy as np
import pytest

from pasgal_ti.parallel.words import load
from pasgal_ti.runtime import func, launch, ti, usable_cpus

STEPS, STRIDE = 200_000, 64
needs_two_cpus = pytest.mark.skipif(usable_cpus() < 2, reason="needs two CPUs")


@func
def meet(gate, count: int):
    """Wait, but not for ever, until `count` have come, so that workers act at the same moment."""
    ti.atomic_add(gate[0], 1)
    for _ in range(2000):
        if load(gate, 0) >= count:
            break


@func
def abreast(step, arguments, count: int, gate, worker: int):
    """Both workers call `step(*arguments, i, worker)` for each i, at about the same moment."""
    for i in range(count):
        if i % STRIDE == 0:
            meet(gate, 2 * (i // STRIDE + 1))
        step(*arguments, i, worker)


def together(step, *arguments, count=STEPS):
    launch(abreast, 2, step, arguments, count, np.zeros(1, np.int64))
