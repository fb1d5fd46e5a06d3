"""The one place that imports Taichi: start-up, the kernel language, launches and threads."""

from . import checks, memory, meter
from .compiler import ALONE, Launcher, launch
from .language import Array, Bundle, Floats, Ints, Longs, Variables, func, ti
from .startup import lock
from .threads import get_num_threads, set_num_threads, usable_cpus
from .vectors import Vectors, vectors

__all__ = [
    "ALONE",
    "Array",
    "Bundle",
    "Floats",
    "Ints",
    "Launcher",
    "Longs",
    "Variables",
    "Vectors",
    "checks",
    "func",
    "get_num_threads",
    "launch",
    "lock",
    "memory",
    "meter",
    "set_num_threads",
    "ti",
    "usable_cpus",
    "vectors",
]
