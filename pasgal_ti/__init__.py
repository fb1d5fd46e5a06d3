"""Parallel graph algorithms that stay fast on large-diameter graphs.

>>> import pasgal_ti as pg
>>> g = pg.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])
>>> pg.scc(g).labels.tolist()
[0, 0, 0, 1]
"""

from . import lazy as _lazy

__version__ = "0.1.0"

# NetworkX imports this package in every process, to list its backends, so nothing is loaded yet.
__getattr__, __dir__, __all__ = _lazy.names_in_stub(__name__, __file__)
