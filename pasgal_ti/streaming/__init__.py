"""Connected components of a table of edges that is too large for memory.

Our kernels cut each batch of edges down to a spanning forest, in which every vertex points to the
least label of its component. Forests are merged in the same way, so only the vertices need fit.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from .. import registry
from ..graph.arrow_arrays import arrow_of, numpy_of, table_of
from ..graph.frames import edges_of_ids
from ..graph.graph import graph_of
from ..graph.labels import Labels
from ..io.tables.ids import whole_numbers_as_integers
from ..registry.tasks import as_finished, dask_of, merged_by_dask
from ..runtime import meter
from .batches import Batch, Part, batches_of_table, ids_at
from .parts import Parts, column_names, parts_of

IN_FLIGHT = 8  # More parts at once keep more workers busy, and fewer take less memory.


def _components_in(method: str, batches: list[Batch]) -> tuple[Any, Any]:
    """Return the sorted ids of these edges, and the component of each."""
    sources = [piece for batch in batches for piece in batch.sources]
    targets = [piece for batch in batches for piece in batch.targets]
    graph = graph_of(edges_of_ids(sources, targets, None), True)
    return graph.labels, registry.solve("cc", graph, method).labels


def _merged(method: str, *batches: Batch | None) -> Batch | None:
    """Return a forest with the components of these batches, or None if they have no edges."""
    present = [batch for batch in batches if batch]
    if not present:
        return None
    labels, components = _components_in(method, present)
    # Components are numbered in the order of their least vertices, so each new maximum is a root.
    highest_so_far = np.maximum.accumulate(components)
    roots = np.flatnonzero(np.diff(highest_so_far, prepend=-1))
    vertices = np.arange(len(labels))
    return Batch(sources=ids_at(labels, vertices), targets=ids_at(labels, roots[components]))


def _reduced(method: str, batches: Iterable[Batch | None]) -> Batch | None:
    """Merge a stream of batches into one forest.

    Batches wait until they are as long as the forest, so that each row is merged about twice.
    """
    forest = None
    waiting = []
    for batch in filter(None, batches):
        waiting.append(batch)
        if sum(map(len, waiting)) >= len(forest or ()):
            forest = _merged(method, forest, *waiting)
            waiting = []
    return _merged(method, forest, *waiting) if waiting else forest


def _forest_of(method: str, part: Part) -> Batch | None:
    return _reduced(method, part())


def _forest_of_partition(method: str, executor: Any, partition: Any) -> Batch | None:
    part = partial(batches_of_table, partition, 0, 1)
    if executor is None:
        return _forest_of(method, part)
    forest: Batch | None = executor.submit(_forest_of, method, part).result()
    return forest


def _read_here(parts: Parts) -> Iterator[Batch]:
    """Yield the batches of all parts in this process, and report the progress."""
    for done, part in enumerate(parts.readers):
        for batch in part():
            meter.report("streaming", done, len(parts.readers))
            yield batch


def _forests_from_executor(executor: Any, parts: Parts, method: str) -> Iterator[Batch | None]:
    calls = [partial(_forest_of, method, part) for part in parts.readers]
    for done, forest in enumerate(as_finished(executor, calls, IN_FLIGHT), 1):
        meter.report("streaming", done, len(calls))
        yield forest


def _forest_of_parts(parts: Parts, executor: Any, method: str) -> Batch | None:
    if executor is None:
        forest = _reduced(method, _read_here(parts))
    elif cluster := dask_of(executor):
        from dask.delayed import delayed

        tasks = [delayed(partial(_forest_of, method, part))() for part in parts.readers]
        forest = merged_by_dask(tasks, partial(_merged, method), cluster)
    else:
        forest = _reduced(method, _forests_from_executor(executor, parts, method))
    if forest and parts.ids_may_be_floats:  # Only all ids together show whether 2.0 is 2.
        whole_numbers_as_integers(forest.sources, forest.targets)
    return forest


def _forest_of_dask_frame(frame: Any, executor: Any, method: str) -> Batch | None:
    """Reduce all partitions in one computation, since they may share steps such as a shuffle."""
    from dask.base import get_scheduler
    from dask.delayed import delayed

    open_client = getattr(get_scheduler(), "__self__", None)  # type: ignore[no-untyped-call]
    cluster = dask_of(executor) or dask_of(open_client)
    task = delayed(partial(_forest_of_partition, method, None if cluster else executor), pure=False)
    tasks = [task(partition) for partition in frame.to_delayed()]
    forest: Batch | None = merged_by_dask(tasks, partial(_merged, method), cluster)
    return forest


def components_of(table: Any, source: Any, target: Any, executor: Any, method: str) -> pa.Table:
    """Return a table with each label of the edges, and its component."""
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be an Executor or a Dask client, not {executor!r}")
    if hasattr(table, "to_delayed"):
        ends = table[column_names(list(table.columns), source, target)]
        forest = _forest_of_dask_frame(ends, executor, method)
    else:
        forest = _forest_of_parts(parts_of(table, source, target), executor, method)
    if not forest:
        return table_of({"label": np.empty(0, np.int64), "component": np.empty(0, np.int32)})
    labels, components = _components_in(method, [forest])
    return table_of({"label": labels, "component": components})


def fault_in_components(result: pa.Table, table: Any, source: Any, target: Any) -> str | None:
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

    for batch in filter(None, _read_here(parts_of(table, source, target))):
        if pa.types.is_integer(label_type):
            whole_numbers_as_integers(batch.sources, batch.targets)
        sources, targets = vertices(batch.sources), vertices(batch.targets)
        if (components[sources] != components[targets]).any():
            return "an edge joins two components"
        for first, second in zip(sources.tolist(), targets.tolist(), strict=True):
            parents[root(first)] = root(second)
    count = sum(vertex == parent for vertex, parent in enumerate(parents))
    return None if count == components.max(initial=-1) + 1 else "a component is not connected"
