"""The commands for closeness, betweenness and the diameter."""

from typing import Annotated

from typer import Option

from ..centrality.betweenness.problem import Betweenness
from ..centrality.closeness.problem import Closeness
from ..centrality.diameter.problem import Diameter
from .command import command
from .flags import Dask, Flags, Limit, MethodName, Sources, executor_at, output_flag
from .inputs.demand import DemandReading
from .inputs.graph import GraphName, Reading
from .inputs.labels import vertices_of
from .inputs.places import PlacesReading
from .outputs.report import Report
from .solving import solve

InHops = Annotated[bool, Option("--hops", help="Count hops, whatever the weights.")]


@command
def closeness(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    source: Sources = None,
    limit: Limit = None,
    hops: InHops = False,
    method: MethodName = "auto",
    dask: Dask = None,
) -> Report:
    """Find each vertex's closeness, harmonic centrality and eccentricity."""
    g = reading.load(graph)
    sources = vertices_of(g, source) if source else None
    with executor_at(dask) as executor:
        question = Closeness(g, sources, limit, weighted=not hops, executor=executor)
        return solve(question, method, None, flags)


@command
def betweenness(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    demand: DemandReading,
    places: PlacesReading,
    source: Sources = None,
    samples: Annotated[int | None, Option(help="Draw so many sources, and scale up.")] = None,
    seed: Annotated[int, Option(help="The seed for drawing the sources.")] = 0,
    limit: Limit = None,
    hops: InHops = False,
    normalized: Annotated[
        bool, Option("--normalized", help="Give shares of all pairs, not counts.")
    ] = False,
    edges: Annotated[bool, output_flag("--edges", help="Write a row for each edge to -o.")] = False,
    method: MethodName = "auto",
    dask: Dask = None,
) -> Report:
    """Count the shortest paths through each vertex and edge."""
    g = reading.load(graph)
    sources = vertices_of(g, source) if source else None
    weights = demand.weights(g, places, reading)
    with executor_at(dask) as executor:
        question = Betweenness(
            g,
            sources,
            limit,
            samples,
            seed,
            normalized,
            *weights,
            weighted=not hops,
            executor=executor,
        )
        return solve(question, method, None, flags, question.edge_rows if edges else None)


@command
def diameter(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    hops: InHops = False,
    method: MethodName = "auto",
) -> Report:
    """Find the greatest finite distance, and a pair that has it."""
    return solve(Diameter(reading.load(graph), weighted=not hops), method, None, flags)
