"""What a process loads once its kernels are in the cache, run as a user runs it."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import pasgal_ti as pg
from pasgal_ti.registry.catalogue import HOMES

HEAVY = {"taichi", "pandas", "scipy.spatial", "importlib.metadata", "pyarrow.dataset", "pydantic"}
REPORTING = """
import atexit, json, runpy, sys
def report():
    from pasgal_ti.runtime.loader import counts
    facts = {"compiled": counts.compiled, "loaded": counts.loaded, "modules": list(sys.modules)}
    print(json.dumps(facts), file=sys.stderr)
atexit.register(report)
"""
COMMAND = "runpy.run_module('pasgal_ti', run_name='__main__')"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("city")
    graph = pg.generate("road,n=400")
    points = np.column_stack(np.divmod(np.arange(graph.num_vertices), 20))
    city = graph.with_coordinates(points, geographic=False).with_hierarchy()
    pg.write(city, folder / "city.arrow")
    (folder / "places.csv").write_text("x,y,jobs\n1,2,3\n7,7,1\n15,3,2\n")
    (folder / "pairs.csv").write_text("origin,destination\n0,7\n30,2\n")
    (folder / "links.csv").write_text('source,target,weight\na,b,1\nb,"c,d",2.5\né,a,1\n', "utf-8")
    return folder


def facts_of(folder, script, *arguments):
    # The checked modes run on Taichi's own runtime, and are no user's.
    variables = {k: v for k, v in os.environ.items() if not k.startswith("PASGAL_TI_")}
    variables |= {k: v for k, v in os.environ.items() if k == "PASGAL_TI_CACHE"}
    command = [sys.executable, "-c", REPORTING + script, *arguments]
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stderr.splitlines()[-1])


def warm_facts_of(folder, script, *arguments):
    """Of the second run; or of the first, if other tests have compiled all that it needs."""
    facts = facts_of(folder, script, *arguments)
    return facts_of(folder, script, *arguments) if facts["compiled"] else facts


def algorithms_in(modules):
    return {problem for problem, home in HOMES.items() if f"pasgal_ti.{home}" in modules}


@pytest.mark.parametrize(
    "line",
    [
        "bfs city.arrow -s 0 -m vgc --parents -o out.parquet",
        "sssp links.csv -s a -m rho --parents -o out.csv",
        "scc links.csv -o out.parquet",
        "cc links.csv --stream -o out.csv",
        "bcc city.arrow -m fast",
        "kcore city.arrow --json",
        "forest city.arrow -o out.csv",
        "condensation links.csv",
        "toposort links.csv -o out.npy",
        "edge-components city.arrow -k 2",
        "path city.arrow x=1,y=2 x=9,y=9",
        "distances city.arrow pairs.csv -o out.csv",
        "table city.arrow places.csv -o out.csv",
        "access city.arrow places.csv --limit 500000 --count",
        "closeness city.arrow -m hierarchy -o out.csv",
        "betweenness city.arrow -m dijkstra",
        "diameter city.arrow --hops",
        "info links.csv",
        "convert city.arrow out.parquet --reorder",
        "prepare links.csv out.arrow",
        "generate road,n=50000 out.gr",
    ],
)
@pytest.mark.slow
def test_a_second_run_compiles_nothing_and_loads_little(folder, line):
    facts = warm_facts_of(folder, COMMAND, *line.split())
    assert facts["compiled"] == 0 < facts["loaded"]
    assert HEAVY & set(facts["modules"]) == set()


def test_help_loads_no_kernel_and_no_arrow(folder):
    facts = facts_of(folder, COMMAND, "--help")
    assert facts["compiled"] == facts["loaded"] == 0
    assert {"taichi", "pandas", "pyarrow", "scipy"} & set(facts["modules"]) == set()
    assert algorithms_in(facts["modules"]) == set()


@pytest.mark.parametrize("call", ["bfs(g, 0, method='vgc')", "sssp(g, 0)", "scc(g)", "cc(g)"])
def test_a_call_loads_its_own_problem_alone(folder, call):
    script = f"import pasgal_ti as pg; g = pg.Graph.from_edges([0, 1], [1, 2]); pg.{call}"
    modules = warm_facts_of(folder, script)["modules"]
    assert algorithms_in(modules) == {call.partition("(")[0]}
    assert {*HEAVY, "pyarrow", "scipy"} & set(modules) == set()


def test_files_are_read_and_written_without_pandas(folder):
    script = """
import pasgal_ti as pg
for graph in map(pg.read, ("links.csv", "city.arrow")):
    for suffix in "csv txt parquet arrow graph gr adj".split():
        pg.write(graph, f"copy.{suffix}", lossy=True)
        assert pg.read(f"copy.{suffix}").num_edges == graph.num_edges
"""
    assert HEAVY & set(warm_facts_of(folder, script)["modules"]) == set()
