"""The ids that vertices had in their file or table."""

import numbers
from functools import cached_property
from typing import Any

import numpy as np

from ..runtime import Array, Ints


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
        if all(type(item) is int and -(2**63) <= item < 2**63 for item in objects):
            return Labels(np.array(objects, np.int64))
        return Labels(np.fromiter(objects, object, len(objects)))

    @cached_property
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

    def at(self, vertex: int) -> Any:
        label = self.values[vertex]
        return label.item() if isinstance(label, np.generic) else label

    def index(self, label: Any) -> int | Ints:
        if isinstance(label, tuple) and not self.numeric and label in self._vertices:
            return self._vertices[label]
        if isinstance(label, (str, bytes)) or not hasattr(label, "__len__"):
            return int(self._find([label])[0])
        if getattr(label, "ndim", 1) == 0:
            return self.index(label.item())
        return self._find(np.asarray(label) if hasattr(label, "__array__") else list(label))

    def _find(self, labels: list[Any] | Array) -> Ints:
        if not self.numeric:
            items = labels.tolist() if isinstance(labels, np.ndarray) else labels
            return np.array([self._vertices[item] for item in items], np.int32)
        wanted = self._as_integers(labels)
        if isinstance(self.values, range):
            found = wanted - self.values.start
            missing = (wanted < self.values.start) | (wanted >= self.values.stop)
        elif not len(self.values):
            found, missing = wanted, np.ones(wanted.shape, bool)
        else:
            rank = np.searchsorted(self.values, wanted, sorter=self._order)
            found = self._order[np.minimum(rank, len(self.values) - 1)]
            missing = self.values[found] != wanted
        if missing.any():
            raise KeyError(wanted[missing][0].item())
        return found.astype(np.int32)

    def _as_integers(self, labels: list[Any] | Array) -> Array:
        """Convert to the labels' own type, never through a float, which would round large ids."""
        dtype = np.dtype(np.int64) if isinstance(self.values, range) else self.values.dtype
        if isinstance(labels, np.ndarray) and np.can_cast(labels.dtype, dtype):
            return labels.astype(dtype)
        items = labels.tolist() if isinstance(labels, np.ndarray) else labels
        limits = np.iinfo(dtype)
        for item in items:
            whole = isinstance(item, numbers.Integral) or (
                isinstance(item, float) and item.is_integer() and abs(item) < 2**53
            )
            if not whole or not limits.min <= int(item) <= limits.max:
                raise KeyError(item)
        return np.array([int(item) for item in items], dtype)

    @cached_property
    def _order(self) -> Array:
        return np.argsort(self.array, kind="stable")

    @cached_property
    def _vertices(self) -> dict[Any, int]:
        return {label: vertex for vertex, label in enumerate(self.array.tolist())}
