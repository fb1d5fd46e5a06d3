"""A batch of edges under their own ids, and how a table becomes such batches."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...graph.arrow_arrays import arrow_of, taken
from ...graph.tabular.frames import Frame, Ids, Key
from ...graph.tabular.table_edges import EdgeRows, columns_of_frame, rows_of_frame
from ...io.tables.columnar import BATCH_ROWS
from ...runtime import Array


@dataclass(frozen=True)
class EdgeBatch:
    """Edges between ids as the table gives them. Each side is a list of arrays."""

    sources: Ids
    targets: Ids
    # A one-way column says N of these further edges. That closes them if any batch is of ArcGIS.
    marked_n: "EdgeBatch | None" = None
    is_of_arcgis: bool = False

    def __len__(self) -> int:
        return sum(map(len, self.sources))


Part = Callable[[], Iterator[EdgeBatch]]
"""A part yields the batches that one worker reads. It can be pickled, to be sent there."""


def ids_at(labels: Array, vertices: Array) -> Ids:
    """Return the labels of these vertices, as one side of a batch."""
    if labels.dtype.kind in "iu":
        return [labels[vertices]]
    return [taken(arrow_of(labels), vertices)]


def batch_of_rows(sources: Ids, targets: Ids, rows: EdgeRows) -> EdgeBatch:
    """Take the rows that are open. Each end of the others becomes a loop, and so stays a vertex."""
    are_open = rows.are_open()
    one_way = rows.one_way_words()
    marked_n = None
    if one_way and (marked := are_open & one_way.among(["n"])).any():
        marked_n = EdgeBatch(_where(sources, marked), _where(targets, marked))
        are_open &= ~marked
    if not are_open.all():
        ends = [*_where(sources, ~are_open), *_where(targets, ~are_open)]
        sources, targets = _where(sources, are_open) + ends, _where(targets, are_open) + ends
    return EdgeBatch(sources, targets, marked_n, bool(one_way and one_way.are_of_arcgis))


def _where(ids: Ids, chosen: Array) -> Ids:
    masks = np.split(chosen, np.cumsum([len(piece) for piece in ids[:-1]], dtype=np.int64))
    return [
        piece[mask] if isinstance(piece, np.ndarray) else piece.filter(arrow_of(mask))
        for piece, mask in zip(ids, masks, strict=False)
    ]


def batches_of_table(table: Any, source: Key, target: Key) -> Iterator[EdgeBatch]:
    """Cut a table into batches, taking its columns as `Graph.from_table` does."""
    frame = Frame(table, source, target)
    columns = columns_of_frame(frame, source, target, None)
    for first in range(0, len(frame.column(columns.source)), BATCH_ROWS):
        yield batch_of_rows(*rows_of_frame(frame, columns, slice(first, first + BATCH_ROWS)))
