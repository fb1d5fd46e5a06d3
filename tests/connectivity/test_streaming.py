"""Components of tables that are read in parts, here and on a cluster that loses a worker."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import dask.dataframe as dd
import numpy as np
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster
from pyarrow import csv
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.connectivity.streaming import batches, parts

from ..conftest import LOCAL
from ..oracles import by_first


@pytest.fixture(params=["numbers", "text"])
def edges(request, tmp_path, monkeypatch):
    for module in (batches, parts):
        monkeypatch.setattr(module, "BATCH_ROWS", 200)
    ends = np.random.default_rng(0).integers(-900, 2000, (2, 1800))
    table = pa.table(
        list(ends if request.param == "numbers" else np.char.add("v", ends.astype(str))),
        ["Source", "target"],
    )
    for i in range(6):
        pq.write_table(table.slice(300 * i, 300), tmp_path / f"{i}.parquet", row_group_size=100)
    csv.write_csv(table, tmp_path / "all.csv")
    graph = pg.Graph.from_table(table)
    labels = by_first(csgraph.connected_components(graph.to_scipy(), directed=False)[1])
    return table, {"label": graph.labels.tolist(), "component": labels}


def test_every_kind_of_input(edges, tmp_path, threads):
    (table, expected), files = edges, sorted(tmp_path.glob("*.parquet"))
    frame, dataset = dd.from_pandas(table.to_pandas(), 4), ds.dataset(files)
    kept = dataset.filter(ds.field("target").is_valid())
    with ThreadPoolExecutor(2) as pool:
        for given in (
            table,
            files,
            tmp_path,
            tmp_path / "*.parquet",
            tmp_path / "all.csv",
            frame,
            dataset,
            kept,
        ):
            assert (
                pg.cc_of_table(given, executor=pool if threads == 2 else None).to_pydict()
                == expected
            )


def test_ids_that_only_look_like_numbers(tmp_path):
    (tmp_path / "a.csv").write_text("source,target\n7,8\n")
    (tmp_path / "b.csv").write_text("\n source; target\n007;9\n  \n;\n8; x\n", "utf-16")
    assert pg.cc_of_table(tmp_path).to_pydict() == {
        "label": ["007", "7", "8", "9", "x"],
        "component": [0, 1, 1, 0, 1],
    }
    (tmp_path / "c.csv").write_text("source,target\n1,\n")
    with pytest.raises(ValueError, match="line 2: an id is missing"):
        pg.cc_of_table(tmp_path)
    with pytest.raises(ValueError, match="no column 'from'"):
        pg.cc_of_table(tmp_path, "from")


@pytest.mark.skipif(sys.platform != "linux", reason="the limit counts mapped memory only there")
@pytest.mark.parametrize("edges", ["numbers"], indirect=True)
def test_under_a_memory_cap(edges, tmp_path):
    script = (
        "import resource; resource.setrlimit(resource.RLIMIT_DATA, (9 << 28, 9 << 28));"
        "import sys, pasgal_ti as pg; print(pg.cc_of_table(sys.argv[1]).to_pydict())"
    )
    one_cpu = partial(os.sched_setaffinity, 0, [min(os.sched_getaffinity(0))])
    command = [sys.executable, "-c", script, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=one_cpu, timeout=100)
    assert done.stdout == f"{edges[1]}\n", done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("edges", ["numbers"], indirect=True)
def test_a_worker_is_killed_midway(edges, tmp_path):
    graph = pg.generate("road,n=2000")
    calls = [
        (lambda client: pg.cc_of_table(tmp_path, executor=client).to_pydict(), edges[1]),
        (
            lambda client: pg.betweenness(graph, executor=client).scores,
            pytest.approx(pg.betweenness(graph).scores),
        ),
    ]
    with (
        LocalCluster(2, threads_per_worker=1, silence_logs=50, **LOCAL) as cluster,
        Client(cluster) as client,
    ):
        for call, expected in calls:
            client.wait_for_workers(2)
            pids, over, killed = client.run(os.getpid), threading.Event(), []

            def kill_a_holder(pids=pids, over=over, killed=killed):
                while not over.wait(0.005) and not killed:
                    for task in list(cluster.scheduler.tasks.values()):
                        if task.run_spec and task.who_has and not killed:
                            killed.append(next(iter(task.who_has)).address)
                            os.kill(pids[killed[0]], signal.SIGKILL)

            (killer := threading.Thread(target=kill_a_holder)).start()
            try:
                assert call(client) == expected
            finally:
                over.set()
                killer.join()
            assert killed
