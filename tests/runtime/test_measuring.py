"""The prefetch, the stopwatch, and the benchmarks that rest on them."""

import shutil

import numpy as np
import pytest

import pasgal_ti as pg
from benchmarks import against
from benchmarks.experiments.more_cores import Costs, Model
from benchmarks.stopwatch import Stopwatch, stopwatch
from pasgal_ti.runtime import ALONE, launch

from ..conftest import ROOT
from ..systems import posix
from . import kernels


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int32", "uint32", "int64", "float64"])
def test_a_prefetch_changes_nothing_even_out_of_range(dtype):
    room = np.arange(2000).astype(dtype)
    launch(kernels.prefetch_all, ALONE, room[:500])
    assert np.array_equal(room, np.arange(2000).astype(dtype))


@posix
def test_the_stopwatch_sees_launches_of_several_workers():
    counts = np.zeros(3, np.int32)
    with stopwatch() as watch:
        launch(kernels.count_turn, ALONE, counts)
        assert (watch.launches, watch.shared_work) == (0, 0)
        launch(kernels.meet, 2, np.zeros(2, np.int32))
        launch(kernels.count_turn, 3, counts)
    launch(kernels.count_turn, 2, counts)
    assert (watch.launches, counts.tolist()) == (2, [3, 2, 1])
    assert 0 < watch.serial_share < 1


def test_only_overlapping_workers_share_time():
    times, watch = np.zeros((3, 16), np.int64), Stopwatch(wall=12)
    times[:, [0, 2]] = (100, 106), (102, 104), (103, 109)
    watch._note(times)
    assert (watch.in_launches, watch.shared_wall, watch.shared_work) == (9, 4, 9)
    assert watch.serial_share == 8 / 17


def test_the_model_adds_its_three_parts():
    model = Model(Costs(launch=2, round=1), serial=100, launches=5, pace=0.5)
    stats = pg.Stats("", rounds=10, visits=0, seconds=0, work=8000, critical_path=1000)
    assert [model.seconds(stats, workers) for workers in (1, 2, 11)] == [4110, 2120, 710]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("git"), reason="git is absent")
def test_two_processes_take_turns(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("benchmarks.graphs.CACHE", tmp_path)
    against.main([str(ROOT), "--graph", "gen:road,n=2000", "--problem", "bfs", "--turns", "2"])
    assert "| gen:road,n=2000 | bfs `vgc` |" in capsys.readouterr().out
    with pytest.raises(SystemExit, match="names no commit"):
        against.main(["no-such-commit"])
