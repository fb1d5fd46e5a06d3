"""The benchmarks say how far they have come, and what their figures are."""

import csv
import os
import re
import signal
import subprocess
import sys

import pytest

import pasgal_ti as pg
from benchmarks import report
from benchmarks.__main__ import main, run_jobs
from benchmarks.experiment import Request
from benchmarks.experiments import all_experiments, streets
from benchmarks.graphs import RINGS, Entry
from benchmarks.progress import announced
from benchmarks.report import rounds_drawing
from benchmarks.store import FINISHED, Log, read_rows, run_job

from .conftest import ROOT
from .systems import posix

SECTIONS = [section for found in all_experiments().values() for section in found.sections]


def test_the_page_has_a_place_for_every_table_and_says_where_each_was_measured():
    page = (ROOT / "docs" / "evaluation.md").read_text("utf-8")
    blocks = re.findall(r"(?s)<!-- ([^>]+) -->(.*?)<!-- end -->", page)
    assert sorted(name for name, _ in blocks) == sorted(section.name for section in SECTIONS)
    assert all("measured on" in text.lower() for _, text in blocks if text.strip())


def test_each_table_names_the_machine_of_its_own_rows(tmp_path, monkeypatch):
    path = tmp_path / "runs.csv"
    for label, machine in (("wide", "Abacus"), ("towns", "Babbage")):
        monkeypatch.setattr("benchmarks.store.machine", lambda machine=machine: machine)
        Log(path, label, label, "ring").add(problem="bfs", method="ours", value=1.5)
    page = tmp_path / "evaluation.md"
    page.write_text("<!-- wide -->\nold\n<!-- end -->\n<!-- towns -->\n<!-- end -->", "utf-8")
    report.fill_in(SECTIONS, read_rows(path), page)
    wide, towns = page.read_text("utf-8").split("<!-- towns -->")
    assert "Times in nanoseconds an arc.\n\n| call | ring |\n| --- | --- |\n| bfs | 1.50 |" in wide
    assert re.findall("Abacus|Babbage|old", wide) == ["Abacus"]
    assert re.findall("Abacus|Babbage|old", towns) == ["Babbage"]


def test_only_the_tables_of_the_named_experiments_are_replaced(tmp_path, monkeypatch):
    path = tmp_path / "runs.csv"
    for label in ("wide", "towns"):
        Log(path, label, label, "ring").add(problem="bfs", method="ours", value=1.5)
    page = tmp_path / "docs" / "evaluation.md"
    page.parent.mkdir()
    page.write_text("".join(f"<!-- {s.name} -->\nold\n<!-- end -->\n" for s in SECTIONS), "utf-8")
    monkeypatch.setattr("benchmarks.graphs.ROOT", tmp_path)
    ring = RINGS[0].name
    Log(path, f"wide {ring}", "wide").add(status=FINISHED)
    assert main(["wide", "suite", "--only", ring, "--docs", "--csv", str(path)]) == 0
    kept = re.findall(r"<!-- (.+) -->\nold", page.read_text("utf-8"))
    assert {section.name for section in SECTIONS} - set(kept) == {"wide"}


def test_a_misspelt_graph_is_refused(capsys):
    with pytest.raises(SystemExit):
        main(["suite", "--only", "raod"])
    assert "no job has the graph 'raod'" in capsys.readouterr().err


def test_a_figure_is_drawn_beside_the_page(tmp_path):
    log = Log(tmp_path / "runs.csv", "job", "threads", "road")
    for threads in (1, 2):
        log.add(problem="bfs", setting=threads, seconds=1 / threads, threads=threads)
    page = tmp_path / "evaluation.md"
    page.write_text("<!-- threads -->\n<!-- end -->", "utf-8")
    report.fill_in(SECTIONS, read_rows(log.path), page)
    assert re.search(r"\(threads.png\)\s+<small>.* with 2 threads", page.read_text("utf-8"))
    assert (tmp_path / "threads.png").read_bytes().startswith(b"\x89PNG")


def test_ablations_count_visits_a_vertex_without_the_suite(tmp_path, capsys):
    log = Log(tmp_path / "runs.csv", "job", "ablations", "path")
    log.add(setting="vertices", value=200)
    log.add(problem="bfs", setting="default", seconds=0.002, rounds=7, visits=300)
    report.show(SECTIONS, read_rows(log.path), log.path)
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
    labels = {job.label for job in all_experiments()["streets"].jobs(Request())}
    assert labels == {"towns", "tiles"}
    assert "skipped, as osrm-bindings is absent" in capsys.readouterr().err


def test_a_generated_town_is_measured_and_reported(tmp_path, capsys):
    pytest.importorskip("osmium")
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")
    log = Log(tmp_path / "runs.csv", "job", "towns", "town")
    streets.growth(log, Entry("town", "city", "gen:grid,rows=20,columns=20,missing=0.3"))
    report.show(SECTIONS, read_rows(log.path), log.path)
    assert "| extract to table | town | ours " in capsys.readouterr().out


def test_the_drawing_of_rounds_can_be_made_again(tmp_path):
    rounds_drawing.main(tmp_path / "rounds.png")
    assert (tmp_path / "rounds.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_benchmarks_record_every_cell_and_resume(tmp_path):
    (tmp_path / "g.txt").write_text("".join(f"{v} {v * 7 % 500}\n" for v in range(500)))
    command = [sys.executable, "-m", "benchmarks", "--quick", "--problem", "cc"]
    command += ["--graph", tmp_path / "g.txt", "--csv", tmp_path / "runs.csv"]

    def run():
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=200)
        assert done.returncode == 0, done.stderr
        with open(tmp_path / "runs.csv", encoding="utf-8") as file:
            return done.stdout, list(csv.DictReader(file))

    printed, rows = run()
    cells = {row["method"]: row for row in rows if row["problem"] == "cc"}
    assert {"auto", *pg.registry.methods("cc")} <= cells.keys()
    assert all(row["status"] == "ok" and "numpy" in row["versions"] for row in cells.values())
    assert "| cc | auto |" in printed
    assert run()[1] == rows


def dies_on_one_cell(log):
    for method in ("greedy", "modest"):
        if not log.has(method=method):
            log.running("cc", method)
            if method == "greedy":
                os.kill(os.getpid(), signal.SIGKILL)  # as the system does when memory runs out
            log.add(problem="cc", method=method)


@posix
def test_a_method_that_kills_its_process_becomes_a_cell(tmp_path):
    assert run_job(Log(tmp_path / "runs.csv", "job", "suite"), dies_on_one_cell)
    statuses = {row["method"]: row["status"] for row in read_rows(tmp_path / "runs.csv")}
    assert statuses == {"greedy": "out of memory", "modest": "ok", "": "finished"}
