"""The commands for components, cores, forests and orders. Each imports only its own problem."""

from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from .. import registry
from ..graph import Graph
from ..graph.inner import arc_weights
from ..registry import Problem
from .command import command
from .flags import (
    Dask,
    Flags,
    MethodName,
    Tuning,
    column_key,
    executor_at,
    refuse_a_map,
)
from .inputs.graph import GraphName, Reading
from .outputs.maps import Columns, GraphMap, Layer, edge_rows
from .outputs.report import Report
from .solving import plain_command, solve
from .wording import counted


@command
def cc(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    more: Annotated[list[str] | None, Argument(help="With --stream, further files.")] = None,
    stream: Annotated[
        bool,
        Option("--stream", help="Read Parquet or CSV files in parts; only the vertices need fit."),
    ] = False,
    method: MethodName = "auto",
    option: Tuning = None,
    dask: Dask = None,
) -> Report:
    from ..connectivity.cc.problem import ConnectedComponents

    if stream:
        refuse_a_map(flags.map_file)
        return _streamed([graph, *(more or ())], reading, method, dask)
    if more or dask:
        raise ValueError("several files, and --dask, need --stream")
    g = reading.load(graph, flags.map_file)
    return _describe_components(g, *solve(ConnectedComponents(g), method, option))


def _streamed(files: list[str], reading: Reading, method: str, dask: str | None) -> Report:
    from ..connectivity.streaming.components import components_of
    from ..connectivity.streaming.verify import fault_in_components
    from ..graph.arrow_arrays import numpy_of

    source = column_key(reading.source_column or "source")
    target = column_key(reading.target_column or "target")
    options = reading.options()
    unsuited = reading.format, options.default_weight, options.network, options.label, options.sheet
    if any(flag is not None for flag in unsuited) or not options.relabel:
        raise ValueError("of the flags for reading, --stream takes only those for a table's layout")
    with executor_at(dask) as executor:
        table = components_of(files, source, target, executor, method, options)
    columns = {name: numpy_of(table[name]) for name in table.column_names}
    sizes = np.bincount(columns["component"])
    report = Report()
    report.say_count("vertices", vertices=len(table))
    report.say_count("components", count=len(sizes))
    report.say_count("largest", largest=int(sizes.max(initial=0)))
    report.rows = lambda: columns
    report.check = lambda: fault_in_components(table, files, source, target, options)
    return report


@plain_command
def scc(question: Problem, result: Any, report: Report) -> None:
    _describe_components(question.graph, result, report)


def _describe_components(g: Graph, result: Any, report: Report) -> Report:
    alone = np.count_nonzero(result.sizes == 1)
    text = f"{result.count:,}, of which {alone:,} are one vertex"
    report.say("components", text, count=result.count)
    largest = int(result.sizes.max(initial=0))
    report.say("largest", counted(largest, "vertex", "vertices"), largest=largest)
    report.rows = lambda: {"label": g.labels, "component": result.labels}
    return report


@plain_command
def bcc(question: Problem, result: Any, report: Report) -> None:
    g = question.graph
    points, bridges = result.articulation_points, result.bridges
    report.say_count("blocks", count=result.count)
    report.say_count("articulation points", articulation_points=len(points))
    report.say_count("bridges", bridges=len(bridges))
    report.rows = lambda: {
        "label": g.labels,
        "articulation_point": np.bincount(points, minlength=g.num_vertices) > 0,
        "two_edge_component": result.two_edge_components().labels,
    }
    layers = [Layer("bridge", tuple(bridges.T)), Layer("articulation point", (points,))]
    report.mapped = GraphMap(g, lambda: layers)


@command
def edge_components(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    k: Annotated[
        int, Option("-k", help="How many edges it takes to split a group: 1, 2 or 3.")
    ] = 3,
    edges: Annotated[bool, Option("--edges", help="Write each edge's cut class to -o.")] = False,
    method: MethodName = "auto",
) -> Report:
    from ..connectivity.edge_components.problem import EdgeComponents

    if edges and k != 3:
        raise ValueError("--edges gives the classes of cut pairs, which need -k 3")
    g = reading.load(graph, flags.map_file)
    result, report = solve(EdgeComponents(g, k), method)
    _describe_components(g, result, report)
    if (classes := result.cut_classes) is not None:
        count = int(classes.max(initial=-1)) + 1
        text = f"{count:,}, with {np.count_nonzero(classes >= 0):,} edges"
        report.say("cut classes", text, cut_classes=count)
    if edges:
        ends = edge_rows(g, *g.to_undirected().edges())
        report.rows = lambda: {**ends, "cut_class": np.ma.masked_less(classes, 0)}
    return report


@plain_command
def kcore(question: Problem, result: Any, report: Report) -> None:
    g = question.graph
    members = int(np.count_nonzero(result.core_numbers == result.degeneracy))
    text = f"{result.degeneracy:,}; that core has {counted(members, 'vertex', 'vertices')}"
    report.say("degeneracy", text, degeneracy=result.degeneracy, core_size=members)
    report.rows = lambda: {"label": g.labels, "core_number": result.core_numbers}


@command
def forest(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    maximum: Annotated[bool, Option("--maximum", help="Find the heaviest instead.")] = False,
    method: MethodName = "auto",
) -> Report:
    from ..connectivity.forest.problem import SpanningForest

    g = reading.load(graph, flags.map_file)
    result, report = solve(SpanningForest(g, maximum), method, given=g)
    trees = g.num_vertices - len(result.edges)
    report.say("trees", f"{trees:,}, with {len(result.edges):,} edges", trees=trees)
    report.say("weight", f"{result.weight:,.15g}", weight=result.weight)

    def rows() -> Columns:
        columns = edge_rows(g, *result.edges.T)
        if (weights := arc_weights(result._whole)) is not None:
            columns["weight"] = weights[result._arcs]
        return columns

    report.rows = rows
    return report


@plain_command
def condensation(question: Problem, result: Any, report: Report) -> None:
    g = question.graph
    report.say_count("components", count=result.num_vertices)
    report.say("between them", f"{result.num_edges:,} edges", links=result.num_edges)
    report.rows = lambda: dict(zip(("source", "target"), result.edges(), strict=True))

    def layers() -> list[Layer]:
        components = {"component": registry.solve("scc", g).labels}
        return [Layer("condensation", (np.arange(g.num_vertices),), components)]

    report.mapped = GraphMap(g, layers)


@plain_command
def toposort(question: Problem, result: Any, report: Report) -> None:
    g = question.graph
    count = int(result.levels.max(initial=-1)) + 1
    first = int((result.levels == 0).sum())
    report.say("levels", f"{count:,}; the first has {first:,}", levels=count, sources=first)
    report.rows = lambda: {"label": g.labels[result.order], "level": result.levels[result.order]}
