"""RoutingKit's customizable contraction hierarchy, on an order from METIS."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pasgal_ti import registry
from pasgal_ti.graph import Graph
from pasgal_ti.graph.inner import out_rows, weight_facts
from pasgal_ti.graph.unsuited import UnsuitedError
from pasgal_ti.hierarchy.width import expands, width_of
from pasgal_ti.lazy import importing
from pasgal_ti.runtime import Ints
from pasgal_ti.search.arguments import central_vertices
from pasgal_ti.search.lengths import arc_lengths

from . import adapters

# This length is RoutingKit's infinity.
MOST_LENGTH = 2**31 - 1
# With a separator of more vertices than this, RoutingKit would take all memory.
MOST_WIDTH = 3000


class Customized(NamedTuple):
    library: Any
    metric: Any
    query: Any


def prepare(graph: Graph) -> Customized:
    with importing:
        import pymetis
        import routingkit_cch

    rows = out_rows(graph)
    lengths = arc_lengths(graph)
    links = out_rows(graph.to_undirected())
    facts = weight_facts(graph)
    if not facts.whole or facts.greatest >= MOST_LENGTH:
        raise UnsuitedError("RoutingKit takes whole lengths below 2^31")
    if facts.greatest * graph.num_vertices >= MOST_LENGTH and _spans(graph) >= MOST_LENGTH:
        raise UnsuitedError("RoutingKit takes distances below 2^31")
    if expands(links) and width_of(links) > MOST_WIDTH:
        raise UnsuitedError("the graph has no small separators")
    order = range(graph.num_vertices)
    if links.num_arcs:
        order = pymetis.nested_dissection(pymetis.CSRAdjacency(links.offsets, links.targets))[0]
    hierarchy = routingkit_cch.CCH(
        list(order), rows.sources().tolist(), rows.targets.tolist(), False
    )
    metric = routingkit_cch.CCHMetric(hierarchy, lengths.astype(np.int64).tolist())
    return Customized(routingkit_cch, metric, routingkit_cch.CCHQuery(metric))


def _spans(graph: Graph) -> float:
    """Estimate the diameter as twice the greatest distance from a central vertex."""
    row = registry.solve("sssp", graph, source=central_vertices(graph, 1)).distances
    return 2 * row[row < np.inf].max()


def _path(prepared: Any, source: int, target: int) -> list[int]:
    return prepared.query.run(source, target).node_path


def _pairs(prepared: Any, sources: Ints, targets: Ints, limit: float | None) -> list[int | None]:
    run = prepared.query.run
    return [run(*pair).distance for pair in zip(sources.tolist(), targets.tolist(), strict=True)]


def _table(prepared: Any, sources: Ints, targets: Ints, *others: Any) -> list[list[int | None]]:
    if not len(targets):
        return []
    pinned = prepared.library.CCHOneToMany(prepared.metric, targets.tolist())
    return [pinned.distances_from(source) for source in sources.tolist()]


def _with_gaps(adapt: Callable[..., Any]) -> Callable[..., Any]:
    """Let an adapter take RoutingKit's None for "no path": as NaN, it lies within no limit."""
    return lambda output, *others: adapt(np.array(output, np.float64), *others)


adapters.register(
    "routingkit",
    [
        ("path", "CCHQuery", _path, prepare, adapters.route),
        ("pairs", "CCHQuery", _pairs, prepare, _with_gaps(adapters.pairs)),
        ("table", "CCHOneToMany, with pinned targets", _table, prepare, _with_gaps(adapters.table)),
    ],
    requires=("routingkit_cch", "pymetis"),
)
