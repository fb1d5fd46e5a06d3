import io
import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import pasgal_ti as pg
from pasgal_ti.cli.outputs.progress import showing_progress
from pasgal_ti.registry import catalogue
from pasgal_ti.runtime import meter

from .conftest import rows_of


@pytest.mark.parametrize(
    ("line", "facts"),
    [
        ("bfs links.csv -s b", {"reached": 3, "max_distance": 1}),
        ("sssp links.csv -s =cmd -s NA --limit 1", {"reached": 4, "sources": ["=cmd", "NA"]}),
        ("scc links.csv --method vgc --option tarjan=false", {"count": 4, "method": "vgc"}),
        ("scc links.csv --undirected --threads 1", {"count": 2, "edges": 3, "threads": 1}),
        ("cc links.csv", {"count": 2, "largest": 3}),
        ("bcc links.csv", {"count": 3, "articulation_points": 1, "bridges": 3}),
        ("kcore links.csv", {"degeneracy": 1}),
        ("path links.csv =cmd [red]x,y", {"distance": 3.5, "path": ["=cmd", "b", "[red]x,y"]}),
        ("path links.csv b NA", {"distance": None, "path": []}),
        ("distances links.csv pairs.csv", {"distances": [1, None]}),
        ("info links.csv", {"components": 2, "strong_components": 4, "diameter_at_least": 2}),
        ("compare scc links.csv --repeats 1 -m vgc,scipy", {"agree": True, "count": 4}),
    ],
)
def test_each_command_as_json_as_text_and_into_a_file(line, facts, run):
    assert (
        run(f"{line} --json --verify").items() >= {"vertices": 5, "verified": True, **facts}.items()
    )
    assert "5 vertices" in run(f"{line} -o out.csv")
    header, *rows = rows_of("out.csv")
    run(f"{line} -o out.parquet")
    run(f"{line} -o out.npy")
    table, array = pq.read_table("out.parquet"), np.load("out.npy")
    assert (table.column_names, table.num_rows) == (header, len(rows))
    assert (list(array.dtype.names), len(array)) == (header, len(rows))


def test_labels_stay_text(run):
    assert "\\x1b[2J" in run("bfs links.csv -s NA")
    assert "[red]x,y, at 3.5" in run("sssp links.csv -s =cmd --parents -o out.csv")
    assert rows_of("out.csv") == [
        ["label", "distance", "parent"],
        ["\x1b[2J", "inf", ""],
        ["'=cmd", "0", ""],
        ["NA", "inf", ""],
        ["[red]x,y", "3.5", "b"],
        ["b", "1", "'=cmd"],
    ]


def test_generate_convert_and_pipes(run, monkeypatch):
    made = run("generate road,n=400,seed=3 a.bin --json --verify")
    assert run("convert a.bin b.mtx.gz --json --verify")["edges"] == made["edges"]
    assert run("convert links.csv c.arrow --json --verify")["verified"]
    text = run("convert b.mtx.gz - --to csv")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert run("scc - --json")["count"] == run("scc gen:road,n=400,seed=3 --json")["count"]
    assert run("cc links.csv -o -").startswith("label,component\n")


def test_convert_reorders_vertices_and_keeps_each_labelled_edge(run):
    run("generate road,n=4000,shuffle=1 given.arrow")
    run("convert given.arrow local.arrow --reorder")
    given, local = pg.read("given.arrow"), pg.read("local.arrow")
    places = local.index(given.labels)
    before, after = given.to_scipy(), local.to_scipy()
    assert (after[places][:, places] != before).nnz == 0
    far, near = (np.abs(np.subtract(*matrix.nonzero())).mean() for matrix in (before, after))
    assert 5 * near < far


def test_compare_prints_every_method_and_draws_them(run):
    text = run("compare bfs gen:road,n=900 --repeats 1 --plot bars.png")
    assert all(f"\n{method} " in text for method in pg.registry.methods("bfs"))
    assert "picked" in text
    assert os.path.getsize("bars.png") > 5000
    assert run("methods cc --verify --json")["verified"]
    listed = {
        (m["problem"], m["method"]) for m in run("methods --json")["methods"] if m["available"]
    }
    assert listed == {(p, m) for p in pg.registry.problems() for m in pg.registry.methods(p)}


