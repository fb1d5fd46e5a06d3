"""Reading a matrix and its indices as SciPy does.

SciPy's own conversions do the work, so that its conventions hold in every version: a stored zero is
an edge, a dense entry within 1e-8 of zero is none, and repeated entries are added up wherever
converting to CSR or to doubles does so. Of those that remain, the lightest counts.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, issparse

from .. import scipy_proper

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
    """Return the entries as a CSR matrix, which may be the caller's own."""
    if issparse(matrix):
        rows = (matrix.T if matrix.format == "csc" and not directed else matrix).tocsr()
    elif np.ma.isMaskedArray(matrix):
        if np.shape(matrix.mask) != matrix.shape:
            raise UnusualError
        rows = scipy_proper.csgraph_from_masked(matrix)
    else:
        rows = scipy_proper.csgraph_from_dense(matrix)
    if not rows.nnz == len(rows.data) <= INDEX_LIMIT:
        raise UnusualError
    return rows


def in_doubles(rows: Any) -> Any:
    """Some versions of SciPy sort a matrix in place when they change its type, hence the copy."""
    return rows if rows.dtype == np.float64 else rows.copy().astype(np.float64)


def as_floyd_warshall_reads(matrix: Any, rows: Any, unweighted: bool) -> Any:
    """It adds up no repeated entries, and takes neither inf nor an unmasked zero for an edge."""
    if issparse(matrix) and matrix.format not in ("csr", "csc", "lil"):
        raise UnusualError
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
