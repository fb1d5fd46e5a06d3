"""Kernels with bounds checks. Those call into Taichi's runtime, so Taichi launches them itself.

This is a mode for tests. It takes over Taichi in this process, and runs one launch at a time.
"""

import functools
import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import meter
from ..dialects import installed
from ..errors import CompilerError
from ..language import func, ti
from ..shapes import Blueprint, Kernel, Parameter
from .tracing import new_kernel, program, settings_for, trace_body

_STRIDE = 512  # Taichi gives no thread fewer iterations than this.
_lock = threading.RLock()


def checked_kernel(blueprint: Blueprint) -> Kernel:
    if installed() != "taichi":
        raise CompilerError("PASGAL_TI_CHECKS=bounds needs Taichi, which is not installed")
    parameters = [*blueprint.parameters, Parameter("int32")]

    # Taichi checks no bounds inside a function, so the body is inlined.
    def trace(_: Any, symbols: list[Any]) -> None:
        _on_each_worker(functools.partial(trace_body, blueprint, symbols), symbols[-1])

    with meter.off_the_clock(), _lock, settings_for(blueprint):
        kernel = new_kernel(parameters, trace)
        binary = program().compile_kernel(program().config(), program().get_device_caps(), kernel)

    def run(numbers: list[Any]) -> None:
        with _lock:
            program().launch_kernel(binary, _context(kernel, parameters, numbers))

    return lambda numbers, workers: functools.partial(run, [*numbers, workers])


@func
def _on_each_worker(call: Callable[[int], None], workers: int) -> None:
    ti.loop_config(block_dim=_STRIDE)
    for step in range(workers * _STRIDE):
        if step % _STRIDE == 0:
            call(step // _STRIDE)


def _context(kernel: Any, parameters: list[Parameter], numbers: list[Any]) -> Any:
    context, unused = kernel.make_launch_context(), iter(numbers)
    for slot, parameter in enumerate(parameters):
        if parameter.axes:
            extents = [next(unused) for _ in range(parameter.axes)]
            size = math.prod(extents) * max(parameter.lanes, 1) * np.dtype(parameter.dtype).itemsize
            context.set_arg_external_array_with_shape((slot,), next(unused), size, extents, 0)
        elif parameter.dtype == "float64":
            context.set_arg_float((slot,), next(unused))
        else:
            context.set_arg_int((slot,), int(next(unused)))
    return context
