"""Reading, building, small calls, Ctrl-C and the NetworkX backend."""

import os
import signal
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from scipy.sparse import coo_array, csgraph

import pasgal_ti as pg
from pasgal_ti import registry
from pasgal_ti.comparison.trial import Trial
from pasgal_ti.graph.inner import assemble, out_rows

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import CITIES, SEED, Entry
from ..report import Table
from ..report.results import Results, markdown, number
from ..store import Log
from ..timing import OURS, Plan, medians, parameters_for, run_trials, view_for, with_peak


def _same_arcs(graph: pg.Graph, other: Any) -> bool:
    if isinstance(other, pg.Graph):
        offsets, targets = out_rows(other).offsets, out_rows(other).targets
    else:
        offsets, targets = other.indptr, other.indices
    rows = out_rows(graph)
    return np.array_equal(rows.offsets, offsets) and np.array_equal(rows.targets, targets)


def _tocsr(sources: Any, targets: Any) -> Any:
    size = int(max(sources.max(), targets.max())) + 1
    return coo_array((np.ones(len(sources), bool), (sources, targets)), shape=(size, size)).tocsr()


def reading(log: Log, lines: int) -> None:
    """Time reading a tab-separated list of random edges, with ten for each vertex."""
    size = lines // 10
    random = np.random.default_rng(SEED)
    sources = random.permutation(lines).astype(np.int32) % size
    targets = (sources + random.integers(1, size, lines, np.int32)) % size
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        style = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t")
        pyarrow.csv.write_csv(pa.table({"u": sources, "v": targets}), path, style)
        pg.generate("road,n=10000,weights=none")  # These two calls compile the kernels.
        pg.Graph.from_table({"source": sources[: 1 << 20], "target": targets[: 1 << 20]})
        pa.default_memory_pool().release_unused()
        graph, _, peak = with_peak(partial(pg.read, path))
        log.add(problem="read", method="peak", value=peak / lines)
        log.add(problem="read", method="lines", value=lines)

        def by_hand() -> Any:
            table = pyarrow.csv.read_csv(
                path,
                pyarrow.csv.ReadOptions(column_names=["u", "v"]),
                pyarrow.csv.ParseOptions(delimiter="\t"),
                pyarrow.csv.ConvertOptions(column_types={"u": pa.int32(), "v": pa.int32()}),
            )
            return _tocsr(table["u"].to_numpy(), table["v"].to_numpy())

        log.add_times(
            "read", medians({"ours": partial(pg.read, path), "scipy": by_hand}, _same_arcs, 3)
        )
        calls = {
            "validate": lambda: pg.Graph.from_csr(
                out_rows(graph).offsets, out_rows(graph).targets, copy=False
            )
        }
        for suffix in ("arrow", "bin"):
            pg.write(graph, path.with_suffix(f".{suffix}"))
            calls[suffix] = partial(pg.read, path.with_suffix(f".{suffix}"))
        log.add_times("open", medians(calls, _same_arcs))


def building(log: Log, entry: Entry) -> None:
    graph = entry.load()
    matrix = graph.to_scipy().astype(bool)
    transposes = {
        "ours": lambda: assemble(out_rows(graph), None, True).reverse(),
        "scipy": matrix.T.tocsr,
    }
    log.add_times("transpose", medians(transposes, _same_arcs))
    order = np.random.default_rng(SEED).permutation(graph.num_edges)
    for problem, ends in (
        ("sorted edges", graph.edges()),
        ("shuffled edges", [e[order] for e in graph.edges()]),
    ):
        calls = {"ours": partial(pg.Graph.from_edges, *ends), "scipy": partial(_tocsr, *ends)}
        log.add_times(problem, medians(calls, _same_arcs, 3))


def small_calls(log: Log) -> None:
    graph = pg.generate("road,n=1000")
    for problem in OURS:
        [parameters] = parameters_for(problem, graph, 1)
        log.add_times(
            problem,
            medians({"auto": partial(registry.solve, problem, graph, **parameters)}, None, 200),
        )
    tiny = pg.generate("road,n=10")
    matrix = tiny.to_scipy().astype(float)
    calls: dict[str, Any] = {
        "auto": lambda: [pg.sssp(tiny, 0).distances for _ in range(1000)],
        "scipy": lambda: [csgraph.dijkstra(matrix, indices=0) for _ in range(1000)],
    }
    log.add_times("1,000 × sssp of ten vertices", medians(calls, np.array_equal, 21))


