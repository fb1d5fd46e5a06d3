"""Finding a kernel's machine code: in the cache, or else from the compiler."""

import functools
import hashlib
import importlib.util
import os
from collections.abc import Callable
from dataclasses import dataclass

from . import cache, checks, machine, meter, sources
from .shapes import Blueprint


@dataclass
class LoadCounts:
    compiled: int = 0
    loaded: int = 0


counts = LoadCounts()
"""The kernels that this process has had compiled, and all that it has loaded."""


def kernel_address(blueprint: Blueprint) -> int:
    name = name_of(blueprint)
    code = cached_code(name, lambda: _compiled(blueprint, name))
    counts.loaded += 1
    return machine.load(code, name)[0]


def name_of(blueprint: Blueprint) -> str:
    """A digest of all that a kernel's machine code depends on, which takes no tracing to find."""
    return name_for(blueprint.spelling, sources.digest_for(blueprint.modules), f"{checks.wide}")


def name_for(*facts: str) -> str:
    everything = *facts, machine.description(), _version("taichi"), _version("llvmlite")
    return "k" + hashlib.sha256("\n".join(everything).encode()).hexdigest()[:32]


def cached_code(name: str, make: Callable[[], bytes]) -> bytes:
    if (code := cache.read(name)) is None:
        code = make()
        cache.write(name, code)
    return code


def _compiled(blueprint: Blueprint, name: str) -> bytes:
    from .compiler import client  # With a warm cache, `subprocess` need not be imported.

    report = functools.partial(meter.report, "compiling kernels", counts.compiled)
    with meter.off_the_clock():
        code = client.compiled(blueprint, name, report)
    counts.compiled += 1
    return code


@functools.cache
def _version(package: str) -> str:
    """Importing the package or `importlib.metadata` would take longer than most calls."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        return "absent"
    beside = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
    records = [name for name in beside if name.startswith(f"{package}-")]
    return " ".join(sorted(records)) or str(os.stat(spec.origin).st_mtime_ns)
