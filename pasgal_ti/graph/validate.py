"""Checks at the door: kernels have no bounds checks, so nothing unchecked may reach one."""

import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..lazy import importing
from ..parallel.arrays import copied, ever_falls, extremes
from ..parallel.chunks import Chunks
from ..parallel.csr import Csr
from ..parallel.primitives import distinct
from ..parallel.sweep import Span, sweep
from ..parallel.words import mix
from ..runtime import Array, Bundle, Ints, Longs, func, memory, ti
from ..runtime.wide import MOST_ELEMENTS, offset_type

OUT_OF_RANGE, NOT_SIMPLE = 1, 2
LABEL_HINT = "; g.index turns labels into vertices"


def integers(values: Any, what: str) -> Array:
    """`values` as a one-dimensional integer array, without a copy where it is one already."""
    if _has_masked_entries(values):
        raise ValueError(f"{what} have masked entries")
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{what} must be one-dimensional, not of shape {array.shape}")
    if not array.size:
        return np.empty(0, np.int32)
    if array.dtype.kind in "iu":
        return array
    if array.dtype.kind in "Of" and all(isinstance(value, int) for value in values):
        return _from_python_integers(values, f"{what} hold {{}}, which is out of range")
    if array.dtype.kind in "OUS":
        reason = f"{what} must be integers, not {array[:1].tolist()[0]!r}"
        raise TypeError(reason + LABEL_HINT)
    raise TypeError(f"{what} must be integers, not {array.dtype}")


def ends(values: Any, what: str) -> Array:
    """As `integers`, and whole floats too, as `numpy.loadtxt` gives them."""
    array = np.asanyarray(values)
    if array.dtype.kind in "OUS" and array.size and isinstance(array.flat[0], (str, bytes)):
        raise TypeError(f"{what} must be integers; Graph.from_table takes text ids")
    if array.dtype.kind == "f":
        exact = 2.0 ** (np.finfo(array.dtype).nmant + 1)
        if ((array == np.rint(array)) & (np.abs(array) < exact)).all():
            values = array.astype(np.int64)
    return integers(array if array.dtype.kind in "iu" else values, what)


def sparse_matrix(matrix: Any) -> Any:
    """A square CSR, CSC or COO matrix that stores just the edges."""
    if not hasattr(matrix, "tocoo") and not isinstance(matrix, np.ndarray):
        raise TypeError(f"expected a SciPy sparse matrix or an array, not {type(matrix).__name__}")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"the matrix of a graph is square, and this one is {matrix.shape}")
    if isinstance(matrix, np.ndarray):
        with importing:
            from scipy.sparse import coo_array

        if matrix.dtype.kind not in "biufc":
            raise TypeError(f"the matrix must hold numbers, not {matrix.dtype}")
        # SciPy takes a masked entry, or an infinite one, for no edge, and so do we.
        values = np.asarray(np.ma.filled(matrix, 0))
        if values.dtype.kind == "f":
            values = np.where(values == np.inf, 0, values.astype(np.float64))
        return coo_array(values)
    if matrix.format in ("csr", "csc"):
        return matrix
    padded, entries = matrix.format in ("bsr", "dia"), matrix.tocoo(copy=matrix.format != "coo")
    if padded:
        entries.eliminate_zeros()
    return entries


def _has_masked_entries(values: Any) -> bool:
    """Plain arrays need not wait for `numpy.ma` to be imported."""
    return hasattr(values, "_mask") and np.ma.is_masked(values)


def _from_python_integers(values: Any, complaint: str) -> Array:
    """NumPy makes objects of very large ones, or even floats."""
    try:
        return np.array(list(values), np.int64)
    except OverflowError:
        raise ValueError(complaint.format(max(values, key=abs))) from None


def require_below(array: Array, bound: int, what: str, hint: str = "") -> int:
    """Raise unless all of `array` lies in 0..bound-1. Return its greatest value, or -1."""
    if not array.size:
        return -1
    smallest, largest = map(int, extremes(array))
    if smallest < 0 or largest >= bound:
        at = int(np.argmax((array < 0) | (array > min(bound - 1, np.iinfo(array.dtype).max))))
        place = f"{what}[{at}] = " if array.size > 1 else f"{what} "
        allowed = f"0 to {bound - 1:,}" if bound else "none: the graph has no vertices"
        raise ValueError(f"{place}{array[at]} is out of range ({allowed}){hint}")
    return largest


