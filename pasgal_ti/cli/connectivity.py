"""The commands for components, forests and cuts that take more than a graph."""

from typing import Annotated

import numpy as np
from typer import Argument, Option

from ..connectivity.cc.problem import ConnectedComponents
from ..connectivity.edge_components.problem import EdgeComponents
from ..connectivity.forest.problem import SpanningForest
from .command import command
from .flags import Dask, Flags, MethodName, Tuning, column_key, executor_at, output_flag
from .inputs.graph import GraphName, Reading
from .outputs.report import Report
from .solving import solve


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
    """Find the connected components, whatever the directions."""
    if stream:
        return _streamed([graph, *(more or ())], flags, reading, method, dask)
    if more or dask:
        raise ValueError("several files, and --dask, need --stream")
    return solve(ConnectedComponents(reading.load(graph)), method, option, flags)


def _streamed(
    files: list[str], flags: Flags, reading: Reading, method: str, dask: str | None
) -> Report:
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
    largest = int(sizes.max(initial=0))
    report = Report()
    report.say("vertices", f"{len(table):,}", vertices=len(table))
    report.say("components", f"{len(sizes):,}", count=len(sizes))
    report.say("largest", f"{largest:,}", largest=largest)
    report.rows = lambda: columns
    if flags.verify:
        report.say_verdict(fault_in_components(table, files, source, target, options))
    return report


@command
def forest(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    maximum: Annotated[bool, Option("--maximum", help="Find the heaviest instead.")] = False,
    method: MethodName = "auto",
) -> Report:
    """Find a minimum spanning forest."""
    g = reading.load(graph)
    return solve(SpanningForest(g, maximum), method, None, flags, given=g)


@command
def edge_components(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    k: Annotated[
        int, Option("-k", help="How many edges it takes to split a group: 1, 2 or 3.")
    ] = 3,
    edges: Annotated[
        bool, output_flag("--edges", help="Write each edge's cut class to -o.")
    ] = False,
    method: MethodName = "auto",
) -> Report:
    """Find the groups of vertices that no k - 1 edges separate."""
    if edges and k != 3:
        raise ValueError("--edges gives the classes of cut pairs, which need -k 3")
    question = EdgeComponents(reading.load(graph), k)
    return solve(question, method, None, flags, question.edge_rows if edges else None)
