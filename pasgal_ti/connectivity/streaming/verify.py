"""Checking streamed components by a second pass over the edges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import arrow_of, numpy_of
from ...graph.labels import Labels
from ...io.options import Options
from ...io.tables.ids import whole_numbers_as_integers
from .batches import EdgeBatch
from .parts import TableParts, parts_of, read_here


def _open_edges(parts: TableParts) -> Iterator[EdgeBatch]:
    marked_n = []
    is_of_arcgis = False
    for batch in filter(None, read_here(parts)):
        marked_n.append(batch.marked_n)
        is_of_arcgis |= batch.is_of_arcgis
        yield batch
    if not is_of_arcgis:
        yield from filter(None, marked_n)


def fault_in_components(
    result: pa.Table, table: Any, source: Any, target: Any, options: Options
) -> str | None:
    """Read the edges again, and say what is wrong with their components, or return None.

    No edge may join two components, and a plain union-find must find no more of them.
    """
    labels, components = numpy_of(result["label"]), numpy_of(result["component"])
    known = Labels(labels)
    parents = list(range(len(labels)))
    label_type = result["label"].type

    def root(vertex: int) -> int:
        while parents[vertex] != vertex:
            grandparent = parents[parents[vertex]]
            parents[vertex] = grandparent
            vertex = grandparent
        return vertex

    def vertices(ids: list[Any]) -> Any:
        pieces = [arrow_of(piece).cast(label_type) for piece in ids]
        return np.asarray(known.index(numpy_of(pa.chunked_array(pieces, label_type))))

    for batch in _open_edges(parts_of(table, source, target, options)):
        if pa.types.is_integer(label_type):
            whole_numbers_as_integers(batch.sources, batch.targets)
        sources, targets = vertices(batch.sources), vertices(batch.targets)
        if (components[sources] != components[targets]).any():
            return "an edge joins two components"
        for first, second in zip(sources.tolist(), targets.tolist(), strict=True):
            parents[root(first)] = root(second)
    count = sum(vertex == parent for vertex, parent in enumerate(parents))
    return None if count == components.max(initial=-1) + 1 else "a component is not connected"
