"""What kernel code is written with. Nothing here loads Taichi until a kernel is compiled."""

import dataclasses
import functools
import types
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .dialects import dialect

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:  # Only type checkers read it, and Python 3.10 lacks it.

    def dataclass_transform(**_: Any) -> Any:
        return lambda kind: kind


Array = NDArray[Any]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])


def taichi() -> Any:
    """Import Taichi, or Quadrants in its place. Only the compiler does."""
    return dialect().ti


class _LazyTaichi:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # These are probes by doctest, pickle and the like.
            raise AttributeError(name)
        return getattr(taichi(), name)


ti: Any = _LazyTaichi()


def converted(value: Any, dtype: Any) -> Any:
    """Cast a kernel's value to one of NumPy's types."""
    return ti.cast(value, dialect().element_type(np.dtype(dtype)))


@dataclass_transform(field_specifiers=(dataclasses.field,))
class Bundle:
    """Fields that a kernel takes whole, with `func` methods that it may call.

    A subclass is a dataclass without saying so.

    Arrays and numbers in its fields become arguments of the kernel: an `int` as i32, a
    `numpy.int64` as i64, a `float` as f64. A bool, a str, None, a function or another bundle's
    class is compiled in. An array that is written must not be reachable twice: Taichi
    assumes no aliases.
    """

    _data_oriented = True  # This lets a kernel give the bundle a local name.

    def __init_subclass__(cls) -> None:
        # Only `__init__` is generated. Comparisons and a docstring would double our import time.
        cls.__doc__ = cls.__doc__ or cls.__name__
        dataclasses.dataclass(cls, eq=False, repr=False)


class Variables(Bundle):
    """A bundle that is made inside a kernel: locals that several funcs share by reference."""

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            setattr(self, name, ti.lang.impl.expr_init(value))


def func(function: Function) -> Function:
    """Mark a function or a bundle's method as kernel code, inlined where it is called.

    Parameters annotated `int` or `float` are passed by value, at the width they have. All others
    are passed by reference.
    """

    @functools.cache
    def inlinable() -> Any:
        code = function.__code__
        copy = types.FunctionType(code, function.__globals__, closure=function.__closure__)
        copy.__annotations__ = {
            name: ti.template()
            for name in code.co_varnames[: code.co_argcount]
            if function.__annotations__.get(name) not in (int, float, "int", "float")
        }
        return dialect().inlinable(copy)

    @functools.wraps(function)
    def inline(*arguments: Any) -> Any:
        return inlinable()(*arguments)

    return cast(Function, inline)
