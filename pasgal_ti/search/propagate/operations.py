"""The operations that a rule may use, each as Python has it and as a kernel does.

Every value is a double, and a truth is 1 or 0. Kernels raise nothing, so an operation also says
when Python would.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

from ...runtime import func, ti
from ...runtime.c_math import FUNCTIONS, c_function

# Multiplying by this splits a double into two halves whose products are exact (Veltkamp).
SPLITTER = 2.0**27 + 1


def differ(first: Any, second: Any) -> Any:
    """Python's `!=`. Taichi's own is false where either side is NaN."""
    return (first == second) == 0


def _never(result: Any, *operands: Any) -> bool:
    return False


def _by_zero(result: Any, dividend: Any, divisor: Any) -> Any:
    return divisor == 0


def _of_no_integer(result: Any, operand: Any) -> Any:
    return _is_finite(operand) == 0


def _out_of_range(result: Any, *operands: Any) -> Any:
    """`math` raises where numbers give NaN, or where finite ones give an infinity."""
    are_numbers = reduce(operator.and_, [operand == operand for operand in operands])
    are_finite = reduce(operator.and_, [_is_finite(operand) for operand in operands])
    return (differ(result, result) & are_numbers) | ((ti.abs(result) == math.inf) & are_finite)


@dataclass(frozen=True)
class Operation:
    in_python: Callable[..., Any]
    in_kernel: Callable[..., Any]
    operands: int = 1
    fails: Callable[..., Any] = _never


def _is_finite(value: Any) -> Any:
    return ti.abs(value) < math.inf


@func
def _with_sign(size: float, sign: float) -> float:
    return ti.select(ti.bit_cast(sign, ti.i64) < 0, -ti.abs(size), ti.abs(size))


@func
def _remainder(dividend: float, divisor: float) -> float:
    """C's `fmod`, by long division, in which every step is exact. Taichi's own `%` rounds."""
    left = ti.abs(dividend)
    unit = ti.abs(divisor)
    if (left < math.inf) & (unit > 0):
        multiple = unit
        while 2 * multiple <= left:
            multiple *= 2
        while left >= unit:
            left = ti.select(left >= multiple, left - multiple, left)
            multiple *= 0.5
    else:
        left = math.nan
    return _with_sign(left, dividend)


@func
def _modulo(dividend: float, divisor: float) -> float:
    """Python's `%`, which has the sign of the divisor."""
    left = _remainder(dividend, divisor)
    wrapped = ti.select((left < 0) != (divisor < 0), left + divisor, left)
    return ti.select(left == 0, _with_sign(0.0, divisor), wrapped)


@func
def _floor_quotient(dividend: float, divisor: float) -> float:
    """Python's `//`, which fits its `%`, and so may differ from the floor of `/`."""
    left = _remainder(dividend, divisor)
    wraps = (left != 0) & ((left < 0) != (divisor < 0))
    quotient = (dividend - left) / divisor - ti.f64(wraps)
    whole = ti.floor(quotient)
    whole += ti.f64(quotient - whole > 0.5)
    return ti.select(quotient == 0, _with_sign(0.0, dividend / divisor), whole)


@func
def _lost_in_square(value: float) -> float:
    """Return what rounding takes from `value * value` (Dekker)."""
    spread = value * SPLITTER
    high = spread - (spread - value)
    low = value - high
    return (high * high - value * value) + 2 * high * low + low * low


@func
def _hypot(first: float, second: float) -> float:
    """Like Python's, this is corrected to the nearest double, which C's need not be."""
    long = ti.max(ti.abs(first), ti.abs(second))
    scale = ti.select(long > 1e100, 2.0**-600, ti.select(long < 1e-100, 2.0**600, 1.0))
    a = long * scale
    b = ti.min(ti.abs(first), ti.abs(second)) * scale
    root = ti.sqrt(a * a + b * b)
    lost = _lost_in_square(a) + _lost_in_square(b) - _lost_in_square(root)
    root += ((a * a - root * root) + b * b + lost) / (2 * root)
    is_ordinary = (long > 0) & _is_finite(first) & _is_finite(second)
    return ti.select(
        is_ordinary, root / scale, ti.select(long == math.inf, long, abs(first) + abs(second))
    )


