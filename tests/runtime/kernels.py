"""Small kernels for tests of the runtime. The compiler's process imports them from here."""

import os
import signal

from pasgal_ti.runtime import func, prefetch, ti


@func
def count_turn(counts, worker: int):
    counts[worker] = counts[worker] + 1


@func
def count_turn_too(counts, worker: int):
    counts[worker] = counts[worker] + 1


@func
def wait_for_word(words, worker: int):
    """Count this worker in, and spin until Python sets the second word."""
    ti.atomic_add(words[0], 1)
    while ti.atomic_or(words[1], 0) == 0:
        pass


@func
def overrun(array, worker: int):
    array[0] = array[array.shape[0] + worker]


@func
def copy_numbers(out, small: int, table, large: int, fraction: float, last: int, worker: int):
    out[0], out[1], out[2], out[3] = small, large, fraction, last
    out[4], out[5], out[6] = table.shape[0], table.shape[1], table[1, 2]


@func
def misspelt(counts, worker: int):
    counts[worker] = no_such_name  # noqa: F821


@func
def prints(counts, worker: int):
    print(counts[0])


@func
def draws(counts, worker: int):
    counts[worker] = ti.random(ti.i32)


@func
def add_and_xor(array, worker: int):
    ti.atomic_add(array[0], 107)
    ti.atomic_add(array[1], 0x55)
    ti.atomic_xor(array[2], 0x55)


@func
def kills_the_compiler(counts, worker: int):
    counts[worker] = _die()


@func
def interrupts_its_caller(counts, worker: int):
    counts[worker] = _interrupt_and_hang()


def _die():
    os._exit(9)


def _interrupt_and_hang():
    os.kill(os.getppid(), signal.SIGINT)
    signal.pause()


@func
def prefetch_all(array, worker: int):
    for i in range(array.shape[0] + 1000):
        prefetch(array, i)


@func
def meet(words, worker: int):
    """Wait for a second worker, and then stay for as long as the first."""
    ti.atomic_add(words[0], 1)
    while ti.atomic_or(words[0], 0) < 2:
        pass
    ti.atomic_add(words[1], 1)
    while ti.atomic_or(words[1], 0) < 2:
        pass