def test_compare_on_several_numbers_of_threads(run, monkeypatch):
    seen = set()

    def wrong_on_three(graph):
        seen.add(pg.get_num_threads())
        return np.arange(5, dtype=np.int32) * (pg.get_num_threads() != 3)

    pg.registry.methods("scc")
    method = pg.registry.Method("scc", "odd", "", wrong_on_three)
    monkeypatch.setitem(catalogue._methods["scc"], "odd", method)
    line = "compare scc gen:path,n=5 -m odd --repeats 1 --threads"
    text = run(f"{line} 4,1,2 -o rows.csv --plot curves.png")
    assert re.search(r"method +1 thread +2 threads +4 threads\nodd .*×.*×", text)
    assert ([row[0] for row in rows_of("rows.csv")], seen) == (["threads", *"124"], {1, 2, 4})
    facts = run(f"{line} 1,2,3 --json", status=1)
    statuses = [each["methods"][0]["status"] for each in facts["by_threads"]]
    assert (facts["agree"], statuses) == (False, ["ok", "ok", "disagrees"])
    assert run(f"{line} 3 --json")["threads"] == 3
    assert "whole numbers" in run(f"{line} 1,x", status=2)
    assert "between 1 and" in run(f"{line} 0,2", status=2)


def test_a_wrong_answer_is_exit_status_1(run, monkeypatch):
    wrong = pg.registry.Method("scc", "wrong", "", lambda graph: np.zeros(5, np.int32))
    pg.registry.methods("scc")
    monkeypatch.setitem(catalogue._methods["scc"], "wrong", wrong)
    assert run("scc links.csv -m wrong --verify --json -o out.csv", 1)["verified"] is False
    assert not os.path.exists("out.csv")
    assert "disagrees" in run("compare scc links.csv --repeats 1 -m wrong,scipy", 1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("bfs links.csv", "--source"),
        ("bfs links.csv -s nobody", "no vertex has the label 'nobody'"),
        ("path gen:path,n=5 0 5", "no vertex has the label 5"),
        ("bfs missing.txt -s 1", "missing.txt: No such file"),
        ("cc .", "Is a directory"),
        ("cc links.csv --method magic", "unknown cc method 'magic'"),
        ("cc links.csv --option tau=3", "has no option 'tau'"),
        ("cc links.csv --option tau", "NAME=NUMBER"),
        ("cc links.csv --threads 0", "between 1 and"),
        ("cc links.csv --format excel", "unknown format"),
        ("cc links.csv --format dimacs", "links.csv, line 1"),
        ("cc links.csv -o out.xlsx", "-o takes"),
        ("cc links.csv --colour", "--colour"),
        ("sort links.csv", "sort"),
        ("compare flow links.csv", "unknown problem 'flow'"),
        ("convert links.csv out.bin", "--lossy"),
        ("convert gen:path,n=3 nowhere/out.csv", "nowhere/out.csv: No such file"),
        ("generate road,n=1e12 out.bin", "exceed the limit"),
    ],
)
def test_bad_input_is_one_line_and_exit_status_2(line, cause, run):
    assert cause in run(line, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_is_shown_on_a_terminal(tmp_path):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "pasgal_ti", "cc", "gen:road,n=100", "--json"]
    environment = os.environ | {"TERM": "xterm", "PASGAL_TI_CACHE": str(tmp_path / "empty")}
    environment.pop("PASGAL_TI_CHECKS", None)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment) as child:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # This is how Linux says that the other end is closed.
            while piece := os.read(ours, 1 << 16):
                shown += piece
        assert json.loads(child.stdout.read())["vertices"] == 100
    os.close(ours)
    assert b"compiling kernels" in shown


def test_a_negative_label_is_no_flag(run):
    Path("signs.csv").write_text("from,to\n1,-2\n-2,-3\n", encoding="utf-8")
    assert run("path signs.csv 1 -3 --json")["path"] == [1, -2, -3]
    assert "--jsn" in run("path signs.csv 1 -3 --jsn", status=2)


def test_a_terminal_shows_the_latest_activity(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with showing_progress():
        meter.report("reading [red]")
        meter.report("searching", 1, 4)
        meter.report("searching", 3, 4)
    *_, last = (frame for frame in capsys.readouterr().err.split("\r") if "%" in frame)
    assert ("searching" in last, "75%" in last, "reading" in last) == (True, True, False)
