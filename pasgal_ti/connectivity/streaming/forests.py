"""Cutting batches of edges down to spanning forests, and merging those."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ... import registry
from ...graph.inner import graph_of
from ...graph.tabular.numbering import edges_of_ids
from .batches import EdgeBatch, Part, ids_at


def components_in(method: str, batches: list[EdgeBatch]) -> tuple[Any, Any]:
    """Return the sorted ids of these edges, and the component of each."""
    sources = [piece for batch in batches for piece in batch.sources]
    targets = [piece for batch in batches for piece in batch.targets]
    graph = graph_of(edges_of_ids(sources, targets, None), True)
    return graph.labels, registry.solve("cc", graph, method).labels


def merged(method: str, *batches: EdgeBatch | None) -> EdgeBatch | None:
    """Return a forest with the components of these batches, or None if they have no edges."""
    present = [batch for batch in batches if batch]
    if not present:
        return None
    labels, components = components_in(method, present)
    # Components are numbered in the order of their least vertices, so each new maximum is a root.
    highest_so_far = np.maximum.accumulate(components)
    roots = np.flatnonzero(np.diff(highest_so_far, prepend=-1))
    vertices = np.arange(len(labels))
    return EdgeBatch(
        sources=ids_at(labels, vertices),
        targets=ids_at(labels, roots[components]),
        marked_n=merged(method, *(batch.marked_n for batch in present)),
        is_of_arcgis=any(batch.is_of_arcgis for batch in present),
    )


def reduced(method: str, batches: Iterable[EdgeBatch | None]) -> EdgeBatch | None:
    """Merge a stream of batches into one forest.

    Batches wait until they are as long as the forest, so that each row is merged about twice.
    """
    forest = None
    waiting = []
    for batch in filter(None, batches):
        waiting.append(batch)
        if sum(map(len, waiting)) >= len(forest or ()):
            forest = merged(method, forest, *waiting)
            waiting = []
    return merged(method, forest, *waiting) if waiting else forest


def forest_of(method: str, part: Part) -> EdgeBatch | None:
    return reduced(method, part())
