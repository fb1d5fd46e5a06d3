"""A graph's arrays, as algorithms, readers and writers see them. None of this is public.

The vertices are 0..n-1. An edge is stored as an arc, and an undirected one as two. `out_rows` gives
the arcs in compressed rows:

    rows = out_rows(graph)
    arcs = range(rows.offsets[v], rows.offsets[v + 1])  # These leave the vertex v.
    rows.targets[arc], arc_weights(graph)[arc]

- `targets` is int32. It rises within each row, and never holds the row's own vertex: `set_aside`
  has the input's loops and parallel edges, and `every_arc` puts them back.
- `offsets` is int32, or int64 past 2^31 arcs.
- The weights are int32, int64 or float64, and never NaN. `open_part` leaves out those of inf.
- All arrays are read-only, and threads share them. `changed` makes a graph with other parts.

What a call derives from a graph, it keeps with `cached`. Its working memory is `scratch_for`'s.
"""

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..parallel.arrays import inverse
from ..parallel.csr import Csr
from ..runtime import Array, Ints, Longs
from . import constructors
from .aside import SetAside
from .derived import (
    edge_positions,
    facts_of_signed_weights,
    facts_of_weights,
    in_order,
    reversed_graph,
    transposed_rows,
    undirected_graph,
)
from .derived import name_arc as name_arc
from .derived import negative_loops as negative_loops
from .derived import peeled_core as peeled_core
from .derived import require_32_bit_arcs as require_32_bit_arcs
from .derived import require_decided_weights as require_decided_weights
from .derived import reweighted as reweighted
from .derived import with_hierarchy_on as with_hierarchy_on
from .edges import Edges
from .extras import Extras
from .graph import Graph, Origin
from .labels import Labels
from .locality import local_order
from .matrices import as_graph as as_graph
from .multigraph import as_directed as as_directed
from .multigraph import every_arc as every_arc
from .multigraph import every_edge as every_edge
from .multigraph import for_all_edges as for_all_edges
from .multigraph import has_equal_parallels as has_equal_parallels
from .multigraph import has_parallel_edges as has_parallel_edges
from .multigraph import looped_vertices as looped_vertices
from .multigraph import open_part as open_part
from .multigraph import parallel_pairs as parallel_pairs
from .multigraph import with_heaviest as with_heaviest
from .multigraph import without_parallel_edges as without_parallel_edges
from .weights import WeightFacts
from .workspace import Scratch

if TYPE_CHECKING:
    from ..hierarchy.structure import Hierarchy

T = TypeVar("T")
R = TypeVar("R")


# This wraps rows that are known to be simple, and symmetric unless they are directed.
assemble = Graph._assembled


def graph_of(edges: Edges, directed: bool, extras: Extras | None = None) -> Graph:
    """Build the graph of labelled edges, as a reader or a converter gives them."""
    return constructors.from_labelled_edges(Graph, edges, directed, extras)


def out_rows(graph: Graph) -> Csr:
    """Return each vertex's out-neighbours. An undirected edge is two arcs."""
    return graph._rows


def in_rows(graph: Graph) -> Csr:
    """Return each vertex's in-neighbours, without the weights that `reverse` would also move."""
    if not graph.directed or not graph.weighted or reversed_graph in graph._cache:
        return graph.reverse()._rows
    return graph._cached(transposed_rows)


def has_in_rows(graph: Graph) -> bool:
    return not graph.directed or reversed_graph in graph._cache or transposed_rows in graph._cache


def has_undirected_rows(graph: Graph) -> bool:
    return not graph.directed or undirected_graph in graph._cache


def arc_weights(graph: Graph) -> Array | None:
    return graph._weights


def labels_of(graph: Graph) -> Labels:
    return graph._labels


def origin_of(graph: Graph) -> Origin:
    return graph._origin


def extras_of(graph: Graph) -> Extras:
    return graph._extras


def set_aside(graph: Graph) -> SetAside | None:
    return graph._aside


def changed(graph: Graph, **parts: Any) -> Graph:
    """Return a graph that shares all other parts, as `assemble` names them."""
    return graph._but(**parts)


