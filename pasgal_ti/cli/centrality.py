"""The commands for closeness, betweenness and the diameter. Each imports only its own problem."""

from typing import Annotated

import numpy as np
from typer import Option

from ..graph import Graph
from ..graph.inner import labels_of
from ..runtime import Array
from .command import command
from .flags import (
    Dask,
    Flags,
    Limit,
    MethodName,
    Sources,
    executor_at,
)
from .inputs.demand import DemandReading
from .inputs.graph import GraphName, Reading
from .inputs.labels import vertices_of
from .inputs.places import PlacesReading
from .outputs.maps import GraphMap, Layer, edge_rows
from .outputs.report import SHOWN, Report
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
    from ..centrality.closeness.problem import Closeness

    g = reading.load(graph, flags.map_file)
    sources = vertices_of(g, source) if source else None
    with executor_at(dask) as executor:
        question = Closeness(g, sources, limit, weighted=not hops, executor=executor)
        result, report = solve(question, method)
    report.say_count("sources", sources=len(question.sources))
    _show_the_top(report, g, "closeness", question.sources, result.scores, flags)
    report.rows = lambda: {
        "label": g.labels[question.sources],
        "closeness": result.scores,
        "harmonic": result.harmonic,
        "eccentricity": result.eccentricity,
        "reached": result.reached,
        "total": result.total,
    }
    return report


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
    edges: Annotated[bool, Option("--edges", help="Write a row for each edge to -o.")] = False,
    method: MethodName = "auto",
    dask: Dask = None,
) -> Report:
    from ..centrality.betweenness.problem import Betweenness

    g = reading.load(graph, flags.map_file)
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
        result, report = solve(question, method)
    report.say_count("sources", sources=len(question.sources))
    _show_the_top(report, g, "betweenness", np.arange(g.num_vertices), result.scores, flags)
    by_edge = {"betweenness": result.edge_scores}
    if edges:
        report.rows = lambda: edge_rows(g, *g.edges()) | by_edge
    else:
        report.rows = lambda: {"label": g.labels, "betweenness": result.scores}
        report.mapped = GraphMap(g, lambda: [Layer("street", g.edges(), by_edge)])
    return report


@command
def diameter(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    hops: InHops = False,
    method: MethodName = "auto",
) -> Report:
    from ..centrality.diameter.problem import Diameter

    g = reading.load(graph, flags.map_file)
    result, report = solve(Diameter(g, weighted=not hops), method)
    ends = np.array(result.ends or (), int)
    labels = [labels_of(g).at(vertex) for vertex in ends]
    where = ", from {} to {}".format(*labels) if labels else ""
    report.say("diameter", f"{result.value:,.15g}{where}", diameter=result.value, ends=labels)
    distance = np.full(len(ends) // 2, result.value)
    report.rows = lambda: edge_rows(g, ends[:1], ends[1:]) | {"distance": distance}
    return report


def _show_the_top(
    report: Report, g: Graph, measure: str, vertices: Array, scores: Array, flags: Flags
) -> None:
    best = np.argsort(-scores, kind="stable")[:SHOWN]
    top = [(labels_of(g).at(vertices[i]), float(scores[i])) for i in best]
    report.facts["top"] = [{"label": label, "score": score} for label, score in top]
    report.table = [["vertex", measure], *([str(label), f"{score:,.8g}"] for label, score in top)]
    if len(scores) > SHOWN and not flags.output:
        report.footer = ["-o FILE writes all rows."]
