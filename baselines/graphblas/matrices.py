"""Graphs as GraphBLAS matrices, and the frontier step that the searches share."""

import functools
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pasgal_ti import Graph, get_num_threads, registry
from pasgal_ti.graph.inner import in_rows, out_rows
from pasgal_ti.lazy import importing
from pasgal_ti.parallel.csr import Csr
from pasgal_ti.runtime import Array, meter

# A search pulls while its frontier has more than one vertex in this many.
PULL_SHARE = 32
# Below this mean degree, pulling never saves anything.
PULL_DEGREE = 3


_forked_with_openmp = False


def library() -> Any:
    with importing:
        import graphblas

    return graphblas


# The wrapper is cached, so that methods still share what one function prepares.
@functools.cache
def _as_a_guest(function: Callable[..., Any]) -> Callable[..., Any]:
    """Run on our number of threads, and put the host's own setting back."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        config = library().ss.config
        before = config["nthreads"]
        config["nthreads"] = 1 if _forked_with_openmp else get_num_threads()
        try:
            return function(*arguments)
        finally:
            config["nthreads"] = before

    return call


def _note_fork() -> None:
    """OpenMP's threads do not survive a fork, and a child that asks for them waits for ever."""
    global _forked_with_openmp
    _forked_with_openmp = "suitesparse_graphblas" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def matrix_of(rows: Csr, values: Array | None = None) -> Any:
    size = rows.num_vertices
    if not rows.num_arcs:
        return library().Matrix(bool if values is None else values.dtype, size, size)
    return library().Matrix.ss.import_csr(
        nrows=size,
        ncols=size,
        indptr=rows.offsets.astype(np.uint64),
        col_indices=rows.targets.astype(np.uint64),
        values=np.ones(1, bool) if values is None else values,
        is_iso=values is None,
        sorted_cols=True,
        take_ownership=True,
    )


@dataclass(frozen=True)
class Pattern:
    """The adjacency matrix by rows, and its transpose by rows."""

    out_arcs: Any
    in_arcs: Any

    @property
    def size(self) -> int:
        return self.out_arcs.nrows

    def turned(self) -> "Pattern":
        return Pattern(self.in_arcs, self.out_arcs)


def pattern(graph: Graph) -> Pattern:
    out_arcs = matrix_of(out_rows(graph))
    return Pattern(out_arcs, matrix_of(in_rows(graph)) if graph.directed else out_arcs)


def undirected_pattern(graph: Graph) -> Pattern:
    return pattern(graph.to_undirected())


def bitmap_vector(dtype: Any, size: int) -> Any:
    """A vector that takes scattered updates in time proportional to their number."""
    vector = library().Vector(dtype, size)
    vector.ss.config["sparsity_control"] = "bitmap"
    return vector


def levels(arcs: Pattern, frontier: Any, seen: Any, semiring: Any) -> Iterator[Any]:
    """Yield each level of a search, which the caller must enter in `seen`. Pushes or pulls."""
    may_pull = arcs.out_arcs.nvals > PULL_DEGREE * arcs.size
    before = 1
    while count := frontier.nvals:
        meter.count(rounds=1, visits=count)
        yield frontier
        exploding = count > 16 * before and count * PULL_SHARE**2 > arcs.size
        if may_pull and (count * PULL_SHARE > arcs.size or exploding):
            frontier(~seen.S, replace=True) << arcs.in_arcs.mxv(frontier, semiring)
        else:
            frontier(~seen.S, replace=True) << frontier.vxm(arcs.out_arcs, semiring)
        before = count


def register(
    problem: str, description: str, run: Callable[..., Any], prepare: Callable[[Graph], Any]
) -> None:
    run, prepare = _as_a_guest(run), _as_a_guest(prepare)
    registry.register(
        registry.Method(
            problem, "graphblas", description, run, prepare=prepare, requires=("graphblas",)
        )
    )
