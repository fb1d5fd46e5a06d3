"""A prefetch, which Taichi lacks. It is traced as a marked atomic, and replaced in the LLVM IR."""

import re
import struct
from typing import Any

from . import checks
from .errors import CompilerError
from .language import Array, func, ti

_MARK, _WRITE_MARK = 0x5EED1E00, 0x5EED1F00  # A float32 holds these exactly.
# A kernel might really use any mark that fits a byte, but never in two xors that cancel.
_SHORT_MARK = 107
# LLVM writes the mark as an integer, or as the bits of a double.
_SPELT, _WRITE_SPELT = (
    f"(?:{mark}|0x{struct.pack('>d', mark).hex().upper()})" for mark in (_MARK, _WRITE_MARK)
)
_ATOMIC = r"(%[\w.]+) = atomicrmw {} [\w*]+ (%[\w.]+), (\w+) {} .*"
_MARKED = re.compile(_ATOMIC.format("f?add", _SPELT))
_WRITE_MARKED = re.compile(_ATOMIC.format("f?add", _WRITE_SPELT))
_AGAIN = rf"\s+(%[\w.]+) = atomicrmw xor [\w*]+ \2, \3 {_SHORT_MARK} .*"
_MARKED_TWICE = re.compile(_ATOMIC.format("xor", _SHORT_MARK) + _AGAIN)
_SURVIVOR = re.compile(
    rf"\b(?:{_SPELT}|{_WRITE_SPELT})\b|atomicrmw xor .*, i(?:8|16) {_SHORT_MARK} "
)
# The unused values stay, since LLVM numbers its values in order.
_PREFETCH = r"call void @llvm.prefetch.p0(ptr \2, i32 0, i32 3, i32 1)\n  \1 = freeze \3 undef"
_DECLARATION = "\ndeclare void @llvm.prefetch.p0(ptr, i32, i32, i32)\n"


@func
def prefetch(array: Array, index: int) -> None:
    """Start to load an element. The index may be out of range."""
    # Taichi's own runtime would really add the mark.
    if ti.static(not checks.bounds):
        if ti.static(array.lanes):  # type: ignore[attr-defined]
            _mark(array[index][0], array.dtype)
        else:
            _mark(array[index], array.dtype)


@func
def prefetch_to_write(words: Array, index: int) -> None:
    """Start to load a word of 4 or 8 bytes, and to take its cache line from any other core."""
    if ti.static(not checks.bounds):
        ti.atomic_add(words[index], _WRITE_MARK)


def _mark(element: Any, dtype: Any) -> None:
    if dtype.itemsize >= 4:
        ti.atomic_add(element, _MARK)
    elif dtype.kind in "iu":  # Taichi has no plain atomic for a bool or a float16.
        ti.atomic_xor(element, _SHORT_MARK)
        ti.atomic_xor(element, _SHORT_MARK)


def with_prefetches(ir: str) -> str:
    replaced = _MARKED.sub(_PREFETCH, ir)
    replaced = _WRITE_MARKED.sub(_PREFETCH.replace("i32 0", "i32 1"), replaced)
    replaced = _MARKED_TWICE.sub(_PREFETCH + r"\n  \4 = freeze \3 undef", replaced)
    if _SURVIVOR.search(replaced):
        raise CompilerError("a kernel's atomic cannot be told from the mark of a prefetch")
    return ir if replaced == ir else replaced + _DECLARATION
