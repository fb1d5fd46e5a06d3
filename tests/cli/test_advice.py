"""Advice names options in Python, and flags in a terminal."""

import ast
import pickle
import re
from pathlib import Path

import pytest

import pasgal_ti as pg

from ..conftest import ROOT


@pytest.mark.parametrize(
    ("text", "in_python", "in_a_terminal"),
    [
        ("a;b;weight\n1;2;1,000\n", "decimal='.' or decimal=','", "--decimal . or --decimal ,"),
        ("from,to,toll,lanes\na,b,3,4\n", "weight=False", "--no-weight"),
        ("from,to,weight\na,b,3\nb,c,\n", "default_weight=...", "--default-weight ..."),
        ("ant,bee,cow\n1,2,3\n", "source=... and target=...", "--source-column ... and --target"),
    ],
)
def test_each_front_end_words_an_error(text, in_python, in_a_terminal, run):
    Path("g.csv").write_text(text, encoding="utf-8")
    with pytest.raises(ValueError, match=re.escape(in_python)) as caught:
        pg.sssp(pg.read("g.csv"), 0)
    assert "--" not in str(caught.value)
    assert in_python in str(pickle.loads(pickle.dumps(caught.value)))
    printed = run("sssp g.csv -s a", status=2)
    assert in_a_terminal in printed
    assert "=" not in printed


def test_a_label_that_looks_like_advice_stays_as_it_is(run):
    assert "'header=False'" in run("bfs links.csv -s header=False", status=2)


def test_advice_about_the_file_to_write_names_its_own_flag(run):
    assert "--to ..." in run("convert links.csv g.what", status=2)


def test_no_advice_is_lost_in_an_f_string():
    for path in (ROOT / "pasgal_ti").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text)) if "messages import" in text else ():
            if isinstance(node, ast.FormattedValue):
                assert not re.match(r"(option|either)\(|advice$", ast.unparse(node.value)), path
