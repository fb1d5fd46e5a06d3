"""Topological order by peeling (Kahn, 1962), with local searches along the vertices that come free.

An answer is each vertex's level, or None if there is a cycle. A vertex's level is final when its
last in-arc is followed, whichever worker does that and in whichever round.
"""

import numpy as np

from ...frontier.rows import Rows
from ...frontier.search import Search
from ...graph import Graph
from ...graph.inner import out_rows
from ...parallel.primitives import equals, fill, pack
from ...runtime import Ints
from .peeling import Freeing, in_degrees


def levels_of(graph: Graph, **tuning: int) -> Ints | None:
    rows = out_rows(graph)
    rules = Freeing(in_degrees(rows), fill(np.empty(rows.num_vertices, np.int32), 0))
    search = Search(Rows(rows), rules, None, **tuning)
    if len(free := pack(equals, rows.num_vertices, rules.waiting, 0)):
        search.seed(free)
        search.run()
    return None if rules.waiting.any() else rules.levels
