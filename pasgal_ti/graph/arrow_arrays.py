"""Between Arrow's arrays and NumPy's, by way of their buffers.

pyarrow imports pandas as soon as it converts anything: in `array`, `scalar` and `to_numpy`, and
wherever it is given a NumPy array or a Python value. That takes longer than most commands.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ..runtime import Array
from ..runtime.optional import LazyModule

pc: Any = LazyModule("pyarrow.compute")
"""Regular files need none of it, and it takes as long to import as pyarrow itself."""

# Arrays of these need none of the slower checks.
_USUAL_TYPES = {np.dtype(kind): pa.from_numpy_dtype(np.dtype(kind)) for kind in ("i4", "i8", "f8")}


def numpy_of(values: Any) -> Array:
    """A copy-free view where there can be one. Text becomes objects."""
    if isinstance(values, pa.ChunkedArray):
        pieces = [numpy_of(piece) for piece in values.chunks or [pa.nulls(0, values.type)]]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    if values.type == pa.bool_():
        return numpy_of(values.cast(pa.uint8()).fill_null(scalar_of(np.uint8(0)))).view(bool)
    if values.type == pa.large_string():
        return np.fromiter(_strings_in(values), object, len(values))
    is_float = pa.types.is_floating(values.type)
    if values.null_count or not (is_float or pa.types.is_integer(values.type)):
        return values.to_numpy(zero_copy_only=False)
    kind = "f" if is_float else str(values.type)[0]
    dtype = np.dtype(f"{kind}{values.type.bit_width // 8}")
    if not len(values):
        return np.empty(0, dtype)
    return np.frombuffer(values.buffers()[1], dtype, len(values), values.offset * dtype.itemsize)


def _strings_in(texts: Any) -> list[str]:
    """One split of all the text is many times faster than a scalar for each."""
    if texts.null_count or not len(texts):
        return texts.to_pylist()
    offsets = np.frombuffer(texts.buffers()[1], np.int64, len(texts) + 1, 8 * texts.offset)
    data = np.frombuffer(texts.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]
    if not data.all():  # Some text holds the separator.
        return texts.to_pylist()
    return np.insert(data, offsets[1:-1] - offsets[0], 0).tobytes().decode().split("\0")


def arrow_of(values: Any) -> Any:
    """Of a NumPy array of numbers, truth values or text objects. What is masked becomes null."""
    if isinstance(values, (pa.Array, pa.ChunkedArray)):
        return values
    if type(values) is np.ndarray and values.dtype in _USUAL_TYPES and values.flags.carray:
        buffers = [None, pa.py_buffer(values)]
        return pa.Array.from_buffers(_USUAL_TYPES[values.dtype], len(values), buffers)
    plain, missing = np.asarray(values), getattr(values, "mask", False)
    if plain.dtype == object:
        return arrow_texts(values.tolist())
    if plain.dtype.kind == "U":
        return arrow_texts(values.tolist()).cast(pa.string())
    native = plain.dtype.newbyteorder("=")
    valid = _bits(np.logical_not(missing)) if np.any(missing) else None
    data = (
        _bits(plain) if plain.dtype == bool else pa.py_buffer(np.require(plain, native, ["C", "A"]))
    )
    return pa.Array.from_buffers(pa.from_numpy_dtype(plain.dtype), len(plain), [valid, data])


def arrow_texts(texts: Sequence[Any]) -> Any:
    """As large strings. None becomes null, and anything else but text is a TypeError."""
    valid = None
    if None in texts:
        valid = _bits(np.array([text is not None for text in texts]))
        texts = ["" if text is None else text for text in texts]
    whole = "".join(texts)
    sizes = map(len, texts if whole.isascii() else map(str.encode, texts))
    offsets = np.append(0, np.fromiter(sizes, np.int64, len(texts)).cumsum())
    buffers = [valid, pa.py_buffer(offsets), pa.py_buffer(whole.encode())]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


def scalar_of(value: Any) -> Any:
    """A number, or a large string."""
    return (arrow_texts([value]) if isinstance(value, str) else arrow_of(np.array([value])))[0]


def table_of(columns: dict[str, Any], metadata: dict[bytes, Any] | None = None) -> Any:
    arrays = [arrow_of(column) for column in columns.values()]
    return pa.Table.from_arrays(arrays, list(columns), metadata=metadata)


def taken(values: Any, places: Array) -> Any:
    return values.take(arrow_of(places))


def _bits(truths: Array) -> Any:
    return pa.py_buffer(np.packbits(truths, bitorder="little"))
