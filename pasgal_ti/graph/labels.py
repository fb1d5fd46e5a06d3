"""The ids that vertices had in their file or table."""

import numbers
import sys
from contextlib import suppress
from typing import Any

import numpy as np

from ..lazy import importing
from ..parallel.arrays import copy_into
from ..runtime import Array, Ints
from ..runtime.once import once_property
from .id_table import MOST_IDS, IdTable

# Looking up at least so many ids is worth the launch of a kernel.
MANY = 1 << 15


class Labels:
    """Distinct ids, one a vertex. Consecutive integers are kept as a range, and cost nothing."""

    def __init__(self, values: range | Array) -> None:
        if isinstance(values, np.ndarray):
            values.flags.writeable = False
        self.values = values

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.values,)

    @staticmethod
    def of_objects(objects: list[Any]) -> "Labels":
        kinds = set(map(type, objects))
        if all(kind is int or issubclass(kind, np.integer) for kind in kinds):
            integers = objects if kinds == {int} else list(map(int, objects))
            for dtype in (np.int64, np.uint64):
                limits = np.iinfo(dtype)
                if (
                    limits.min <= min(integers, default=0)
                    and max(integers, default=0) <= limits.max
                ):
                    return Labels(np.array(integers, dtype))
        return Labels(np.fromiter(objects, object, len(objects)))

    @property
    def nbytes(self) -> int:
        if isinstance(self.values, range):
            return 0
        sample: Any = [] if self.numeric else self.values[:: len(self.values) // 100 + 1]
        objects = sum(map(sys.getsizeof, sample)) * len(self.values) // max(len(sample), 1)
        return self.values.nbytes + objects

    def has(self, label: Any) -> bool:
        """Whether this object, such as a tuple, is itself a label."""
        try:
            return not self.numeric and label in self._vertices
        except TypeError:  # An object without a hash is no label.
            return False

    @once_property
    def array(self) -> Array:
        if isinstance(self.values, np.ndarray):
            return self.values
        array = np.arange(self.values.start, self.values.stop, dtype=np.int64)
        array.flags.writeable = False
        return array

    @property
    def numeric(self) -> bool:
        return isinstance(self.values, range) or self.values.dtype.kind in "iu"

    def counts_from(self, first: int) -> bool:
        """Whether the labels are first, first + 1 and so on."""
        if isinstance(self.values, range):
            return self.values.start == first or not self.values
        return self.numeric and np.array_equal(self.values, first + np.arange(len(self.values)))

    def among(self, vertices: Ints) -> "Labels":
        if isinstance(self.values, range):
            values = np.empty(len(vertices), np.int64)
            # Unlike Python's minus, this wraps around for the least int64, as the subtraction does.
            copy_into(values, vertices, less=np.negative(self.values.start, dtype=np.int64))
            return Labels(values)
        return Labels(self.values[vertices])

    def at(self, vertex: int) -> Any:
        label = self.values[vertex]
        return label.item() if isinstance(label, np.generic) else label

    def index(self, label: Any) -> int | Ints:
        if self.has(label):
            return self._vertices[label]
        if isinstance(label, (str, bytes)) or not hasattr(label, "__len__"):
            return int(self._find([label])[0])
        if getattr(label, "ndim", 1) == 0:
            return self.index(label.item())
        if isinstance(label, (tuple, frozenset)) and type(label) in self._kinds:
            if not all(map(self.has, label)):
                raise KeyError(label)
        if len(label) >= max(MANY, len(self.values) // 8) and self._kinds == {str}:
            with suppress(TypeError, ValueError):  # Not all may be text, or known.
                return self._find_texts(label)
        # Through NumPy, a pandas index would lose its timestamps or tuples.
        plain = hasattr(label, "__array__") and (self.numeric or not hasattr(label, "tolist"))
        return self._find(np.asarray(label) if plain else _items(label))

    def _find_texts(self, labels: Any) -> Ints:
        with importing:
            import pyarrow as pa
            import pyarrow.compute as pc

            from .arrow_arrays import arrow_of, arrow_texts, numpy_of

        is_arrow = isinstance(labels, (pa.Array, pa.ChunkedArray))
        texts = labels if is_arrow else arrow_texts(_items(labels))
        if texts.type not in (pa.string(), pa.large_string()):
            raise TypeError
        found = pc.index_in(texts, arrow_of(self.values))
        if found.null_count:
            raise ValueError
        return numpy_of(found).astype(np.int32)

    def _find(self, labels: list[Any] | Array) -> Ints:
        if not self.numeric:
            items = labels.tolist() if isinstance(labels, np.ndarray) else labels
            return np.fromiter(map(self._vertices.__getitem__, items), np.int32, len(items))
        wanted = self._as_integers(labels)
        if isinstance(self.values, range):
            found = wanted - self.values.start
            missing = (wanted < self.values.start) | (wanted >= self.values.stop)
        elif not len(self.values):
            found, missing = wanted, np.ones(wanted.shape, bool)
        elif wanted.size >= MANY and len(self.values) <= MOST_IDS:
            found = self._table.places(wanted)
            missing = found < 0
        else:
            rank = np.searchsorted(self.values, wanted, sorter=self._order)
            found = self._order[np.minimum(rank, len(self.values) - 1)]
            missing = self.values[found] != wanted
        if missing.any():
            raise KeyError(wanted[missing][0].item())
        return found.astype(np.int32, copy=False)

    def _as_integers(self, labels: list[Any] | Array) -> Array:
        """Convert to the labels' own type, never through a float, which would round large ids."""
        dtype = np.dtype(np.int64) if isinstance(self.values, range) else self.values.dtype
        if isinstance(labels, np.ndarray) and np.can_cast(labels.dtype, dtype):
            return labels.astype(dtype, copy=False)
        if isinstance(labels, list) and set(map(type, labels)) == {int}:
            with suppress(OverflowError):
                return np.array(labels, dtype)
        items = labels.tolist() if isinstance(labels, np.ndarray) else labels
        limits = np.iinfo(dtype)
        for item in items:
            whole = isinstance(item, numbers.Integral) or (
                isinstance(item, float) and item.is_integer() and abs(item) < 2**53
            )
            if not whole or not limits.min <= int(item) <= limits.max:
                raise KeyError(item)
        return np.array([int(item) for item in items], dtype)

    @once_property
    def _kinds(self) -> set[type]:
        return set() if self.numeric else set(map(type, self.values))

    @once_property
    def _table(self) -> IdTable:
        return IdTable.of(self.array)

    @once_property
    def _order(self) -> Array:
        return np.argsort(self.array, kind="stable")

    @once_property
    def _vertices(self) -> dict[Any, int]:
        return dict(zip(self.array.tolist(), range(len(self.values)), strict=True))


def _items(labels: Any) -> list[Any]:
    if isinstance(labels, np.ndarray) and labels.dtype.kind in "Mm":
        return list(labels)  # `tolist` would turn the times into integers of nanoseconds.
    return labels.tolist() if hasattr(labels, "tolist") else list(labels)
