"""Parting a launch's arguments into a shape, which is compiled in, and numbers, which are passed.

`flatten` runs at every launch, so its shapes are plain tuples that hash quickly. `Blueprint` says
the same in a form that the compiler's process can take, and is made once for each shape.
"""

import ctypes
import struct
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import checks
from .language import Array, Bundle
from .memory import INDEX_LIMIT, require_indexable
from .vectors import Vectors
from .wide import GROUP, is_long

Kernel = Callable[[list[Any], int], Callable[[], None]]
"""A compiled shape. It takes a launch's numbers and count of workers, and returns what runs it."""

_SCALARS: dict[type, str] = {
    int: "int32",
    np.int32: "int32",
    np.int64: "int64",
    float: "float64",
    np.float64: "float64",
}
_STRUCT_CODES = {"int32": "i", "int64": "q", "float64": "d"}
# NumPy's ABI puts the address of the data first after the object's header. Reading it from there
# is several times quicker than `array.ctypes.data`, which would be half the cost of a launch.
_DATA_OFFSET = object.__basicsize__
_word_at = ctypes.c_size_t.from_address


def flatten(values: Iterable[Any], numbers: list[Any]) -> Hashable:
    """Return the shape of `values`, and add their scalars, extents and addresses to `numbers`."""
    shape: list[Any] = []
    for value in values:
        kind = type(value)
        if kind is np.ndarray and value.size <= INDEX_LIMIT and not checks.wide:
            assert value.flags.c_contiguous
            numbers += value.shape
            numbers.append(_word_at(id(value) + _DATA_OFFSET).value)
            shape.append((value.dtype, value.ndim))
        elif kind in _SCALARS:
            numbers.append(value)
            shape.append(_SCALARS[kind])
        elif isinstance(value, Bundle):
            shape.append((kind, flatten(value.__dict__.values(), numbers)))
        elif isinstance(value, np.ndarray):
            assert value.flags.c_contiguous
            shape.append(_flatten_in_lanes(value, numbers))
        elif isinstance(value, tuple):
            shape.append(flatten(value, numbers))
        else:
            shape.append(value)
    return tuple(shape)


def _flatten_in_lanes(array: Array, numbers: list[Any]) -> Hashable:
    """For the rare arrays that a kernel may see as vectors."""
    address = _word_at(id(array) + _DATA_OFFSET).value
    if is_long(array):
        groups = -(-array.size // GROUP)
        require_indexable(groups, "elements in one array")
        numbers += groups, address, array.size
        return array.dtype, LongParameter, array.size > INDEX_LIMIT
    require_indexable(array.size, "elements in one array")
    if type(array) is Vectors:
        assert address % array.strides[0] == 0 or not array.size
        numbers += len(array), address
        return array.dtype, array.shape[1:]
    numbers += *array.shape, address
    return array.dtype, array.ndim


@dataclass(frozen=True)
class Parameter:
    """A scalar, or with `axes` an array, whose elements are vectors if it has `lanes`."""

    dtype: str
    axes: int = 0
    lanes: int = 0


@dataclass(frozen=True)
class LongParameter:
    """An array that is too long for 32-bit indices, passed in groups; see `wide`."""

    groups: Parameter
    size: Parameter


@dataclass(frozen=True)
class Blueprint:
    """A kernel to compile: its body, and its arguments with a `Parameter` for all that varies."""

    body: Callable[..., None]
    arguments: tuple[Any, ...]

    @staticmethod
    def of(body: Callable[..., None], arguments: tuple[Any, ...]) -> "Blueprint":
        return Blueprint(body, with_leaves(arguments, _as_parameter))

    @property
    def parameters(self) -> list[Parameter]:
        """In the order in which `flatten` lists their numbers."""
        return [part for part in _parts(self.arguments) if isinstance(part, Parameter)]

    @property
    def has_long_array(self) -> bool:
        return any(part is LongParameter for part in _parts(self.arguments))

    @property
    def layout(self) -> struct.Struct:
        """Taichi takes one C struct, in which an array is its extents and then its address."""
        codes = [
            f"0P{parameter.axes}iP" if parameter.axes else _STRUCT_CODES[parameter.dtype]
            for parameter in self.parameters
        ]
        return struct.Struct("".join(codes))

    @property
    def compiled_in(self) -> list[Any]:
        """The functions and classes."""
        return [part for part in _parts((self.body, self.arguments)) if callable(part)]

    @property
    def modules(self) -> set[str]:
        return {part.__module__ for part in self.compiled_in}

    @property
    def spelling(self) -> str:
        """A description that is the same in every process, and differs between blueprints."""
        return " ".join(
            f"{part.__module__}.{part.__qualname__}" if callable(part) else repr(part)
            for part in _parts((self.body, self.arguments))
        )


def with_leaves(value: Any, replace: Callable[[Any], Any]) -> Any:
    """A copy of nested bundles and tuples, with `replace(leaf)` in the place of all else."""
    if isinstance(value, Bundle):
        copy = object.__new__(type(value))
        vars(copy).update({name: with_leaves(part, replace) for name, part in vars(value).items()})
        return copy
    if isinstance(value, tuple):
        return tuple(with_leaves(item, replace) for item in value)
    return replace(value)


def _as_parameter(leaf: Any) -> Any:
    if type(leaf) in _SCALARS:
        return Parameter(_SCALARS[type(leaf)])
    if not isinstance(leaf, np.ndarray):
        assert leaf is None or isinstance(leaf, (bool, str)) or callable(leaf), leaf
        return leaf
    assert leaf.ndim
    assert leaf.dtype.isnative
    if is_long(leaf):
        size = Parameter("int64" if leaf.size > INDEX_LIMIT else "int32")
        return LongParameter(Parameter(leaf.dtype.name, 1, GROUP), size)
    if type(leaf) is Vectors:
        return Parameter(leaf.dtype.name, 1, leaf.shape[1])
    return Parameter(leaf.dtype.name, leaf.ndim)


def _parts(value: Any) -> Iterator[Any]:
    """All leaves in order. Each container comes before its content, as its type and length."""
    if isinstance(value, (Bundle, LongParameter, tuple)):
        content = value if isinstance(value, tuple) else tuple(vars(value).values())
        yield type(value)
        yield len(content)
        for item in content:
            yield from _parts(item)
    else:
        yield value
