"""Functions of the C library that Taichi lacks, or lets LLVM rewrite into others.

Each is traced as `atan2` with a marked second argument, and renamed in the LLVM IR.
"""

import re
import struct
from typing import Any

from . import checks
from .errors import CompilerError
from .language import ti

FUNCTIONS = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
    *("log2", "log10", "log1p", "expm1", "erf", "erfc"),
)
_MARK = "7E5EED1E000000"
_MARKED = re.compile(rf"@(?:atan2|llvm\.atan2\.f64)\((double[^,]*), double[\w ]* 0x{_MARK}(..)\)")


def c_function(name: str, value: Any) -> Any:
    """Call one of FUNCTIONS, in a kernel."""
    if checks.bounds:
        raise CompilerError(f"with bounds checks, a kernel cannot call {name}")
    [mark] = struct.unpack(">d", bytes.fromhex(f"{_MARK}{FUNCTIONS.index(name):02X}"))
    return ti.atan2(value, mark)


def with_c_functions(ir: str) -> str:
    called = {FUNCTIONS[int(number, 16)] for _, number in _MARKED.findall(ir)}
    ir = _MARKED.sub(lambda call: f"@{FUNCTIONS[int(call[2], 16)]}({call[1]})", ir)
    if _MARK in ir:
        raise CompilerError("a call of the C library has lost its mark")
    missing = sorted(name for name in called if not re.search(rf"declare .*@{name}\(", ir))
    # With `nobuiltin`, LLVM does not join a sine and a cosine into a call that a process may lack.
    return ir + "".join(f"\ndeclare double @{name}(double) nobuiltin" for name in missing)