def one_cpu(log: Log, entry: Entry, plan: Plan) -> None:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    pg.set_num_threads(2)
    graph = entry.load()
    for problem, method in OURS.items():
        trials = [Trial(problem, method, graph, {}, None, threads=k) for k in (1, 2)]
        run_trials(log, trials, parameters_for(problem, graph, 1), plan, ["1", "2"])


def interruptions(log: Log, entry: Entry) -> None:
    """Measure the longest that each method keeps Python, and so Ctrl-C, waiting."""
    graph = entry.load()
    ticks = [0.0]
    signal.signal(signal.SIGALRM, lambda *_: ticks.append(time.perf_counter()))
    for problem, method in OURS.items():
        view = view_for(problem, graph) or graph
        call = partial(registry.solve, problem, view, method, **parameters_for(problem, view, 1)[0])
        call()
        ticks[:] = [time.perf_counter()]
        signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
        call()
        signal.setitimer(signal.ITIMER_REAL, 0)
        log.add(
            problem=problem, method=method, seconds=np.diff([*ticks, time.perf_counter()]).max()
        )


def backend(log: Log, entry: Entry) -> None:
    import networkx as nx

    nx.config.warnings_to_ignore.add("cache")
    G = entry.load().to_networkx()
    start = next(iter(G))

    def call(name: str, arguments: tuple[Any, ...], backend: str, convert: bool = False) -> Any:
        if convert:
            G.__networkx_cache__.clear()
        result = getattr(nx, name)(G, *arguments, backend=backend)
        return list(result) if isinstance(result, Iterator) else result

    for name, arguments in (
        ("single_source_shortest_path_length", (start,)),
        ("single_source_dijkstra_path_length", (start,)),
        ("connected_components", ()),
        ("articulation_points", ()),
        ("core_number", ()),
    ):
        calls = {
            "networkx": partial(call, name, arguments, "networkx"),
            "converting": partial(call, name, arguments, "pasgal_ti", True),
            "cached": partial(call, name, arguments, "pasgal_ti"),
        }
        log.add_times(
            name,
            medians(
                calls, lambda a, b: a == b or (isinstance(a, list) and sorted(a) == sorted(b)), 3
            ),
        )


def _jobs(request: Request) -> Iterator[Job]:
    yield Job("small", None, small_calls)
    yield from on_each("one CPU", request.few[:1], one_cpu, request.plan)
    yield from on_each("Ctrl-C", request.few[-2:], interruptions)
    built = [entry for entry in request.entries if entry.name in ("road", "k-NN", "REC")]
    yield from on_each("building", built, building)
    for millions in (3, 30):
        lines = Entry(f"{millions} million lines", "", "gen:")
        yield Job("reading", lines, reading, (millions * 10**6,))
    yield from on_each("backend", CITIES[-1:], backend)


def _table(results: Results) -> str:
    def rows() -> Iterator[list[str]]:
        for experiment in ("reading", "building", "backend", "small", "Ctrl-C"):
            for graph in results.graphs(experiment=experiment):
                for problem in results.distinct("problem", experiment, graph=graph):
                    cells = [
                        f"{row['method']} {number(1e3 * float(row['seconds']))} ms"
                        if row["seconds"]
                        else f"peak {float(row['value']):.0f} B an edge"
                        for row in results.where(experiment, graph=graph, problem=problem)
                        if row["method"] != "lines"
                    ]
                    yield [experiment, graph, problem, ", ".join(cells)]
        for problem in results.distinct("problem", "one CPU"):
            one, two = (results.get("seconds", "one CPU", problem=problem, setting=k) for k in "12")
            yield [
                "one CPU",
                results.graphs(experiment="one CPU")[0],
                problem,
                f"two workers take {number(two / one)}× one's time",
            ]

    return markdown(["what", "on", "call", "result"], rows())


EXPERIMENTS = [
    Experiment(
        "practical",
        _jobs,
        [Table("practical", "Times in milliseconds (ms), and memory in bytes (B).", _table)],
    )
]
