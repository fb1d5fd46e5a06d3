"""How kernels are written, compiled, kept and launched. Only this package knows Taichi.

A launch goes through these modules:

- `language` is what kernels are written with, over one of the `dialects`;
- `shapes` parts a launch's arguments into what is compiled in and what is passed;
- `loader` finds the machine code for that shape in the `cache`, under one of the `keys`, or has the
  `compiler` make it;
- `pool` runs it on the caller's thread and on helpers, without the GIL.
"""

from . import checks, memory, meter, sources
from .errors import CompilerError
from .language import Array, Bundle, Floats, Ints, Longs, Variables, converted, func, ti
from .launching import ALONE, Launcher, launch
from .prefetching import prefetch, prefetch_to_write
from .threads import get_num_threads, set_num_threads, usable_cpus
from .vectors import Vectors, vectors

__all__ = [
    "ALONE",
    "Array",
    "Bundle",
    "CompilerError",
    "Floats",
    "Ints",
    "Launcher",
    "Longs",
    "Variables",
    "Vectors",
    "checks",
    "converted",
    "func",
    "get_num_threads",
    "launch",
    "memory",
    "meter",
    "prefetch",
    "prefetch_to_write",
    "set_num_threads",
    "sources",
    "ti",
    "usable_cpus",
    "vectors",
]
