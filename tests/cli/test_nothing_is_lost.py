import os
import sys
from pathlib import Path

import pytest

import pasgal_ti as pg

from ..systems import posix
from .conftest import LINKS, rows_of


@pytest.mark.parametrize(
    "line",
    [
        "cc links.csv -o links.csv",
        "cc ./links.csv -o soft.csv",
        "cc soft.csv -o hard.csv",
        "cc - -o links.csv",
        "convert links.csv hard.csv",
        "distances gen:path,n=3 links.csv -o links.csv",
    ],
)
@posix
def test_a_result_never_replaces_its_input(line, run, monkeypatch):
    os.symlink("links.csv", "soft.csv")
    os.link("links.csv", "hard.csv")
    with open("links.csv") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert "would replace the input" in run(line, 2)
    assert Path("links.csv").read_text() == LINKS


def test_guarded_labels_stay_distinct_and_read_back(run):
    Path("g.csv").write_text("from,to\n@a,'@a\n'@a,b\n")
    run("cc g.csv -o out.csv")
    assert [row[0] for row in rows_of("out.csv")] == ["label", "''@a", "'@a", "b"]
    run("cc g.csv -o out.csv --raw-labels")
    assert [row[0] for row in rows_of("out.csv")] == ["label", "'@a", "@a", "b"]
    run("convert g.csv copy.csv --verify")
    assert rows_of("copy.csv") == [["source", "target"], ["''@a", "b"], ["'@a", "''@a"]]
    assert pg.read("copy.csv").labels.tolist() == ["'@a", "@a", "b"]
    Path("pairs.csv").write_text("origin,destination\n@a,b\n")
    run("distances g.csv pairs.csv -o once.csv")
    assert run("distances g.csv once.csv --json")["distances"] == [2]


def test_escape_codes_are_spelt_out_on_a_terminal(run, monkeypatch):
    assert "\x1b[2J" in run("cc links.csv -o -")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "\n\\x1b[2J,0\n" in run("cc links.csv -o -")


def test_a_doubtful_guess_is_always_shown(run):
    Path("g.csv").write_text("from,to\nBob,BOB\n")
    for flags in ("--json", "-o -"):
        assert "ids that look alike" in run(f"cc g.csv {flags}", warnings=1)
    assert run("cc g.csv").count("ids that look alike") == 1


@pytest.mark.parametrize(
    ("content", "advice", "flags"),
    [
        (
            b"home,work,school\nb,b,NA\n",
            "--pairs-header",
            "--origin-column home --destination-column work",
        ),
        (b"origin,b2,b3\nb,b,1\n", "--origin-column", "--origin-column 0 --destination-column 1"),
        (b"from,to\nb,b\nTotal,1\n", "--pairs-stray-ids skip", "--pairs-stray-ids skip"),
        (b"b:b\n", "--pairs-delimiter :", "--pairs-delimiter :"),
        (
            b"from,to\nb,b\n\nb,nobody\n",
            "pairs.csv, line 4: no vertex has the label 'nobody'",
            None,
        ),
    ],
)
def test_advice_about_the_pairs_file_reaches_it(content, advice, flags, run):
    Path("pairs.csv").write_bytes(content)
    assert advice in run("distances links.csv pairs.csv", 2)
    if flags:
        assert run(f"distances links.csv pairs.csv {flags} --json")["distances"] == [0]
