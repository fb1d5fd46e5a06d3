"""Connected components of a table of edges that is too large for memory.

Our kernels cut each batch of edges down to a spanning forest, in which every vertex points to the
least label of its component. Forests are merged in the same way, so only the vertices need fit.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...graph.arrow_arrays import table_of
from ...graph.labels import Labels
from ...io.options import Options
from ...io.tables.ids import refuse_stray_ids, whole_numbers_as_integers
from ...lazy import importing
from ...registry.tasks import as_finished, dask_of, merged_by_dask
from ...runtime import meter
from .batches import EdgeBatch, batches_of_table
from .forests import components_in, forest_of, merged, reduced
from .parts import TableParts, needed_columns, parts_of, read_here
from .verify import fault_in_components

__all__ = ["components_of", "fault_in_components"]

IN_FLIGHT = 8  # More parts at once keep more workers busy, and fewer take less memory.


def _forest_of_partition(method: str, executor: Any, partition: Any) -> EdgeBatch | None:
    part = partial(batches_of_table, partition, *partition.columns[:2])
    if executor is None:
        return forest_of(method, part)
    forest: EdgeBatch | None = executor.submit(forest_of, method, part).result()
    return forest


def _forests_from_executor(
    executor: Any, parts: TableParts, method: str
) -> Iterator[EdgeBatch | None]:
    calls = [partial(forest_of, method, part) for part in parts.readers]
    for done, forest in enumerate(as_finished(executor, calls, IN_FLIGHT), 1):
        meter.report("streaming", done, len(calls))
        yield forest


def _forest_of_parts(parts: TableParts, executor: Any, method: str) -> EdgeBatch | None:
    if executor is None:
        forest = reduced(method, read_here(parts))
    elif cluster := dask_of(executor):
        with importing:
            from dask.delayed import delayed

        tasks = [delayed(partial(forest_of, method, part))() for part in parts.readers]
        forest = merged_by_dask(tasks, partial(merged, method), cluster)
    else:
        forest = reduced(method, _forests_from_executor(executor, parts, method))
    return forest


def _forest_of_dask_frame(frame: Any, executor: Any, method: str) -> EdgeBatch | None:
    """Reduce all partitions in one computation, since they may share steps such as a shuffle."""
    with importing:
        from dask.base import get_scheduler
        from dask.delayed import delayed

    open_client = getattr(get_scheduler(), "__self__", None)  # type: ignore[no-untyped-call]
    cluster = dask_of(executor) or dask_of(open_client)
    task = delayed(partial(_forest_of_partition, method, None if cluster else executor), pure=False)
    tasks = [task(partition) for partition in frame.to_delayed()]
    forest: EdgeBatch | None = merged_by_dask(tasks, partial(merged, method), cluster)
    return forest


def components_of(
    table: Any, source: Any, target: Any, executor: Any, method: str, options: Options
) -> pa.Table:
    """Return a table with each label of the edges, and its component."""
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be an Executor or a Dask client, not {executor!r}")
    ids_are_written = False
    if hasattr(table, "to_delayed"):
        needed = table[needed_columns(table._meta, source, target)]
        forest = _forest_of_dask_frame(needed, executor, method)
    else:
        parts = parts_of(table, source, target, options)
        ids_are_written = parts.ids_are_written
        forest = _forest_of_parts(parts, executor, method)
    if not forest:
        return table_of({"label": np.empty(0, np.int64), "component": np.empty(0, np.int32)})
    forests = [forest, forest.marked_n] if forest.marked_n and not forest.is_of_arcgis else [forest]
    if ids_are_written:  # Only all ids together show whether 2.0 is 2, or NULL a name.
        whole_numbers_as_integers(*(side for own in forests for side in (own.sources, own.targets)))
    labels, components = components_in(method, forests)
    if ids_are_written and options.stray_ids is None:
        refuse_stray_ids(Labels(labels))
    return table_of({"label": labels, "component": components})
