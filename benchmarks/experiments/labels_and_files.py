"""Labels, reordering, street files and streamed components."""

import lzma
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array

import pasgal_ti as pg
from pasgal_ti.search.arguments import central_vertices

from ..experiment import Experiment, Job, Request, on_each
from ..graphs import DATA, SEED, STREETS, SUITE, Entry
from ..report.times import times_table
from ..store import Log
from ..timing import medians

# The cap is set as by `ulimit -d`.
MEMORY_CAP = 2 << 30

_STREAMED = """
import resource, sys, time
resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[2]),) * 2)
import pasgal_ti as pg
started = time.perf_counter()
table = pg.cc_of_table(sys.argv[1])
assert table["component"].to_pylist() == [label % 7 for label in table["label"].to_pylist()]
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
print(time.perf_counter() - started, 1024 * int(peak))
"""


def _printed(script: str, *arguments: Any) -> list[float]:
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(
        command, env=os.environ | {"TI_SKIP_VERSION_CHECK": "ON"}, check=True, capture_output=True
    )
    return list(map(float, done.stdout.splitlines()[-1].split()))


def labels(log: Log, entry: Entry) -> None:
    import pandas as pd

    random = np.random.default_rng(SEED)
    numbers = random.choice(10**12, 500_000, replace=False)
    ends = random.integers(0, 500_000, (2, 3_000_000))
    for kind, ids in (
        ("numbers", numbers),
        ("text", np.char.add("n", numbers.astype(str)).astype(object)),
    ):
        frame = pd.DataFrame({"source": ids[ends[0]], "target": ids[ends[1]]})

        def by_hand(frame: Any = frame) -> Any:
            codes, names = pd.factorize(pd.concat([frame["source"], frame["target"]]))
            return coo_array(
                (np.ones(len(frame), bool), np.split(codes, 2)), (len(names),) * 2
            ).tocsr()

        log.add_times(
            f"from_table, {kind}",
            medians({"ours": partial(pg.Graph.from_table, frame), "pandas": by_hand}, None, 3),
        )
        graph = pg.Graph.from_table(frame)
        wanted = frame["source"][:1_000_000]
        calls = {
            "ours": partial(graph.index, wanted),
            "pandas": partial(pd.Index(graph.labels).get_indexer, wanted),
        }
        log.add_times(f"index, {kind}", medians(calls, np.array_equal, 3))


def reordering(log: Log, entry: Entry) -> None:
    graph = entry.load().to_undirected()
    local = graph.reordered()
    source = int(central_vertices(graph, 1, SEED)[0])
    log.add_times("reordered", medians({"ours": graph.reordered}, None, 3))
    for search in (pg.bfs, pg.sssp):
        calls = {
            "reordered": partial(search, local, local.index(source)),
            "as given": partial(search, graph, source),
        }
        log.add_times(
            search.__name__,
            medians(calls, lambda a, b: a.distances.max() == b.distances.max()),
        )


def streets(log: Log, entry: Entry) -> None:
    import networkx as nx

    log.add_times(
        "read .osm.pbf",
        medians(
            {"ours": partial(pg.read, DATA.with_name("streets") / "porto-alegre.osm.pbf")}, None
        ),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "g.graphml")
        path.write_bytes(lzma.decompress(Path(entry.origin).read_bytes()))
        log.add_times(
            "read GraphML",
            medians(
                {"ours": partial(pg.read, path), "networkx": partial(nx.read_graphml, path)}, None
            ),
        )
        G = nx.read_graphml(path, int, force_multigraph=True)
    for *_, data in G.edges(data=True):
        data["length"] = float(data["length"])

    def ours(call: Any, **keywords: Any) -> Any:
        G.__networkx_cache__.clear()
        return call(G, backend="pasgal_ti", **keywords)

    sample = list(G)[:: len(G) // 40]
    reverse = G.reverse()
    for name, own, theirs in (
        (
            "closeness",
            partial(ours, nx.closeness_centrality, distance="length"),
            lambda: [
                nx.single_source_dijkstra_path_length(reverse, v, weight="length") for v in sample
            ],
        ),
        (
            "betweenness",
            partial(ours, nx.betweenness_centrality, weight="length"),
            partial(nx.betweenness_centrality, G, len(sample), weight="length", seed=SEED),
        ),
    ):
        seconds = medians({"ours": own, "networkx": theirs}, None, 2)
        log.add_times(
            f"{name} by the backend",
            seconds | {"networkx": seconds["networkx"] * len(G) / len(sample)},
        )


def streaming(log: Log, entry: Entry) -> None:
    """Stream Parquet files of five times the memory cap, with a million ids in 7 components."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    random = np.random.default_rng(SEED)
    with tempfile.TemporaryDirectory() as folder:
        # Each file has 2^23 edges, which take 2^27 bytes.
        for i in range(5 * MEMORY_CAP >> 27):
            ends = 7 * random.integers(0, 10**6 // 7, (2, 1 << 23)) + random.integers(0, 7, 1 << 23)
            pq.write_table(
                pa.table(list(ends), ["source", "target"]),
                f"{folder}/{i}.parquet",
                compression="none",
                use_dictionary=False,
            )
        seconds, peak = _printed(_STREAMED, folder, MEMORY_CAP)
        log.add(problem="cc_of_table", method="ours", seconds=seconds)
        log.add(problem="MiB", method="cap", value=MEMORY_CAP / 2**20)
        log.add(problem="MiB", method="at most in memory", value=peak / 2**20)
        log.add(
            problem="MiB",
            method="in the files",
            value=sum(p.stat().st_size for p in Path(folder).iterdir()) / 2**20,
        )


def _jobs(request: Request) -> Iterator[Job]:
    yield from on_each("labels", [Entry("3 million edges", "", "gen:")], labels)
    yield from on_each("reordering", [SUITE[3]], reordering)
    yield from on_each("streets", [STREETS], streets)
    yield from on_each("streaming", [Entry("671 million edges", "", "gen:")], streaming)


_LABELS = "labels", "reordering", "streets", "streaming"
EXPERIMENTS = [Experiment("conveniences", _jobs, [times_table("conveniences", prefixed=_LABELS)])]
