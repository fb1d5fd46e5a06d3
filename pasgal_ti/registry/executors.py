"""Sharing the parts of a job out to a `concurrent.futures` executor or a Dask client.

Dask scatters the graph itself, and we only tell it again if a worker that held it is lost. A plain
executor has no such thing, so each worker reads the graph once from a temporary file. Only a worker
on another machine, which cannot see that file, has its parts sent again with the graph.
"""

import concurrent.futures
import pickle
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..graph import Graph
from ..lazy import importing
from ..runtime import meter
from ..runtime.once import once
from .tasks import dask_of

# More parts even out the workers, and less is lost with one of them. Fewer cost less to send.
MOST_PARTS = 64

Work = Callable[[Graph, Any], Any]
Answers = Iterator[tuple[int, Any]]

# The graphs of the jobs that this process is running, by address, which its own threads share.
_own: dict[Path, Graph] = {}
# A worker process keeps the graph of its latest job here, so that it reads the file only once.
_latest: dict[Path, Graph] = {}


def require_executor(executor: Any) -> None:
    if not hasattr(executor, "submit"):
        raise TypeError(f"executor must be an Executor or a Dask client, not {executor!r}")


def share_out(executor: Any, graph: Graph, task: Work, parts: list[Any]) -> Answers:
    """Yield the number of each part and `task(graph, part)`, once each, as they finish."""
    if not parts:
        return
    if cluster := dask_of(executor):
        answers = _on_dask(cluster.client, cluster.options, graph, task, parts)
    else:
        answers = _on_executor(executor, graph, task, parts)
    for done, answer in enumerate(answers, 1):
        yield answer
        meter.report("searching", done, len(parts))


def _on_dask(
    client: Any, options: dict[str, Any], graph: Graph, task: Work, parts: list[Any]
) -> Answers:
    with importing:
        from distributed import as_completed

    left = dict(enumerate(parts))
    for retries_left in (2, 1, 0):
        shared = _share(client, options, graph)
        futures = {
            client.submit(_call, task, shared, _Opaque(part), **{**options, "pure": False}): index
            for index, part in left.items()
        }
        try:
            for future in as_completed(futures, loop=client.loop):
                try:
                    answers = future.result()
                except concurrent.futures.CancelledError:
                    # The graph's last copy was lost with a worker, so the next pass sends it again.
                    if not retries_left:
                        raise
                else:
                    del left[futures[future]]
                    yield futures[future], answers
        finally:
            client.cancel([*futures, shared])
        if not left:
            return


@dataclass(frozen=True)
class _Opaque:
    """This hides a part from Dask, which would look into a tuple for tasks and keys."""

    part: Any


def _call(task: Work, graph: Graph, wrapped: _Opaque) -> Any:
    return task(graph, wrapped.part)


def _share(client: Any, options: dict[str, Any], graph: Graph) -> Any:
    # Without workers, scattering would time out, whereas a task makes an adaptive cluster grow.
    if not client.nthreads():
        client.submit(int, **{**options, "pure": False}).result()
    workers = None if options.get("allow_other_workers") else options.get("workers")
    return client.scatter([graph], workers=workers, broadcast=True, hash=False)[0]


def _on_executor(
    executor: concurrent.futures.Executor, graph: Graph, task: Work, parts: list[Any]
) -> Answers:
    waiting = list(enumerate(parts))[::-1]
    pending: dict[concurrent.futures.Future[Any], tuple[int, Any]] = {}
    threads = isinstance(executor, concurrent.futures.ThreadPoolExecutor)
    with _published(graph, to_file=not threads) as address:
        try:
            copy = None
            while waiting or pending:
                while waiting:
                    number, part = waiting.pop()
                    future = executor.submit(_fetch_and_answer, address, copy, task, part)
                    pending[future] = number, part
                for future in concurrent.futures.wait(pending, return_when="FIRST_COMPLETED").done:
                    number, part = pending.pop(future)
                    answer = future.result()
                    if answer is None:
                        # That worker cannot see the file, so the graph goes along from now on.
                        copy = graph
                        waiting.append((number, part))
                    else:
                        yield number, answer
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def _published(graph: Graph, *, to_file: bool) -> Iterator[Path]:
    """Where workers find the graph: in `_own` in this process, in a private file elsewhere."""
    with tempfile.TemporaryDirectory(prefix="pasgal-ti-") as folder:
        address = Path(folder, uuid.uuid4().hex)
        if to_file:
            with address.open("wb") as file:
                pickle.dump(graph, file, pickle.HIGHEST_PROTOCOL)
        _own[address] = graph
        try:
            yield address
        finally:
            del _own[address]


def _fetch_and_answer(address: Path, copy: Graph | None, task: Work, part: Any) -> Any:
    """Answer a part in a worker. Return None if it can neither see the graph nor was sent it."""

    def fetch() -> Graph:
        _latest.clear()
        return copy or pickle.loads(address.read_bytes())

    graph = _own.get(address) or _latest.get(address)
    if graph is None:
        if copy is None and not address.exists():
            return None
        graph = once(_latest, address, fetch)
    return task(graph, part)
