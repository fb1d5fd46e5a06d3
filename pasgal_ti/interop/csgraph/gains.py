"""Whether our kernels would be quicker than SciPy. In doubt the answer is no.

SciPy pays only for what a search reaches, while we first check and sort the whole matrix. So the
size is not enough to go by, and a small walk from a few sources looks at the graph's shape. The
`may_` questions come first, and take microseconds. Costs are in nanoseconds.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import issparse

from ...runtime import get_num_threads, usable_cpus
from .inputs import order_of

# Tests clear this, so that even the smallest input reaches our kernels.
HANDS_OVER = True

# We pay this for a call, and this for each entry that we check and sort.
CALL = 2e6
ENTRY = 25
# Many searches are sure to save this share of SciPy's time.
SAVED_SHARE = 0.3
# With more entries in a row, the time goes into scanning them, at which SciPy is as quick.
DENSE_DEGREE = 32
# A walk with fewer vertices in a level is on a chain, where SciPy's heap costs nothing.
CHAIN_WIDTH = 4
# From so many cells on, a hierarchy gains even on a chain.
LEAST_CELLS_ON_CHAINS = 2e7
# Below these numbers of vertices, nothing is gained.
LEAST_FOR_ONE_SEARCH = 100_000
LEAST_FOR_WEAK = 150_000
LEAST_FOR_STRONG = 300_000
LEAST_FOR_FLOYD_WARSHALL = 400
# Below these numbers of cells in a table, or of entries for a spanning tree, neither.
LEAST_CELLS = 25_000
LEAST_FOR_SPANNING = 500_000
SAMPLE = 64


@dataclass(frozen=True)
class Request:
    """What is asked of Dijkstra's algorithm, under SciPy's names."""

    directed: bool
    indices: Any
    return_predecessors: bool
    unweighted: bool
    limit: float = np.inf
    min_only: bool = False


def may_search(matrix: Any, indices: Any, relaxes: bool = False) -> bool:
    """A method that `relaxes` goes over all entries once for each vertex, as Bellman-Ford does."""
    size = order_of(matrix)
    if not size or not HANDS_OVER:
        return size > 0
    if indices is None or relaxes:
        return size * size >= LEAST_CELLS
    count = (
        len(indices) if isinstance(indices, (list, tuple, range)) else getattr(indices, "size", 1)
    )
    return size * count >= (LEAST_CELLS if count > 1 else LEAST_FOR_ONE_SEARCH)


def searching(rows: Any, sources: Any, search: Request, relaxations: int) -> bool:
    """SciPy also makes so many whole runs of Bellman-Ford."""
    size, entries = rows.shape[0], len(rows.data)
    preparing = CALL + ENTRY * entries * (1 if search.directed else 2)
    if not HANDS_OVER or relaxations * size * (size + entries) > 2 * preparing:
        return True
    degree = entries / size
    count = 1 if search.min_only else sources.size
    if degree > DENSE_DEGREE and (count == 1 or search.return_predecessors):
        return False
    if count == 1:
        if size < LEAST_FOR_ONE_SEARCH or not _has_a_team():
            return False
        reach, is_chain = _look_around(rows, sources, search, count)
        return reach >= size / 2 and not is_chain

    each_vertex = 50 + 20 * min(degree, 8) + 3 * degree
    least_reach = (preparing / count + size) / (SAVED_SHARE * each_vertex)
    if least_reach > size or (degree > DENSE_DEGREE and not _has_a_team()):
        return False
    reach, is_chain = _look_around(rows, sources, search, count)
    return reach >= least_reach and (not is_chain or count * size >= LEAST_CELLS_ON_CHAINS)


def may_beat_floyd_warshall(matrix: Any) -> bool:
    return order_of(matrix) >= (LEAST_FOR_FLOYD_WARSHALL if HANDS_OVER else 1)


def over_floyd_warshall(rows: Any) -> bool:
    return not HANDS_OVER or len(rows.data) <= rows.shape[0] ** 2 / 8


def may_label(matrix: Any, is_strong: bool) -> bool:
    least = LEAST_FOR_STRONG if is_strong else LEAST_FOR_WEAK
    return order_of(matrix) >= (least if HANDS_OVER else 1)


def labelling(rows: Any, is_strong: bool) -> bool:
    if not HANDS_OVER:
        return True
    size = rows.shape[0]
    if not _has_a_team() or not 1.5 * size <= len(rows.data) <= DENSE_DEGREE * size:
        return False
    # SciPy's one depth-first search is hard to beat, unless it often waits for memory.
    starts = np.linspace(0, size - 1, SAMPLE, dtype=np.int64)
    firsts = rows.indices[rows.indptr[starts].clip(max=len(rows.data) - 1)]
    is_scattered = np.median(np.abs(firsts - starts)) > size / 16
    return bool(is_scattered) or (not is_strong and _is_simple(rows, starts))


def may_span(matrix: Any) -> bool:
    size = order_of(matrix)
    if not size or not HANDS_OVER:
        return size > 0
    is_counted = issparse(matrix) and matrix.format != "lil"
    return (matrix.nnz if is_counted else size * size) >= LEAST_FOR_SPANNING


def spanning(rows: Any) -> bool:
    """SciPy's time goes into sorting the weights, which is quick if they are alike or in order."""
    if not HANDS_OVER:
        return True
    if len(rows.data) < LEAST_FOR_SPANNING or not _has_a_team():
        return False
    sample = rows.data[:: len(rows.data) // SAMPLE]
    falls = int(np.count_nonzero(sample[1:] < sample[:-1]))
    return SAMPLE / 4 < falls < 3 * SAMPLE / 4 and len(np.unique(sample)) > SAMPLE / 2


def _has_a_team() -> bool:
    return min(get_num_threads(), usable_cpus()) > 1


def _is_simple(rows: Any, starts: Any) -> bool:
    """Whether these rows are sorted and without loops, so that the matrix can be used as it is."""
    for vertex in starts[::4].tolist():
        row = rows.indices[rows.indptr[vertex] : rows.indptr[vertex + 1]][:SAMPLE].tolist()
        if vertex in row or row != sorted(set(row)):
            return False
    return True


def _is_one_sided(rows: Any) -> bool:
    """Whether an entry from the middle lacks its mirror image, as in a triangular matrix."""
    entry = len(rows.data) // 2
    if len(rows.data) < rows.shape[0] - 1 or not entry:
        return False
    tail = np.searchsorted(rows.indptr, rows.indptr.dtype.type(entry), "right") - 1
    head = rows.indices[entry]
    return tail not in rows.indices[rows.indptr[head] : rows.indptr[head + 1]]


def _look_around(rows: Any, sources: Any, search: Request, count: int) -> tuple[float, bool]:
    """Estimate how many vertices a search reaches, and tell whether they form a chain."""
    size = rows.shape[0]
    if not search.directed and search.limit == np.inf and _is_one_sided(rows):
        # A walk would miss the edges that are stored at their other ends.
        return size, len(rows.data) < 1.1 * size
    # The walks must cost little even beside SciPy's filling its table with inf.
    walks = 2 if count < 64 else 8
    most = min(max(count * size // (1000 * walks), 16), 1000, size // 2 + 1)
    step = -(-sources.size // walks)
    best = 0.0, True
    for source in sources.reshape(-1)[::step].tolist():
        found, levels, radius = _walk(rows, source, most, search)
        reach = float(found)
        if found >= most:
            # The reach is taken to grow with the square of the limit, as in a plane.
            reach = min(found * min(search.limit / radius if radius else size, size) ** 2, size)
        if search.min_only:
            reach = min(reach * sources.size, size)
        is_chain = found < min(2.1 + most / 100, CHAIN_WIDTH) * levels
        if reach == size and not is_chain:
            return reach, False
        best = max(best, (reach, is_chain))
    return best


def _walk(rows: Any, source: int, most: int, search: Request) -> tuple[int, int, float]:
    """Walk breadth-first within the limit. Return the vertices found, the levels and the radius."""
    # Python reads a memoryview several times quicker than an array.
    offsets, targets = rows.indptr.data, rows.indices.data
    limit, weights = search.limit, rows.data
    counts_hops = search.unweighted or limit == np.inf
    distances = {source: 0.0}
    level, levels = [source], 0
    while level and len(distances) < most:
        levels += 1
        following = []
        for vertex in level:
            first = offsets[vertex]
            for entry in range(first, min(offsets[vertex + 1], first + DENSE_DEGREE)):
                if (target := targets[entry]) not in distances:
                    distance = distances[vertex] + (1 if counts_hops else weights.item(entry))
                    if distance <= limit:
                        distances[target] = distance
                        following.append(target)
            if len(distances) >= most:
                break
        level = following
    return len(distances), levels, max(distances.values())
