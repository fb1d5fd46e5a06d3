"""A call of each kind, against independent answers. `make test-platforms` runs it elsewhere."""

import math
import platform
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse import csgraph

import pasgal_ti as pg
from pasgal_ti.runtime import CompilerError, dialects, func, launch

TOWN = """<osm version="0.6">
<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.01"/><node id="3" lat="0.01" lon="0.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>
</osm>"""


def the_papers_four(g):
    matrix = g.to_scipy()
    hops = np.nan_to_num(csgraph.dijkstra(matrix, indices=0, unweighted=True), posinf=-1)
    assert np.array_equal(pg.bfs(g, 0, method="vgc").distances, hops)
    assert np.array_equal(
        pg.sssp(g, 0, method="rho").distances, csgraph.dijkstra(matrix, indices=0)
    )
    strong, _ = csgraph.connected_components(matrix, connection="strong")
    assert pg.scc(g, method="vgc").count == strong
    assert pg.bcc(g, method="fast").count == pg.bcc(g, method="sequential").count


def many_searches(g):
    some = np.arange(0, g.num_vertices, 250)
    rows = csgraph.dijkstra(g.to_scipy(), indices=some)
    assert np.allclose(pg.distance_matrix(g.with_hierarchy(), some, method="hierarchy"), rows)
    path = pg.Graph.from_edges([0, 1, 2], [1, 2, 3], [1.5, 1, 1])
    assert pg.betweenness(path).scores.tolist() == [0, 2, 2, 0]


def an_own_rule():
    """Its bytecode is this Python's, and its functions are this system's."""

    def rule(value, weight):
        if weight % 0.75 > 0.5:
            return value + math.log10(weight) ** 1.5 + math.sin(weight) * math.cos(weight)
        return value + math.log1p(weight) + math.erf(weight // 2) + math.atan2(weight, 2)

    weights = np.linspace(1, 9, 50)
    star = pg.Graph.from_edges(np.zeros(50, int), np.arange(1, 51), weights)
    found = pg.propagate(star, rule, sources=0, start=1, method="delta").values
    assert np.allclose(found[1:], [rule(1, weight) for weight in weights], 1e-15, 0)


def files(g, folder):
    for name in "граф.arrow", "граф.csv":
        pg.write(g, folder / name)
        held = pg.read(folder / name)
        pg.write(pg.generate("path,n=3"), folder / name)
        assert (held.num_edges, pg.read(folder / name).num_edges) == (g.num_edges, 2)


def streets(folder):
    (folder / "町.osm").write_text(TOWN, "utf-8")
    town = pg.Streets.read(folder / "町.osm")
    metres = town.table([(0, 0)], [(0.01, 0.01)]).metres
    assert np.allclose(metres, 2 * 1112, atol=2), metres


def command(folder):
    """Its output goes to a pipe, which on Windows has a code page without these letters."""
    (folder / "города.csv").write_text("from,to\n東京,大阪\n", "utf-8")
    launcher = Path(sysconfig.get_path("scripts"), "pasgal-ti")
    words = "path", "города.csv", "東京", "大阪", "--verify"
    subprocess.run([launcher, *words], cwd=folder, check=True, stdout=subprocess.PIPE)


@func
def prints(numbers, worker: int):
    print(numbers[0])


def a_kernel_that_would_crash():
    import calls  # The compiler cannot import a script as __main__.

    try:
        launch(calls.prints, 1, np.zeros(1))
    except CompilerError as error:
        return str(error)


if __name__ == "__main__":
    graph = pg.generate("road,n=5000")
    the_papers_four(graph)
    many_searches(graph)
    an_own_rule()
    with tempfile.TemporaryDirectory("街") as scratch:
        files(graph, Path(scratch))
        streets(Path(scratch))
        command(Path(scratch))
    assert "needs Taichi's runtime" in a_kernel_that_would_crash()
    system = sys.platform, platform.machine(), platform.python_version(), dialects.installed()
    print("All calls are right on", *system)
