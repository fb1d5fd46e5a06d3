"""Connected components of edges that fit in no one memory.

Our kernels cut each batch of edges down to a spanning forest, in which every vertex points to the
least label of its component. Forests are merged in the same way, so only the vertices need fit.
"""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from .. import registry
from ..graph import Graph
from ..graph.arrow_arrays import arrow_of, numpy_of, table_of, taken
from ..graph.labels import Labels
from ..runtime import meter
from .parts import ENDS, Part, Reader, parts_of

FAN_IN = 4  # forests that one task merges
IN_FLIGHT = 8  # parts that a plain executor holds at once


def _solved(edges: pa.Table, method: str) -> tuple[Any, Any]:
    graph = Graph.from_table(edges, 0, 1, directed=True)
    return arrow_of(graph.labels), registry.solve("cc", graph, method).labels


def _as_one(tables: list[pa.Table]) -> pa.Table:
    """Ids that are numbers in one part and text in another are all text."""
    kinds = {column.type for table in tables for column in table.columns}
    if len(kinds) > 1:
        kind = pa.int64() if all(map(pa.types.is_integer, kinds)) else pa.large_string()
        tables = [table.cast(pa.schema([(name, kind) for name in ENDS])) for table in tables]
    return pa.concat_tables(tables)


def _merged(method: str, *tables: pa.Table | None) -> pa.Table | None:
    if not (present := [table for table in tables if table]):
        return None
    labels, components = _solved(_as_one(present), method)
    firsts = np.flatnonzero(np.diff(np.maximum.accumulate(components), prepend=-1))
    return pa.Table.from_arrays([labels, taken(labels, firsts[components])], ENDS)


def _reduced(method: str, tables: Iterable[pa.Table | None]) -> pa.Table | None:
    """Tables wait until they are as long as the forest, so each row is merged about twice."""
    forest, waiting = None, []
    for table in filter(None, tables):
        waiting.append(table)
        if sum(map(len, waiting)) >= len(forest or ()):
            forest, waiting = _merged(method, forest, *waiting), []
    return _merged(method, forest, *waiting) if waiting else forest


def _forest_of(method: str, read: Reader, *inputs: Any) -> pa.Table | None:
    return _reduced(method, read(*inputs))


def _here(parts: list[Part]) -> Iterator[pa.Table]:
    for done, part in enumerate(parts):
        for batch in part.read(*part.computed()):
            meter.report("streaming", done, len(parts))
            yield batch


def _on_executor(executor: Any, parts: list[Part], method: str) -> Iterator[pa.Table | None]:
    left, pending = parts[::-1], set[Any]()
    try:
        while left or pending:
            while left and len(pending) < IN_FLIGHT:
                part = left.pop()
                pending.add(executor.submit(_forest_of, method, part.read, *part.computed()))
            finished, pending = wait(pending, None, FIRST_COMPLETED)
            meter.report("streaming", len(parts) - len(left) - len(pending), len(parts))
            yield from (future.result() for future in finished)
    finally:
        for future in pending:
            future.cancel()


def _on_dask(client: Any, parts: list[Part], method: str) -> pa.Table | None:
    """A tree of tasks, of which Dask repeats those that a lost worker held."""
    from dask.delayed import delayed

    tasks = [delayed(partial(_forest_of, method, part.read))(*part.inputs) for part in parts]
    while len(tasks) > 1:
        groups = (tasks[i : i + FAN_IN] for i in range(0, len(tasks), FAN_IN))
        tasks = [delayed(_merged)(method, *group) for group in groups]
    return client.compute(tasks[0]).result() if tasks else None


def components_of(table: Any, source: Any, target: Any, executor: Any, method: str) -> pa.Table:
    parts, client = parts_of(table, source, target), getattr(executor, "_client", executor)
    if executor is None:
        forest = _reduced(method, _here(parts))
    elif hasattr(client, "scatter"):
        forest = _on_dask(client, parts, method)
    elif hasattr(executor, "submit"):
        forest = _reduced(method, _on_executor(executor, parts, method))
    else:
        raise TypeError(f"executor must be an Executor or a Dask client, not {executor!r}")
    found = _solved(forest, method) if forest else (np.empty(0, np.int64), np.empty(0, np.int32))
    return table_of({"label": found[0], "component": found[1]})


def fault_in_components(result: pa.Table, table: Any, source: Any, target: Any) -> str | None:
    """A second pass: no edge may join two components, and a plain union-find finds no more."""
    labels, components = numpy_of(result["label"]), numpy_of(result["component"])
    known, parents = Labels(labels), list(range(len(labels)))

    def root(vertex: int) -> int:
        while parents[vertex] != vertex:
            parents[vertex] = vertex = parents[parents[vertex]]
        return vertex

    for batch in _here(parts_of(table, source, target)):
        ends = [known.index(numpy_of(side.cast(result["label"].type))) for side in batch.columns]
        if (components[ends[0]] != components[ends[1]]).any():
            return "an edge joins two components"
        for first, second in zip(*(np.asarray(side).tolist() for side in ends), strict=True):
            parents[root(first)] = root(second)
    count = sum(vertex == parent for vertex, parent in enumerate(parents))
    return None if count == components.max(initial=-1) + 1 else "a component is not connected"
