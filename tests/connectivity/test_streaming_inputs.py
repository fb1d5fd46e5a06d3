"""`cc_of_table` takes what `read` and `from_table` take, and runs where it is told to."""

import gzip
import pickle
from concurrent.futures import ThreadPoolExecutor

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from distributed import Client, LocalCluster, get_task_stream

import pasgal_ti as pg
from pasgal_ti.connectivity.streaming.verify import fault_in_components
from pasgal_ti.io.options import Options
from pasgal_ti.runtime import memory

from ..conftest import LOCAL

PAIRS = pd.DataFrame({"source": np.arange(0, 64, 2), "target": np.arange(1, 64, 2)})
OF_PAIRS = {vertex: vertex // 2 for vertex in range(64)}


def components(*arguments, **options):
    return dict(zip(*pg.cc_of_table(*arguments, **options).to_pydict().values(), strict=True))


class Pickling(ThreadPoolExecutor):
    """It sends tasks as a pool of processes does."""

    def submit(self, *task):
        return super().submit(*pickle.loads(pickle.dumps(task)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("source,target\n1,2.0\n2,3.0\n", {1: 0, 2: 0, 3: 0}),
        ("source,target\n1,2.0\n2,x\n", {"1": 0, "2": 1, "2.0": 0, "x": 1}),
        ("-1,2\n3,4\n", {-1: 0, 2: 0, 3: 1, 4: 1}),
        ("# a comment\n1 2 0.5\n3 2 0.5\n", {1: 0, 2: 0, 3: 0}),
        ("id,from,to\n9,a,b\n", {"a": 0, "b": 0}),
        ("% bip unweighted\n1 2\n2 1\n", {"L1": 0, "L2": 1, "R1": 1, "R2": 0}),
        ("source,target\n", {}),
        ("u,v,oneway\n1,2,Y\n2,3,N\n", {1: 0, 2: 0, 3: 0}),
    ],
)
def test_text_is_read_as_by_read(text, expected, tmp_path):
    (path := tmp_path / "a.csv").write_text(text)
    assert components(path) == expected
    assert pg.read(path).labels.tolist() == list(expected)
    assert fault_in_components(pg.cc_of_table(path), path, "source", "target", Options()) is None


def test_columns_by_position(tmp_path):
    (path := tmp_path / "a.csv").write_text("-1,2\n3,4\n")
    assert components(path, 0, 1) == {-1: 0, 2: 0, 3: 1, 4: 1}
    path.write_text("caller,callee\nAnn Lee,Bob Ray\nCy Young,Bob Ray\n")
    with pytest.raises(pg.GraphFormatError, match="header=True"):
        components(path, 0, 1)
    assert components(path, header=True) == {"Ann Lee": 0, "Bob Ray": 0, "Cy Young": 0}
    assert len(components(path, header=False)) == 5


@pytest.mark.parametrize(
    "text",
    [
        "source,target,cost,reverse_cost\n1,2,1,-1\n2,3,-1,-1\n3,4,-1,2.5\n",
        "source,target,weight\n1,2,1\n2,3,inf\n3,4,2\n",
        "source,target,oneway\n1,2,\n2,3,N\n3,4,FT\n",
    ],
)
def test_a_closed_row_joins_nothing(text, tmp_path, monkeypatch):
    monkeypatch.setattr("pasgal_ti.connectivity.streaming.batches.BATCH_ROWS", 1)
    (path := tmp_path / "a.csv").write_text(text)
    frame = pd.read_csv(path)
    frame.to_parquet(tmp_path / "a.parquet", row_group_size=1)
    tables = path, tmp_path / "a.parquet", frame, ds.dataset(tmp_path / "a.parquet")
    for table in (*tables, dd.from_pandas(frame, 3)):
        assert components(table) == {1: 0, 2: 0, 3: 1, 4: 1}
    assert fault_in_components(pg.cc_of_table(path), path, "source", "target", Options()) is None


def test_what_read_refuses_is_refused(tmp_path):
    for text, cause in (("4 2\n1 2\n3 4\n", "header="), ("1,2\n2,NULL\n", "stray_ids=")):
        (path := tmp_path / "a.csv").write_text(text)
        with pytest.raises(pg.GraphFormatError, match=cause):
            components(path)
    assert components(path, stray_ids="skip") == {1: 0, 2: 0}


def test_another_format_is_not_taken_for_edges(tmp_path):
    (path := tmp_path / "a.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n"
    )
    with pytest.raises(pg.GraphFormatError, match="its format is mtx"):
        pg.cc_of_table(path)


def test_a_file_may_unpack_to_more_than_memory(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 1000))
    monkeypatch.setattr(memory, "available", lambda: 1000)
    assert components(path) == {1: 0, 2: 0}


def test_ids_are_those_of_from_table(tmp_path):
    for name, ids in (("a", pa.array([2**63, 1], pa.uint64())), ("b", pa.array([1, 2]))):
        pq.write_table(pa.table({"source": ids[:1], "target": ids[1:]}), tmp_path / name)
    assert components(tmp_path) == {1: 0, 2: 0, 2**63: 0}
    words = pl.DataFrame({"source": ["b", "c"], "target": ["a", "d"]}).cast(pl.Categorical)
    assert components(words) == {"a": 0, "b": 0, "c": 1, "d": 1}
    assert components({"source": [1.0], "target": [2]}) == {1: 0, 2: 0}


def test_a_filtered_dataset_on_an_executor(tmp_path):
    table = pa.table({"source": [1, 2, 3], "target": [2, 3, 4], "year": [1, 0, 1]})
    ds.write_dataset(
        table, tmp_path, format="parquet", partitioning=["year"], partitioning_flavor="hive"
    )
    with Pickling(2) as pool:
        for dataset in (ds.dataset(tmp_path, partitioning="hive"), ds.dataset(table)):
            kept = dataset.filter(ds.field("year") == 1)
            assert components(kept, executor=pool) == {1: 0, 2: 0, 3: 1, 4: 1}


def test_a_shuffled_frame_is_computed_once():
    computed = []

    def partition(number):
        computed.append(number)
        return PAIRS[4 * number : 4 * number + 4]

    partitions = [dask.delayed(partition)(number) for number in range(8)]
    frame = dd.from_delayed(partitions, meta=PAIRS[:0]).shuffle("source", shuffle_method="tasks")
    with Pickling(2) as pool:
        for executor in (None, pool):
            computed.clear()
            assert components(frame, executor=executor) == OF_PAIRS
            assert sorted(computed) == list(range(8))


@pytest.mark.slow
def test_on_a_cluster(tmp_path):
    for number in range(8):
        PAIRS[4 * number : 4 * number + 4].to_csv(tmp_path / f"{number}.csv", index=False)
    with (
        LocalCluster(
            2, threads_per_worker=1, processes=False, protocol="tcp://", **LOCAL
        ) as cluster,
        Client(cluster) as client,
    ):
        frame = dd.from_pandas(PAIRS, 4)
        for given in (frame.persist(), frame.shuffle("source")):
            for executor in (None, client):
                assert components(given, executor=executor) == OF_PAIRS
        one = min(client.nthreads())
        with get_task_stream(client) as tasks:
            assert components(tmp_path, executor=client.get_executor(workers=[one])) == OF_PAIRS
        assert {task["worker"] for task in tasks.data} == {one}
