"""The benchmarks say how far they have come, and what their figures are."""

import re
import sys

import pytest

from benchmarks import report
from benchmarks.__main__ import jobs_of, run_jobs
from benchmarks.experiments import streets
from benchmarks.graphs import Entry
from benchmarks.progress import announced
from benchmarks.report.captions import CAPTIONS
from benchmarks.store import FINISHED, Log, read_rows
from benchmarks.timing import Plan


def test_every_table_has_a_caption():
    assert CAPTIONS.keys() == {section.__name__ for section in report.SECTIONS} - {"machine"}


def test_a_caption_is_printed_and_written_with_its_table(tmp_path, capsys):
    log = Log(tmp_path / "runs.csv", "job", "wide", "ring")
    log.add(problem="bfs", value=1.5)
    expected = "Times in nanoseconds an arc.\n\n| call | ring |\n| --- | --- |\n| bfs | 1.50 |\n"
    report.write(read_rows(log.path), log.path, None)
    assert expected in capsys.readouterr().out
    page = tmp_path / "evaluation.md"
    page.write_text("<!-- wide -->\nold\n<!-- end -->")
    report.write(read_rows(log.path), log.path, tmp_path)
    assert page.read_text() == f"<!-- wide -->\n{expected}<!-- end -->"


def test_a_report_leaves_the_tables_of_experiments_that_did_not_run(tmp_path):
    log = Log(tmp_path / "runs.csv", "job", "wide", "ring")
    log.add(problem="bfs", value=1.5)
    others = "".join(f"<!-- {name} -->\nold\n<!-- end -->\n" for name in CAPTIONS.keys() - {"wide"})
    page = tmp_path / "evaluation.md"
    page.write_text(others)
    report.write(read_rows(log.path), log.path, tmp_path)
    assert page.read_text() == others


def test_ablations_count_visits_a_vertex_without_the_suite(tmp_path, capsys):
    log = Log(tmp_path / "runs.csv", "job", "ablations", "path")
    log.add(setting="vertices", value=200)
    log.add(problem="bfs", setting="default", seconds=0.002, rounds=7, visits=300)
    report.write(read_rows(log.path), log.path, None)
    assert "| bfs | default | 2.00 / 7 / 1.50 |" in capsys.readouterr().out


def test_jobs_and_problems_are_counted(tmp_path, capsys):
    path = tmp_path / "runs.csv"
    Log(path, "suite road", "suite").add(status=FINISHED)
    absent = tmp_path / "absent.gr"
    entries = Entry("road", "road", "gen:road"), Entry("city", "city", str(absent))
    assert run_jobs([("suite", entry, None, ()) for entry in entries], path, ()) == []
    assert list(announced(["bfs", "scc"])) == ["bfs", "scc"]
    assert re.sub(r", \d:\d\d:\d\d", "", capsys.readouterr().err).splitlines() == [
        "[job 1 of 2] suite road: already in runs.csv",
        f"[job 2 of 2] suite city: skipped, as {absent} is absent",
        "  problem 1 of 2: bfs",
        "  problem 2 of 2: scc",
    ]


def test_streets_skip_osrm_with_a_reason_where_it_is_absent(monkeypatch, capsys):
    monkeypatch.setattr(streets, "find_spec", lambda name: None)
    assert {job[0] for job in jobs_of("streets", [], Plan(), [])} == {"towns"}
    assert "skipped, as osrm-bindings is absent" in capsys.readouterr().err


def test_a_generated_town_is_measured_and_reported(tmp_path, capsys):
    pytest.importorskip("osmium")
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")
    log = Log(tmp_path / "runs.csv", "job", "towns", "town")
    streets.growth(log, Entry("town", "city", "gen:grid,rows=20,columns=20,missing=0.3"))
    report.write(read_rows(log.path), log.path, None)
    assert "| extract to table | town | ours " in capsys.readouterr().out
