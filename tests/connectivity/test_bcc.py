"""What is particular to BCC. tests/problems checks all its methods."""

import pytest

from ..cases import generated, solve
from ..oracles import check, every_method, graph_of


@pytest.mark.usefixtures("usual_buffers")
def test_bcc_rounds_do_not_grow_with_the_diameter():
    rounds = [solve("bcc", generated(f"path,n={n}"), "fast").stats.rounds for n in (1000, 100000)]
    assert rounds[0] == rounds[1]


@pytest.mark.kernels
@pytest.mark.parametrize(("problem", "method"), every_method("bcc"))
def test_blocks_that_other_libraries_get_wrong(problem, method):
    def solved(text, size=None):
        return check(problem, graph_of(text, size), method)

    assert [solved("", size).count for size in (0, 1, 3)] == [0, 0, 0]
    assert solved("", 0).bridges.shape == (0, 2)
    edge = solved("0-1")
    assert (edge.count, edge.bridges.tolist()) == (1, [[0, 1]])
    assert len(edge.articulation_points) == 0
    bowtie = solved("0-1, 1-2, 2-0, 2-3, 3-4, 4-2", 6)
    assert (bowtie.count, bowtie.articulation_points.tolist()) == (2, [2])
