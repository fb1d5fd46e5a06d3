"""Finding a kernel's machine code: in the cache, or else from the compiler."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from ..lazy import importing
from . import cache, machine, meter
from .constants import Constants
from .keys import name_of
from .shapes import Blueprint


@dataclass
class LoadCounts:
    compiled: int = 0
    loaded: int = 0


counts = LoadCounts()
"""The kernels that this process has had compiled, and all that it has loaded."""


def kernel_address(blueprint: Blueprint, constants: Constants) -> int:
    name = name_of(blueprint, constants)
    code = cached_code(name, lambda: _compiled(blueprint, constants, name))
    counts.loaded += 1
    return machine.load(code, name)[0]


def cached_code(name: str, make: Callable[[], bytes]) -> bytes:
    if (code := cache.read(name)) is None:
        code = make()
        cache.write(name, code)
    return code


def _compiled(blueprint: Blueprint, constants: Constants, name: str) -> bytes:
    with importing:  # With a warm cache, `subprocess` need not be imported.
        from .compiler import client

    report = functools.partial(meter.report, "compiling kernels", counts.compiled)
    with meter.off_the_clock():
        code = client.compiled(blueprint, constants, name, report)
    counts.compiled += 1
    return code
