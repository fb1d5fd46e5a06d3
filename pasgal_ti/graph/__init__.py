"""The immutable graph, its builders and its cached views.

- `graph` has the public class, and `inner` is the view of its arrays that other packages use.
- `parts` is what it stores: rows and `weights`, `labels`, `extras` such as coordinates, and the
  loops and parallel edges that are set `aside`.
- `constructors` checks arrays with `validate`, and has `building/` sort them into rows. `tabular/`,
  `networkx` and `matrices` take other libraries' objects.
- `derived`, `multigraph` and `locality` make graphs from a graph. `shape` has the facts by which
  `auto` picks a method, and `workspace` the scratch memory that is kept between calls.
"""

from .graph import Graph
from .warning import GraphWarning

__all__ = ["Graph", "GraphWarning"]
