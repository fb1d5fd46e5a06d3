"""BFS and SCC one hop a round, as in GBBS and the GAP suite: our methods without local searches."""

from pasgal_ti import Graph, registry
from pasgal_ti.connectivity.scc.vgc import vgc_scc
from pasgal_ti.frontier.stepping import Window
from pasgal_ti.runtime import Ints
from pasgal_ti.search.bfs.vgc import vgc_bfs
from pasgal_ti.search.direction import with_transpose
from pasgal_ti.search.options import DIRECTION


def level_by_level(
    graph: Graph, sources: Ints, max_depth: int | None, *, direction_optimizing: bool = True
) -> Ints:
    return vgc_bfs(
        graph, sources, max_depth, window=Window.fixed(0), direction_optimizing=direction_optimizing
    )


def batches_hop_by_hop(graph: Graph) -> Ints:
    return vgc_scc(graph, tarjan=False, tau=1)


registry.register(
    registry.Method(
        "bfs",
        "frontier",
        "one level a round, direction-optimising",
        level_by_level,
        options=(DIRECTION,),
        prepare=with_transpose,
    )
)
registry.register(
    registry.Method(
        "scc",
        "frontier",
        "trimming, a pivot and multi-source reachability, one hop a round",
        batches_hop_by_hop,
        prepare=with_transpose,
    )
)
