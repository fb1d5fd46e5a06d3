import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import pasgal_ti as pg
from pasgal_ti.frontier import rounds
from pasgal_ti.runtime import checks, launch

ROOT = Path(__file__).parent.parent
MANY_THREADS = max(5, len(os.sched_getaffinity(0)) + 1) if hasattr(os, "sched_getaffinity") else 5
LOCAL = {  # a Dask cluster that listens on the loopback address alone
    "host": "127.0.0.1",
    "dashboard_address": None,
    "worker_dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _pool_of_more_threads_than_cores():
    pg.set_num_threads(MANY_THREADS)
    if checks.bounds:  # Taichi's own pool is sized at its first kernel.
        pg.cc(pg.generate("path,n=2"))


@pytest.fixture(autouse=True)
def _two_threads():
    pg.set_num_threads(2)


@pytest.fixture(params=[1, 2, MANY_THREADS], ids="{}threads".format)
def threads(request):
    pg.set_num_threads(request.param)
    return request.param


@pytest.fixture
def contention(monkeypatch):
    """More threads than cores, and buffers so small that every worker gets many tasks."""
    pg.set_num_threads(MANY_THREADS)
    monkeypatch.setattr(checks, "small_buffers", True)


@pytest.fixture(params=[False, True], ids=["usual", "small"])
def buffers(request, monkeypatch):
    monkeypatch.setattr(checks, "small_buffers", request.param)


@pytest.fixture
def usual_buffers(monkeypatch):
    """For tests of counts, which hold at the usual sizes only."""
    monkeypatch.setattr(checks, "small_buffers", False)


@pytest.fixture(params=["at once", "in turn"])
def schedule(request, monkeypatch):
    """In turn, one worker runs all tasks, as on a busy machine: the most rework, and no chance."""
    if request.param == "in turn":
        monkeypatch.setattr(rounds, "launch", lambda body, _, *rest: launch(body, 1, *rest))


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("PASGAL_TI_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "graphs" / "expected.tsv").exists():
        pytest.skip("the sample graphs are absent; PASGAL_TI_DATA names their folder")
    return folder
