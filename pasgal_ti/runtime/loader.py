"""Finding a kernel's machine code: in the cache, or else from the compiler."""

import functools
import hashlib
import importlib.util
import os
from collections.abc import Callable
from dataclasses import dataclass

from ..lazy import importing
from . import cache, checks, compiler, machine, meter, sources
from .constants import Constants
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


def name_of(blueprint: Blueprint, constants: Constants) -> str:
    """A digest of all that a kernel's machine code depends on, which takes no tracing to find."""
    source = sources.digest_for(blueprint.modules | constants.modules)
    return name_for(blueprint.spelling, source, f"{constants.values}", f"{checks.wide}")


def name_for(*facts: str) -> str:
    versions = _version(compiler.installed()), _version("llvmlite")
    everything = *facts, machine.description(), *versions
    return "k" + hashlib.sha256("\n".join(everything).encode()).hexdigest()[:32]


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


@functools.cache
def _version(package: str) -> str:
    """Importing the package or `importlib.metadata` would take longer than most calls."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        return "absent"
    beside = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
    records = [name for name in beside if name.startswith(f"{package}-")]
    return " ".join(sorted(records)) or str(os.stat(spec.origin).st_mtime_ns)
