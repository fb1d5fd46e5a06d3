"""A kernel that the compiler's process runs before it compiles any other.

Its IR differs between systems and versions of LLVM, so only running it shows that kernels read the
structs which `Blueprint.layout` and pool.ll write. If it crashes, it ends that process alone.
"""

import ctypes
import struct
from typing import Any

import numpy as np

from .. import machine
from ..errors import CompilerError
from ..language import Array, Floats, func, ti
from ..prefetching import prefetch
from ..shapes import Blueprint, flatten
from . import export

_NAME = "probe"
_WORKER = 11
_CONTEXT = struct.Struct("PPiP")  # This is %Context in pool.ll.
_MARKED_TYPES = np.uint8, np.int16, np.int32, np.float32


@func
def _report(seen: Floats, small: int, table: Array, large: int, part: float, worker: int) -> None:
    seen[0], seen[1], seen[2], seen[3] = small, large, part, worker
    seen[4], seen[5], seen[6] = table.shape[0], table.shape[1], table[1, 2]


@func
def _body(numbers: tuple[Any, ...], untouched: tuple[Array, ...], worker: int) -> None:
    _report(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], worker)
    for array in ti.static(untouched):
        prefetch(array, 0)


def tried_exporter() -> export.Exporter:
    """Run the probe, and return what exports kernels that use their context only as it does."""
    seen, table = np.zeros(7), np.arange(6, dtype=np.int8).reshape(2, 3)
    untouched = tuple(np.zeros(1, dtype) for dtype in _MARKED_TYPES)
    arguments = (seen, -3, table, np.int64(2**40), 0.25), untouched
    blueprint = Blueprint.of(_body, arguments)
    ir = export.ir_of(blueprint)
    exporter = export.Exporter(export.context_fields(ir))
    _run(exporter.machine_code(ir, _NAME), blueprint, arguments)
    is_right = seen.tolist() == [-3, 2**40, 0.25, _WORKER, 2, 3, 5]
    if not is_right or not exporter.provided:
        raise CompilerError("it lays out a kernel's arguments in an unknown way")
    if any(array.any() for array in untouched):
        raise CompilerError("it writes an atomic in an unknown way")
    return exporter


def _run(code: bytes, blueprint: Blueprint, arguments: tuple[Any, ...]) -> None:
    numbers: list[Any] = []
    flatten(arguments, numbers)
    packed = ctypes.create_string_buffer(blueprint.layout.pack(*numbers))
    [address] = machine.load(code, _NAME)
    kernel = ctypes.CFUNCTYPE(None, ctypes.c_char_p)(address)
    kernel(_CONTEXT.pack(ctypes.addressof(packed), 0, _WORKER, 0))