def stored_hierarchy(graph: Graph) -> "Hierarchy":
    assert graph._hierarchy
    return graph._hierarchy


def weight_facts(graph: Graph) -> WeightFacts:
    """Raises ValueError, naming the edge, for a weight that no search can take."""
    return graph._cached(facts_of_weights)


def signed_facts(graph: Graph) -> WeightFacts:
    """As `weight_facts`, for the searches that take negative weights."""
    return graph._cached(facts_of_signed_weights)


def positions_of(graph: Graph, arcs: Any) -> Array:
    """Return the places in `edges()` of these arcs' edges."""
    if not graph.directed:
        return graph._cached(edge_positions)[arcs]
    return np.arange(graph.num_edges)[arcs] if isinstance(arcs, slice) else arcs


def described(graph: Graph, labels: Labels | None = None, **origin: Any) -> Graph:
    """Return the same graph with other labels, or more known about its origin."""
    return graph._but(labels=labels or graph._labels, origin=replace(graph._origin, **origin))


def unweighted(graph: Graph) -> Graph:
    """Return the graph in which each edge counts 1, also if its weights were undecided."""
    is_plain = not graph.weighted and not graph._extras.undecided
    return graph if is_plain else graph._cached(_without_weights)


def _without_weights(graph: Graph) -> Graph:
    return reweighted(graph, None)


def with_undecided_weights(graph: Graph, reason: str) -> Graph:
    """Return the graph without weights, so that each call that needs them is refused.

    The `reason` names the columns, and completes "this needs weights, but ...".
    """
    return reweighted(graph, None, undecided=reason)


def taken_literally(graph: Graph) -> Graph:
    """Return the graph under other libraries' rules: inf closes no edge, and limits are exact."""
    return graph._but(extras=replace(graph._extras, literal=True))


def afresh(graph: Graph) -> Graph:
    """Return the same graph, with nothing cached."""
    return graph._but()


def scratch_for(
    graph: Graph, needed: int = 0, purpose: str = ""
) -> AbstractContextManager[Scratch]:
    """Return scratch for one call. It is refused at once if `needed` bytes are not to be had."""
    return graph._workspace.lend(needed, purpose)


def cached(graph: Graph, make: Callable[[Graph], T]) -> T:
    """Return `make(graph)`, which is computed once, at first need.

    Threads share it, so no call may change it. It must not refer back to the graph.
    """
    return graph._cached(make)


def is_cached(graph: Graph, make: Callable[[Graph], Any]) -> bool:
    return make in graph._cache


def with_borrowed(graph: Graph, make: Callable[[Graph], T], use: Callable[[T], R]) -> R:
    """`use` something that a call changes and tidies, and that the graph keeps for the next.

    Calls that overlap each get their own. A call that is cut short drops it.
    """
    idle: list[T] = graph._cache.setdefault((with_borrowed, make), [])
    value = None
    with suppress(IndexError):  # Another thread could empty the list after a look at it.
        value = idle.pop()
    value = value or make(graph)
    result = use(value)
    idle.append(value)
    return result


def notes_on(graph: Graph) -> dict[str, Any]:
    """Return what calls have learnt of the graph, and leave for later ones."""
    notes: dict[str, Any] = graph._cache.setdefault(notes_on, {})
    return notes


def asked_before(graph: Graph, question: Hashable) -> bool:
    """Note the question, and tell whether it was asked of this graph before.

    What costs more to prepare than one call saves is built only for a second call.
    """
    asked = question in graph._cache
    graph._cache[question] = True
    return asked


def _with_local_ids(graph: Graph) -> tuple[Graph, Ints, Longs]:
    order = local_order(graph._rows)
    # Edge ids follow their arcs, so they tell where each arc came from.
    marked = replace(graph._extras, edge_ids=np.arange(graph._rows.num_arcs), coordinates=None)
    local = in_order(graph._but(extras=marked, aside=None), order)
    return local, inverse(order), np.asarray(local._extras.edge_ids)


def localised(graph: Graph) -> tuple[Graph, Ints, Longs]:
    """Return the reordered graph, each old vertex's new number, and each new arc's old one."""
    return graph._cached(_with_local_ids)
