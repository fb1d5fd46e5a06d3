"""What is particular to SCC. tests/problems checks all its methods."""

import pytest

import pasgal_ti as pg

from ..cases import SPECS, all_graphs, generated
from ..oracles import check


@pytest.mark.parametrize(
    ("method", "options"), [("vgc", {"tarjan": False}), ("multistep", {"cutoff": 1})]
)
@pytest.mark.kernels
def test_scc_without_the_tarjan_finish(method, options, threads):
    for graph in (all_graphs(4, directed=True), *map(generated, SPECS)):
        check("scc", graph, method, **options)


@pytest.mark.kernels
def test_scc_with_tasks_sized_for_many_workers_splits_by_batches(usual_buffers):
    graph = pg.generate("rec,rows=300,columns=300,p=0.42")
    few = check("scc", graph, "vgc").stats
    pg.set_num_threads(96)
    many = check("scc", graph, "vgc").stats
    assert many.work / many.critical_path > 2 * few.work / few.critical_path