def vertices(values: Any, num_vertices: int, what: str) -> Ints:
    """One vertex or several, as a checked array of our own."""
    if _is_plain_vertex(values, num_vertices):
        return np.array([values], np.int32)
    if isinstance(values, (set, frozenset)) or hasattr(values, "__next__"):
        values = list(values)
    array = integers(values if np.ndim(values) else [values], what).copy()
    require_below(array, num_vertices, what, LABEL_HINT if num_vertices else "")
    return array.astype(np.int32)


def is_mask(values: Any) -> bool:
    return np.ndim(values) == 1 and len(values) > 0 and np.asarray(values).dtype == bool


def chosen(values: Any, num_vertices: int) -> Ints:
    """The distinct vertices of a list or a mask, rising."""
    if is_mask(values):
        if len(values) != num_vertices:
            raise ValueError(f"the mask has {len(values):,} entries, for {num_vertices:,} vertices")
        return np.flatnonzero(values).astype(np.int32)
    return distinct(vertices(values, num_vertices, "vertices"))


def _is_plain_vertex(value: Any, num_vertices: int) -> bool:
    """The usual case, which needs none of NumPy's slower checks."""
    is_integer = isinstance(value, (int, np.integer)) and not isinstance(value, bool)
    return is_integer and bool(0 <= value < num_vertices)


def vertex(value: Any, num_vertices: int, what: str) -> int:
    if _is_plain_vertex(value, num_vertices):
        return int(value)
    if not isinstance(value, (str, bytes)) and np.ndim(value):
        hint = LABEL_HINT if isinstance(value, tuple) else ""
        raise TypeError(f"{what} must be one vertex, not several{hint}")
    return int(vertices(value, num_vertices, what)[0])


def count(value: Any, what: str) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{what} must be an integer, not {value!r}") from None
    if number < 0:
        raise ValueError(f"{what} must not be negative, and is {number}")
    return number


def weights_of(values: Any, size: int, *, copy: bool) -> Array | None:
    """Weights as int32, int64 or float64, whichever is the first to hold them exactly."""
    if values is None:
        return None
    if _has_masked_entries(values):
        raise ValueError("weights have masked entries")
    array = np.asarray(values)
    if array.shape != (size,):
        raise ValueError(f"there are {size:,} edges, but weights has shape {array.shape}")
    if array.dtype.kind in "Of" and size and all(isinstance(value, int) for value in values):
        array = _from_python_integers(values, "the weight {} does not fit a 64-bit integer")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"weights must be real numbers, not {array.dtype}")
    dtype: type = np.float64
    if array.dtype.kind != "f":
        dtype = np.int32
        if size and not np.can_cast(array.dtype, np.int32):
            smallest, largest = map(int, extremes(array))
            extreme = max(largest, -1 - smallest)
            if extreme >= 2**63:
                raise ValueError(f"the weight {extreme} does not fit a 64-bit integer")
            dtype = np.int32 if extreme < 2**31 else np.int64
    return owned(array, dtype, copy=copy)


def first_nan(weights: Array | None) -> int | None:
    if weights is None or weights.dtype.kind != "f" or not weights.size:
        return None
    return int(np.argmax(np.isnan(weights))) if np.isnan(extremes(weights)[0]) else None


def owned(array: Array, dtype: type, *, copy: bool) -> Array:
    """An aligned, contiguous array of `dtype`: a copy if asked for or needed, else a view."""
    if copy or array.dtype != dtype:
        memory.require(array.size * np.dtype(dtype).itemsize, "copying the edges")
        return copied(array, dtype)
    return np.require(array, dtype, ["C", "A", "E"]).view()


