"""Public files with published answers."""

import csv

import numpy as np
import pytest

import pasgal_ti as pg

from ..oracles import OURS, by_first, same_graph

GRAPHS = [
    "USA-road-FLA.pace.gr.xz",
    "USA-road-NE.pace.gr.xz",
    "USA-road-NY.pace.gr.xz",
    "Wiki-Vote.txt.gz",
    "bremen_dist.gr.gz",
    "cnr-2000.txt.gz",
    "mdual.graph.gz",
    "out.loc-brightkite_edges.gz",
    "porto-alegre.gr.gz",
    "soc-Slashdot0902.txt.gz",
]
pytestmark = pytest.mark.usefixtures("usual_buffers")


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.slow
def test_expected_answers(name, data):
    with open(data / "graphs" / "expected.tsv") as file:
        [row] = (row for row in csv.DictReader(file, delimiter="\t") if row.pop("file") == name)
    graph = pg.read(data / "graphs" / name)
    assert graph.directed == (row.pop("directed") == "yes")
    expected = {key: int(value) for key, value in row.items()}
    source = graph.index(expected.pop("source_label"))
    for choice in ({p: methods[0] for p, methods in OURS.items()}, dict.fromkeys(OURS, "auto")):
        hops = pg.bfs(graph, source, method=choice["bfs"]).distances
        lengths = pg.sssp(graph, source, method=choice["sssp"]).distances
        weak, strong = pg.cc(graph, method=choice["cc"]), pg.scc(graph, method=choice["scc"])
        blocks = pg.bcc(graph, method=choice["bcc"])
        # The table is of the simple graph, and parallel edges are no bridges.
        bridges = 15_811 if name == "bremen_dist.gr.gz" else expected["bridges"]
        assert len(blocks.bridges) == bridges
        assert expected == {
            "vertices": graph.num_vertices,
            "edges": graph.num_edges,
            "cc": weak.count,
            "largest_cc": len(weak.largest()),
            "scc": strong.count,
            "largest_scc": strong.sizes.max(),
            "blocks": blocks.count,
            "articulation_points": len(blocks.articulation_points),
            "bridges": np.count_nonzero(np.bincount(blocks.edge_labels) == 1),
            "max_core": pg.kcore(graph, method=choice["kcore"]).degeneracy,
            "reached": np.count_nonzero(hops >= 0),
            "max_hops": hops.max(),
            "sum_hops": hops[hops >= 0].sum(),
            "sum_distances": lengths[lengths < np.inf].sum(),
        }


def test_the_publishers_partition_of_a_web_crawl(data, threads):
    graph = pg.read(data / "graphs" / "cnr-2000.txt.gz")
    published = by_first(np.fromfile(data / "graphs" / "cnr-2000.scc", ">i4").tolist())
    for tarjan in (True, False):
        result = pg.scc(graph, method="vgc", tarjan=tarjan)
        assert result.count == 100_977
        np.testing.assert_array_equal(result.labels, published)


def test_each_sample_file_is_a_graph_or_says_why_not(data):
    refused = set()
    for path in (data / "formats").rglob("*"):
        if path.is_file() and not path.name.endswith(("output", "BFS", "SSSP", "WCC", ".v")):
            try:
                assert pg.read(path).num_edges > 0
            except pg.GraphFormatError:
                refused.add(path.stem)
    assert refused == {"complex", "empty", "lp_afiro"}
    for name in ("porto-alegre.co.gz", "cnr-2000.scc", "expected.tsv"):
        with pytest.raises(pg.GraphFormatError, match=name):
            pg.read(data / "graphs" / name)


def test_known_answers_of_the_samples(data):
    def read(name):
        return pg.read(data / "formats" / name)

    counts = {"karate": 1, "LFAT5": 3, "LFAT5_two": 6, "LFAT5_hypersparse": 1989, "zenios": 1391}
    assert {name: pg.cc(read(f"lagraph/{name}.mtx")).count for name in counts} == counts
    assert [pg.kcore(read(f"lagraph/{n}.mtx")).degeneracy for n in ("karate", "west0067")] == [4, 6]
    assert pg.scc(read("lagraph/cover.mtx")).count == 3
    email = read("snap/email-Eu-core.txt.gz")
    assert (pg.cc(email).sizes.max(), pg.scc(email).sizes.max()) == (986, 803)
    assert {pg.read(path).num_edges for path in (data / "formats" / "gapbs").iterdir()} == {53}
    for names in (
        ["pbbs/rMatGraph_J_5_100", "gbbs-bin/rMatGraph_J_5_100.bin"],
        ["gapbs/4.sg", "gapbs/4.graph", "gapbs/4.mtx"],
        ["gapbs/4.wsg", "gapbs/4w.graph", "gapbs/4.gr"],
        ["lagraph/west0067.mtx", "lagraph/west0067_jumbled.mtx", "lagraph/west0067_noheader.mtx"],
        ["lagraph/karate.mtx", "metis/karate.graph"],
    ):
        for name in names[1:]:
            same_graph(read(name), read(names[0]), labels=False)


@pytest.mark.parametrize("direction", ["dir", "undir"])
@pytest.mark.parametrize("problem", ["bfs", "sssp", "wcc"])
@pytest.mark.parametrize("example", [False, True])
def test_graphalytics_validation(problem, direction, example, data):
    folder = data / "formats" / "graphalytics" / ("example" if example else problem)
    stem = f"example-{direction}ected"
    name = f"{stem}.e" if example else f"{direction}-input" + ".e" * (problem == "sssp")
    graph = pg.read(folder / name, directed=direction == "dir")
    output = folder / (f"{stem}-{problem.upper()}" if example else f"{direction}-output")
    published = dict(line.split() for line in output.read_text().splitlines())
    values = [published.pop(str(label)) for label in graph.labels]
    assert not published
    source = graph.index(2 if example and direction == "undir" else 1)
    if problem == "wcc":
        assert pg.cc(graph).labels.tolist() == by_first(values)
    elif problem == "bfs":
        hops = [-1 if int(value) == 2**63 - 1 else int(value) for value in values]
        assert pg.bfs(graph, source).distances.tolist() == hops
    else:
        assert pg.sssp(graph, source).distances == pytest.approx(
            list(map(float, values)), rel=1e-14
        )
