"""The benchmarks say how far they have come, and what their figures are."""

import re

from benchmarks import report
from benchmarks.__main__ import run_jobs
from benchmarks.captions import CAPTIONS
from benchmarks.graphs import Entry
from benchmarks.progress import announced
from benchmarks.store import FINISHED, Log, read_rows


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
