"""A prefetch, which Taichi lacks. It is traced as a marked atomic, and replaced in the LLVM IR."""

import re
import struct

from . import checks
from .errors import CompilerError
from .language import Array, func, ti

_MARK = 0x5EED1E55
# LLVM writes this as an integer, which may be cut short, or as the bits of a double.
_SPELT = f"(?:{_MARK}|0x{struct.pack('>d', _MARK).hex().upper()})"
_CUT_SHORT = f"(?<=i8 ){_MARK & 0xFF}|(?<=i16 ){_MARK & 0xFFFF}"
_MARKED = re.compile(
    rf"(%[\w.]+) = atomicrmw f?add [\w*]+ (%[\w.]+), (\w+) (?:{_SPELT}|{_CUT_SHORT}) .*"
)
_DECLARATION = "\ndeclare void @llvm.prefetch.p0(ptr, i32, i32, i32)\n"


@func
def prefetch(array: Array, index: int) -> None:
    """Start to load an integer or a double. The index may be out of range."""
    # Taichi's own runtime would really add the mark.
    if ti.static(not checks.bounds):
        ti.atomic_add(array[index], _MARK)


def with_prefetches(ir: str) -> str:
    # The unused value stays, since LLVM numbers its values in order.
    prefetching = (
        r"call void @llvm.prefetch.p0(ptr \2, i32 0, i32 3, i32 1)\n  \1 = freeze \3 undef"
    )
    replaced, count = _MARKED.subn(prefetching, ir)
    if re.search(rf"\b{_SPELT}\b", replaced):
        raise CompilerError("this Taichi writes an atomic addition in an unknown way")
    return replaced + _DECLARATION if count else ir
