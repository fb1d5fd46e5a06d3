"""The commands say where a convention matters, and their advice works."""

from pathlib import Path

import pasgal_ti as pg


def test_a_maximum_forest_with_heavier_twins(run):
    Path("twins.csv").write_text("source,target,weight\n0,1,1\n1,0,9\n1,2,5\n0,2,4\n")
    found = run("forest twins.csv --maximum --verify --json")
    assert (found["weight"], found["directed"], found["verified"]) == (14, True, True)


def test_compare_offers_the_papers_weights(run):
    line = "compare sssp links.csv --no-weight -m scipy --repeats 1"
    assert "--random-weights" in run(line)
    followed = run(f"{line} --random-weights --verify --json")
    assert (followed["notes"], followed["weighted"], followed["verified"]) == ([], True, True)
    graph = pg.generate("path,n=9,weights=none")
    assert "random_weights=True" in repr(pg.compare(graph, "sssp", methods=["scipy"]))
    assert not pg.compare(graph, "sssp", methods=["scipy"], random_weights=True).notes


def test_compare_offers_the_papers_scc(run):
    line = "compare scc links.csv -m vgc,scipy --repeats 1 --json"
    assert "--option tarjan=false" in run(line)["notes"][0]
    followed = run(f"{line} --option tarjan=false")
    assert (followed["notes"], followed["agree"]) == ([], True)
