"""Reading a matrix and its indices as SciPy does.

SciPy's own conversion does the work, since its conventions differ between versions: whether the
repeated entries of an integer matrix are added up, and whether the zeros in a block are edges. Of
the repeated entries that remain, the lightest counts.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, issparse

from ...lazy import importing

INDEX_LIMIT = 2**31 - 2**20


class UnusualError(Exception):
    """SciPy must answer this call, or raise its own error for it."""


def order_of(matrix: Any) -> int:
    """Return the number of vertices, or 0 for anything but a square matrix of real numbers."""
    if not (issparse(matrix) or isinstance(matrix, np.ndarray)) or matrix.dtype.kind not in "biuf":
        return 0
    shape = matrix.shape
    return shape[0] if len(shape) == 2 and shape[0] == shape[1] <= INDEX_LIMIT else 0


def rows_of(matrix: Any, directed: bool = True) -> Any:
    """Return the entries as a CSR matrix of doubles, which may share the caller's arrays."""
    try:
        with importing:
            # This step is not public. Should it ever move, all calls are left to SciPy.
            from scipy.sparse.csgraph._validation import validate_graph

        rows = validate_graph(matrix, directed, dense_output=False)
    except (ImportError, TypeError, ValueError, IndexError):
        raise UnusualError from None
    return _checked(rows)


def rows_for_floyd_warshall(matrix: Any) -> Any:
    """It reads a sparse matrix in its own way, and adds up no repeated entries."""
    if not issparse(matrix):
        return rows_of(matrix)
    if matrix.format not in ("csr", "csc", "lil"):
        raise UnusualError
    return _checked(matrix.tocsr())


def _checked(rows: Any) -> Any:
    if not rows.nnz == len(rows.data) <= INDEX_LIMIT:
        raise UnusualError
    return rows


def as_floyd_warshall_reads(matrix: Any, rows: Any, unweighted: bool) -> Any:
    """It takes neither inf nor an unmasked zero for an edge."""
    weights = rows.data.astype(np.float64)
    require_lengths(weights)
    if not issparse(matrix):
        weights[weights == 0] = np.inf
    if unweighted:
        weights[weights < np.inf] = 1
    return csr_array((weights, rows.indices, rows.indptr), shape=rows.shape)


def require_lengths(weights: NDArray[Any]) -> None:
    if not weights.min(initial=0) >= 0:  # This also finds NaN.
        raise UnusualError


def sources_of(indices: Any, size: int) -> NDArray[np.int32]:
    """Return the vertices in the shape of `indices`, of which negative ones count from the end."""
    if indices is None:
        return np.arange(size, dtype=np.int32)
    try:
        sources = np.array(indices, np.int32, order="C")
    except (TypeError, ValueError, OverflowError):
        raise UnusualError from None
    if not sources.size or sources.min() < -size or sources.max() >= size:
        raise UnusualError
    sources[sources < 0] += size
    return sources