def checked_rows(
    offsets: Any, targets: Any, weights: Any, *, copy: bool
) -> tuple[Csr, Array | None]:
    """Rows that are safe to hand to `inspect_rows`, and their weights."""
    heads = integers(targets, "targets")
    starts = _checked_offsets(integers(offsets, "offsets"), len(heads), copy=copy)
    if heads.dtype != np.int32:  # else narrowing could wrap a bad index into a good one
        require_below(heads, len(starts) - 1, "targets")
    lengths = weights_of(weights, len(heads), copy=copy)
    if (at := first_nan(lengths)) is not None:
        source = np.searchsorted(starts, at, "right") - 1
        raise ValueError(f"the edge {source} -> {heads[at]} has the weight NaN")
    return Csr(starts, owned(heads, np.int32, copy=copy)), lengths


def _checked_offsets(offsets: Array, num_arcs: int, *, copy: bool) -> Ints:
    if not offsets.size:
        raise ValueError("offsets must hold one entry more than there are vertices, and is empty")
    memory.require_indexable(len(offsets) - 1, "vertices")
    memory.require_indexable(num_arcs, "arcs", MOST_ELEMENTS)
    if offsets[0] != 0:
        raise ValueError(f"offsets must start at 0, not {offsets[0]}")
    if ever_falls(offsets):
        at = int(np.argmax(offsets[1:] < offsets[:-1]))
        raise ValueError(f"offsets fall from {offsets[at]} to {offsets[at + 1]} at vertex {at}")
    if offsets[-1] != num_arcs:
        raise ValueError(f"offsets end at {offsets[-1]}, but there are {num_arcs} targets")
    if num_arcs > memory.INDEX_LIMIT:
        memory.require_indexable(int(np.diff(offsets).max()), "arcs of one vertex")
    return owned(offsets, offset_type(num_arcs), copy=copy)


@dataclass(frozen=True)
class RowFacts:
    simple: bool  # sorted, without repeats or loops
    symmetric: bool  # only looked into if asked


def inspect_rows(rows: Csr, weights: Array | None, *, symmetry: bool) -> RowFacts:
    """One pass over rows with sound offsets, which raises if a target is out of range.

    Symmetry is judged by a sum of 64-bit hashes, to which an arc and its reverse add nothing.
    """
    chunks = Chunks.of_rows(rows.offsets)
    bits = weights.view(f"i{weights.itemsize}") if symmetry and weights is not None else None
    inspector = _Inspector(rows, bits, np.zeros(len(chunks), np.int64), symmetry, bits is not None)
    faults = np.bitwise_or.reduce(sweep(_Inspector.inspect, chunks, inspector), initial=0)
    if faults & OUT_OF_RANGE:
        require_below(rows.targets, rows.num_vertices, "targets")
    symmetric = symmetry and not inspector.imbalance.sum()
    if symmetry and not symmetric and weights is not None and _has_negative_zero(weights):
        # The two zeros are one weight with different bits, and adding 0.0 makes them alike.
        return inspect_rows(rows, weights + 0.0, symmetry=True)
    return RowFacts(not faults, symmetric)


def _has_negative_zero(weights: Array) -> bool:
    """Its bits are those of the least integer."""
    is_float = weights.dtype == np.float64
    return is_float and weights.view(np.int64).min(initial=0) == np.iinfo(np.int64).min


class _Inspector(Bundle):
    rows: Csr
    weight_bits: Any
    imbalance: Longs
    symmetry: bool
    weighted: bool

    @func
    def inspect(self, span: Span) -> None:
        highest, disorder, imbalance = ti.u32(0), 0, ti.u64(0)
        for u in range(span.begin, span.end):
            previous = -1
            for arc in range(self.rows.offsets[u], self.rows.offsets[u + 1]):
                v = self.rows.targets[arc]
                highest = ti.max(highest, ti.u32(v))
                disorder |= ti.i32(v <= previous) | ti.i32(v == u)
                previous = v
                if ti.static(self.symmetry):
                    edge = mix(ti.i64(ti.min(u, v)) << 32 | ti.max(u, v))
                    if ti.static(self.weighted):
                        edge = mix(edge + ti.u64(self.weight_bits[arc]))
                    imbalance += ti.select(u < v, edge, ti.u64(0) - edge)
        self.imbalance[span.index] = ti.i64(imbalance)
        beyond = highest >= ti.u32(self.rows.offsets.shape[0] - 1)
        span.result = ti.i64(ti.i32(beyond) * OUT_OF_RANGE | disorder * NOT_SIMPLE)
