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

for _name, _how, _run, _prepare in (
    ("dijkstra", "one search for each source", partial(by_distances, False), None),
    ("hierarchy", "distances by sweeps", partial(by_distances, True), ranked),
    ("bfs", "one breadth-first search for each source", by_levels, None),
):
    registry.register(Method("betweenness", _name, _how, _run, prepare=_prepare))
