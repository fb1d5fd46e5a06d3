"""Betweenness (Brandes, 2001), with a source to each worker, who keeps scores of its own.

The methods differ in how they list the arcs of a source's shortest paths. `bfs` meets them in
order. `dijkstra` and `hierarchy` find the distances first, and sort the arcs by them.
"""

from functools import partial

from ... import registry
from ...registry import Method
from ..hierarchy.choice import ranked
from .by_distances import by_distances
from .by_levels import by_levels

_EXACT = registry.Option("exact", bool, "float lengths are equal only bit for bit, as in NetworkX")
_searches, _sweeps = partial(by_distances, False), partial(by_distances, True)
for _method in (
    Method("betweenness", "dijkstra", "one search for each source", _searches, (_EXACT,)),
    Method("betweenness", "hierarchy", "distances by sweeps", _sweeps, prepare=ranked),
    Method("betweenness", "bfs", "one breadth-first search for each source", by_levels),
):
    registry.register(_method)
