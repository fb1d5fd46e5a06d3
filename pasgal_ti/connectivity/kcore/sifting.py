"""Opening a level: which of the vertices that are still there go at k."""

from ...runtime import Ints, func, ti

NO_DEGREE = 2**31 - 1


@func
def sift(
    degrees: Ints, k: int, staying: Ints, first: int, end: int, due: Ints, tail: int
) -> tuple[int, int, int]:
    """Of `staying[first:end]`, keep those above k, and add those at k to `due` from `tail` on.

    Returns the new ends of both, and the least degree above k.
    """
    kept, least = first, ti.u32(NO_DEGREE)
    for i in range(first, end):
        vertex = staying[i]
        degree = degrees[vertex]
        staying[kept], due[tail] = vertex, vertex
        kept += ti.i32(degree > k)
        tail += ti.i32(degree == k)
        # Degrees up to k wrap round to huge unsigned numbers, and so never are the least.
        least = ti.min(least, ti.u32(degree - k - 1))
    return kept, tail, ti.i32(ti.min(ti.i64(least) + k + 1, NO_DEGREE))
