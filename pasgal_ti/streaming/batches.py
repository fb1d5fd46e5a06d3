"""A batch of edges under their own ids, and how a table becomes such batches."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from ..graph.arrow_arrays import arrow_of, numpy_of, taken
from ..graph.frames import Ids, edges_of_table, find_column
from ..runtime import Array

BATCH_ROWS = 1 << 19  # Larger batches take more memory, and smaller ones more calls.


@dataclass(frozen=True)
class Batch:
    """Edges between ids as the table gives them. Each side is a list of arrays."""

    sources: Ids
    targets: Ids

    def __len__(self) -> int:
        return sum(map(len, self.sources))


Part = Callable[[], Iterator[Batch]]
"""A part yields the batches that one worker reads. It can be pickled, to be sent there."""


def ids_at(labels: Array, vertices: Array) -> Ids:
    """Return the labels of these vertices, as one side of a batch."""
    if labels.dtype.kind in "iu":
        return [labels[vertices]]
    return [taken(arrow_of(labels), vertices)]


def batches_of_table(table: Any, source: Any, target: Any) -> Iterator[Batch]:
    """Cut a table into batches, taking its ids as `Graph.from_table` does."""
    sources, targets = _plain_ids(table, source, target) or _numbered_ids(table, source, target)
    for first in range(0, len(sources), BATCH_ROWS):
        rows = slice(first, first + BATCH_ROWS)
        yield Batch([sources[rows]], [targets[rows]])


def _plain_ids(table: Any, source: Any, target: Any) -> list[Any]:
    """Return the two columns if they are ids as they stand, and otherwise an empty list.

    That spares numbering the ids twice.
    """
    if not isinstance(table, pa.RecordBatch):
        return []
    columns = [table.column(find_column(table.schema.names, key)) for key in (source, target)]
    if any(column.null_count for column in columns):
        return []
    if all(pa.types.is_integer(column.type) for column in columns):
        return [numpy_of(column) for column in columns]
    if all(column.type in (pa.string(), pa.large_string()) for column in columns):
        return [column.cast(pa.large_string()) for column in columns]
    return []


def _numbered_ids(table: Any, source: Any, target: Any) -> list[Any]:
    """Return the two columns of ids by way of `Graph.from_table`'s checks and conversions."""
    edges = edges_of_table(table, source, target, None)
    labels = edges.labels.array
    return [*ids_at(labels, edges.sources), *ids_at(labels, edges.targets)]
