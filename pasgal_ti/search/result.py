"""The result of one search, by hops or by weights."""

from typing import TypeVar

import numpy as np

from ..graph import validate
from ..registry import Stats
from ..registry.stats import stored
from ..runtime import Array, Ints
from ..runtime.once import once_property

T = TypeVar("T")
_CYCLE = "the parents form a cycle, so this result is damaged; search again"


def roots_of(links: Ints) -> Ints:
    """Return each vertex's root, by pointer jumping in a forest whose roots link to themselves."""
    for _ in range(len(links).bit_length() + 1):
        jumped = links[links]
        if np.array_equal(jumped, links):
            return links
        links = jumped
    raise ValueError(_CYCLE)


def asked_for(parents: T | None) -> T:
    if parents is None:
        raise _NoParentsError("parents were not asked for: pass parents=True")
    return parents


class WithParents:
    """A result that may hold a forest of best paths."""

    _parents: Ints | None

    @property
    def parents(self) -> Ints:
        """Each vertex's predecessor on a best path; -1 where paths start, and where unreached."""
        return asked_for(self._parents)

    def path_to(self, vertex: int) -> Ints:
        """Trace a best path from its source to `vertex`. This needs `parents=True`.

        Returns
        -------
        numpy.ndarray
            The path's vertices in order, both ends included. It is empty if there is no path.
        """
        parents = self.parents.data
        vertex = validate.vertex(vertex, len(parents), "vertex")
        if not self._reached(vertex):
            return np.empty(0, np.int32)
        path = [vertex]
        while (vertex := parents[vertex]) >= 0:
            path.append(vertex)
            if len(path) > len(parents):
                raise ValueError(_CYCLE)
        return np.array(path[::-1], np.int32)

    def _reached(self, where: int | slice) -> Array:
        raise NotImplementedError


@stored
class SearchResult(WithParents):
    """The distances that `bfs` or `sssp` found, and the shortest paths if they were asked for.

    Attributes
    ----------
    distances : numpy.ndarray
        Each vertex's distance from the nearest source. From `bfs` it is int32, and -1 if the vertex
        is unreached. From `sssp` it is float64, and inf if the vertex is unreached.
    stats : Stats
        The method that ran, and what it cost.
    """

    def __init__(self, distances: Array, parents: Ints | None, stats: Stats) -> None:
        self.distances = distances
        self.stats = stats
        self._parents = parents

    @once_property
    def nearest_source(self) -> Ints:
        """The source at which each vertex's path starts; -1 where unreached.

        Among equally near sources it is the lowest, but a source is its own nearest.
        """
        own = np.arange(len(self.parents), dtype=np.int32)
        roots = np.where(self.parents < 0, own, self.parents)
        roots = roots_of(roots)
        # Pointer jumping also comes to rest on a cycle of 2^k vertices.
        if (self.parents[roots] >= 0).any():
            raise ValueError(_CYCLE)
        return np.where(self._reached(slice(None)), roots, np.int32(-1))

    def _reached(self, where: int | slice) -> Array:
        distances = self.distances[where]
        return distances < np.inf if self.distances.dtype.kind == "f" else distances >= 0

    def __repr__(self) -> str:
        reached = np.count_nonzero(self._reached(slice(None)))
        return (
            f"<SearchResult: {reached:,} of {len(self.distances):,} reached, {self.stats.method}>"
        )


class _NoParentsError(ValueError, AttributeError):
    """Parents were not asked for. `hasattr` and debuggers expect an AttributeError for that."""
