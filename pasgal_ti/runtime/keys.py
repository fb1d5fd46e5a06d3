"""The names under which machine code is cached, which change with all that it depends on."""

import functools
import hashlib
import importlib.util
import os

from . import checks, dialects, machine, sources
from .constants import Constants
from .shapes import Blueprint


def name_of(blueprint: Blueprint, constants: Constants) -> str:
    """A digest of all that a kernel's machine code depends on, which takes no tracing to find."""
    source = sources.digest_for(blueprint.modules | constants.modules)
    return name_for(blueprint.spelling, source, f"{constants.values}", f"{checks.wide}")


def name_for(*facts: str) -> str:
    versions = _version(dialects.installed()), _version("llvmlite")
    everything = *facts, machine.description(), *versions
    return "k" + hashlib.sha256("\n".join(everything).encode()).hexdigest()[:32]


@functools.cache
def _version(package: str) -> str:
    """Importing the package or `importlib.metadata` would take longer than most calls."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        return "absent"
    beside = os.listdir(os.path.dirname(os.path.dirname(spec.origin)))
    records = [name for name in beside if name.startswith(f"{package}-")]
    return " ".join(sorted(records)) or str(os.stat(spec.origin).st_mtime_ns)