def _taichis(name: str, *operands: Any) -> Any:
    return getattr(ti, name)(*operands)


def _whole(name: str, value: Any) -> Any:
    """Python rounds to an integer, which has no negative zero."""
    return getattr(ti, name)(value) + 0.0


def _towards_zero(value: Any) -> Any:
    return ti.select(value < 0, _whole("ceil", value), _whole("floor", value))


def _both_ways(function: Callable[..., Any], operands: int = 2) -> Operation:
    return Operation(function, function, operands)


def _from_math(name: str, in_kernel: Callable[..., Any], operands: int = 1) -> Operation:
    return Operation(getattr(math, name), in_kernel, operands, _out_of_range)


OPERATORS = {
    "+": _both_ways(operator.add),
    "-": _both_ways(operator.sub),
    "*": _both_ways(operator.mul),
    "/": Operation(operator.truediv, operator.truediv, 2, _by_zero),
    "//": Operation(operator.floordiv, _floor_quotient, 2, _by_zero),
    "%": Operation(operator.mod, _modulo, 2, _by_zero),
    "**": _from_math("pow", operator.pow, 2),
    "<": _both_ways(operator.lt),
    "<=": _both_ways(operator.le),
    "==": _both_ways(operator.eq),
    "!=": _both_ways(differ),
    ">=": _both_ways(operator.ge),
    ">": _both_ways(operator.gt),
    "negative": _both_ways(operator.neg, 1),
    "not": _both_ways(lambda value: value == 0, 1),
    "and": _both_ways(lambda first, second: differ(first, 0) & differ(second, 0)),
    "or": _both_ways(lambda first, second: differ(first, 0) | differ(second, 0)),
    "if": Operation(
        lambda test, chosen, other: chosen if test else other,
        lambda test, chosen, other: ti.select(test == 0, other, chosen),
        3,
    ),
}
CALLS = {
    # Of equal or unordered values, Python keeps the first.
    "min": Operation(min, lambda first, second: ti.select(second < first, second, first), 2),
    "max": Operation(max, lambda first, second: ti.select(second > first, second, first), 2),
    "abs": Operation(abs, partial(_taichis, "abs")),
    "fabs": Operation(math.fabs, partial(_taichis, "abs")),
    "floor": Operation(math.floor, partial(_whole, "floor"), 1, _of_no_integer),
    "ceil": Operation(math.ceil, partial(_whole, "ceil"), 1, _of_no_integer),
    "trunc": Operation(math.trunc, _towards_zero, 1, _of_no_integer),
    "isnan": Operation(math.isnan, lambda value: differ(value, value)),
    "isinf": Operation(math.isinf, lambda value: ti.abs(value) == math.inf),
    "isfinite": Operation(math.isfinite, _is_finite),
    "radians": Operation(math.radians, lambda value: value * (math.pi / 180)),
    "degrees": Operation(math.degrees, lambda value: value * (180 / math.pi)),
    "copysign": Operation(math.copysign, _with_sign, 2),
    "hypot": Operation(math.hypot, _hypot, 2),
    "fmod": _from_math("fmod", _remainder, 2),
    "pow": _from_math("pow", operator.pow, 2),
    "atan2": _from_math("atan2", partial(_taichis, "atan2"), 2),
    **{name: _from_math(name, partial(_taichis, name)) for name in ("sqrt", "exp", "log")},
    **{name: _from_math(name, partial(c_function, name)) for name in FUNCTIONS},
}
OPERATIONS = OPERATORS | CALLS


def size_of(name: str) -> int:
    """Return how many plain steps take as long to compile as one of this name."""
    return 12 if name in ("%", "//", "fmod", "hypot") else 1
