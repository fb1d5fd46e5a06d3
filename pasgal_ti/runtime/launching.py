"""Launching a kernel on a number of workers."""

import functools
from collections.abc import Callable, Hashable
from typing import Any

from ..lazy import importing
from . import checks
from .constants import Constants, reads_any
from .once import once
from .shapes import Blueprint, Kernel, flatten

ALONE = 1
"""A single worker runs on the caller's own thread, and wakes no other."""

_kernels: dict[Hashable, Kernel] = {}


def launch(body: Callable[..., None], workers: int, *arguments: Any) -> None:
    """Run `body(*arguments, worker)` for each worker, at once as far as threads are free."""
    _bound(body, workers, arguments)()


class Launcher:
    """A launch to repeat with the very same arguments, at a fraction of the cost."""

    def __init__(self, body: Callable[..., None], workers: int, *arguments: Any) -> None:
        self._arguments = arguments  # The launch holds only the addresses of these arrays.
        self._run = _bound(body, workers, arguments)

    def __call__(self) -> None:
        self._run()


def _bound(body: Callable[..., None], workers: int, arguments: tuple[Any, ...]) -> Any:
    numbers: list[Any] = []
    shape = body, flatten(arguments, numbers)
    kernel = _kernels.get(shape) or once(_kernels, shape, lambda: _prepared(body, arguments))
    return kernel(numbers, workers)


def _prepared(body: Callable[..., None], arguments: tuple[Any, ...]) -> Kernel:
    blueprint = Blueprint.of(body, arguments)
    if not reads_any(blueprint):
        return _loaded(blueprint, Constants())
    versions: dict[Constants, Kernel] = {}

    # Another package's constants may be set anew between any two launches.
    def current(numbers: list[Any], workers: int) -> Callable[[], None]:
        constants = Constants.of(blueprint)
        return once(versions, constants, lambda: _loaded(blueprint, constants))(numbers, workers)

    return current


def _loaded(blueprint: Blueprint, constants: Constants) -> Kernel:
    # Neither LLVM nor Taichi is imported by a program that launches nothing.
    if checks.bounds:
        with importing:
            from .compiler.checked import checked_kernel

        return checked_kernel(blueprint)
    with importing:
        from . import loader, pool

    address = loader.kernel_address(blueprint, constants)
    pack = blueprint.layout.pack
    return lambda numbers, workers: functools.partial(pool.run, address, pack(*numbers), workers)
