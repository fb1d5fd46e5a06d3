"""More than 2^31 arcs, against a tenth as many, on a graph whose answers are known.

Each vertex is joined to the next REACH on either side of a ring. Hops are then the way round the
ring over REACH, all is one block, and every core number is the degree.
"""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pasgal_ti as pg
from pasgal_ti.graph.inner import changed, out_rows
from pasgal_ti.runtime import Array

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import CACHE, RINGS, Entry
from ..report import Table
from ..report.results import Results, markdown, number
from ..store import Log

REACH = 32
# The files are written this many vertices at a time, which bounds the memory that it takes.
BLOCK = 1 << 16


def _ring(size: int, path: Path) -> tuple[Array, Array]:
    """Return the ring's rows, with the arcs in a file so that the transpose has the memory."""
    steps = np.delete(np.arange(-REACH, REACH + 1, dtype=np.int32), REACH)
    with path.open("wb") as file:
        for first in range(0, size, BLOCK):
            rows = np.arange(first, min(first + BLOCK, size), dtype=np.int32)[:, None] + steps
            file.write(
                (rows if REACH < first < size - BLOCK - REACH else np.sort(rows % size)).data
            )
    os.sync()  # Otherwise, writing the file back would take a CPU from the first calls.
    return np.arange(size + 1) * 2 * REACH, np.memmap(path, np.int32, "r")


def _edges(size: int, folder: str) -> list[Array]:
    """Return the sources and the targets of the edges, each in a mapped file."""
    paths = Path(folder, "from"), Path(folder, "to")
    with paths[0].open("wb") as sources, paths[1].open("wb") as targets:
        for first in range(0, size, BLOCK):
            own = np.arange(first, min(first + BLOCK, size), dtype=np.int32)
            sources.write(own.repeat(REACH).data)
            targets.write(((own[:, None] + np.arange(1, REACH + 1, dtype=np.int32)) % size).data)
    os.sync()
    return [np.memmap(path, np.int32, "r") for path in paths]


def arcs(log: Log, entry: Entry) -> None:
    size = int(entry.origin.rpartition("=")[2])
    around = np.minimum(np.arange(size), size - np.arange(size))
    hops = -(-around // REACH)

    def timed(
        name: str, call: Callable[[], Any], right: Callable[[Any], Any], runs: int = 2
    ) -> Any:
        for _ in range(runs):  # The first run compiles.
            result = None  # This frees the last result before the next is made.
            started = time.perf_counter()
            result = call()
        log.add(
            problem=name,
            method="ns an arc",
            value=(time.perf_counter() - started) * 1e9 / (2 * REACH * size),
        )
        assert right(result), name
        return result

    CACHE.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=CACHE) as folder:
        rows = _ring(size, Path(folder, "targets"))
        graph = timed(
            "from_csr",
            lambda: pg.Graph.from_csr(*rows, directed=False, copy=False),
            lambda g: g.num_edges == REACH * size,
        )
        timed("bfs", lambda: pg.bfs(graph, 0), lambda r: np.array_equal(r.distances, hops))
        timed("sssp", lambda: pg.sssp(graph, 0), lambda r: np.array_equal(r.distances, hops))
        timed("cc", lambda: pg.cc(graph), lambda r: r.count == 1)
        timed(
            "bcc", lambda: pg.bcc(graph), lambda r: r.count == 1 and not len(r.articulation_points)
        )
        timed("kcore", lambda: pg.kcore(graph), lambda r: (r.core_numbers == 2 * REACH).all())

        def is_the_same(other: pg.Graph) -> bool:
            theirs = out_rows(other)
            step = 1 << 24
            blocks = (slice(first, first + step) for first in range(0, len(rows[1]), step))
            return np.array_equal(theirs.offsets, rows[0]) and all(
                np.array_equal(theirs.targets[b], rows[1][b]) for b in blocks
            )

        timed("transpose", lambda: changed(graph, directed=True).reverse(), is_the_same)
        directed = changed(graph, directed=True)
        timed("scc", partial(pg.scc, directed), lambda r: r.count == 1)
        del directed
        build = partial(pg.Graph.from_edges, *_edges(size, folder), directed=False)
        timed("from_edges", build, is_the_same)


def _jobs(request: Request) -> Iterator[Job]:
    return on_each("wide", RINGS, arcs)


def _table(results: Results) -> str:
    graphs = results.graphs(experiment="wide")
    rows = (
        [problem, *(number(results.get("value", "wide", graph=g, problem=problem)) for g in graphs)]
        for problem in results.distinct("problem", "wide")
    )
    return markdown(["call", *graphs], rows)


EXPERIMENTS = [Experiment("wide", _jobs, [Table("wide", "Times in nanoseconds an arc.", _table)])]
