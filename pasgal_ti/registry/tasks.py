"""Running tasks that share no graph on a `concurrent.futures` executor or a Dask client."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, NamedTuple

from ..lazy import importing

# A task merges this many answers. More take more memory, and give the tree of tasks fewer levels.
FAN_IN = 4


class Cluster(NamedTuple):
    """A Dask client, and the options such as `workers` that were given to its `get_executor`."""

    client: Any
    options: dict[str, Any]


def dask_of(executor: Any) -> Cluster | None:
    """The cluster behind a Dask client, or behind what its `get_executor` returns."""
    client = getattr(executor, "_client", executor)
    return Cluster(client, getattr(executor, "_kwargs", {})) if hasattr(client, "scatter") else None


def as_finished(executor: Executor, calls: Sequence[Callable[[], Any]], most: int) -> Iterator[Any]:
    """Yield each call's answer. At most `most` run or wait at once, so answers do not pile up."""
    waiting = list(reversed(calls))
    pending: set[Future[Any]] = set()
    try:
        while waiting or pending:
            while waiting and len(pending) < most:
                pending.add(executor.submit(waiting.pop()))
            finished, pending = wait(pending, None, FIRST_COMPLETED)
            yield from (future.result() for future in finished)
    finally:
        for future in pending:
            future.cancel()


def merged_by_dask(tasks: list[Any], merge: Callable[..., Any], cluster: Cluster | None) -> Any:
    """Merge delayed values in a tree of tasks, of which Dask repeats those of a lost worker."""
    with importing:
        from dask.delayed import delayed

    if not tasks:
        return None
    while len(tasks) > 1:
        groups = (tasks[first : first + FAN_IN] for first in range(0, len(tasks), FAN_IN))
        tasks = [delayed(merge)(*group) for group in groups]
    if cluster is None:
        return tasks[0].compute(scheduler="threads")
    options = {name: value for name, value in cluster.options.items() if name != "pure"}
    return cluster.client.compute(tasks[0], **options).result()
