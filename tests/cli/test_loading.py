"""The short cuts by which a command or a call loads less give what the long way does."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import pasgal_ti as pg
from pasgal_ti.cli.catalogue import COMMANDS
from pasgal_ti.graph import nearest
from pasgal_ti.registry import catalogue
from pasgal_ti.registry.catalogue import HOMES, problem_named
from pasgal_ti.registry.problem import parameters_of


def test_each_of_our_problems_is_listed_with_its_folder():
    homes = {name: problem_named(name).__module__.split(".") for name in pg.registry.problems()}
    assert {
        name: ".".join(home[1:3]) for name, home in homes.items() if home[0] == "pasgal_ti"
    } == HOMES


def test_each_problem_without_parameters_has_a_command():
    assert {name for name in HOMES if not parameters_of(problem_named(name))} <= COMMANDS.keys()


def test_another_packages_problem_gets_a_command(run, monkeypatch):
    pg.registry.problems()
    monkeypatch.setattr(catalogue, "_problems", dict(catalogue._problems))
    monkeypatch.setattr(catalogue, "_methods", dict(catalogue._methods))

    @pg.registry.register
    class Ones(pg.registry.Problem):
        """Give each vertex 1."""

        name = "ones"

    pg.registry.register(pg.registry.Method("ones", "fill", "", lambda g: np.ones(g.num_vertices)))
    assert "Give each vertex 1." in run("ones --help")
    assert run("ones gen:path,n=2 -o -").split() == ["label,ones", "0,1", "1,1"]
    Ones.describe = lambda self, result, report: report.say("sum", "two", total=result.sum())
    Ones.rows = lambda self, result: {"twice": 2 * result}
    assert run("ones gen:path,n=2 --json")["total"] == 2
    assert run("ones gen:path,n=2 -o -").split() == ["twice", "2", "2"]


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("most_pairs", [0, nearest.MOST_PAIRS])
def test_a_scan_finds_what_a_tree_does(monkeypatch, axes, most_pairs):
    monkeypatch.setattr(nearest, "MOST_PAIRS", most_pairs)
    points, queries = np.random.default_rng(1).random((2, 300, axes)) + 6e6
    index, tree = nearest.PointIndex(points), KDTree(points)
    for asked in (queries, queries[0], queries[:0], queries.reshape(10, 30, axes)):
        assert np.array_equal(index.query(asked)[1], tree.query(asked)[1])
    assert ("_tree" in vars(index)) == (most_pairs == 0)


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("sssp links.csv -s b --limit far", "--limit"),
        ("cc links.csv --threads 1.5", "--threads"),
        ("access links.csv pairs.csv", "--limit"),
        ("path links.csv b", "Missing argument"),
    ],
)
def test_bad_arguments_are_still_refused(run, line, fault):
    assert fault in run(line, status=2)
