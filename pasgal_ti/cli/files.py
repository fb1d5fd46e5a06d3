"""The commands that describe, convert and generate graphs."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
from typer import Argument, Option

from .. import api, generators, io
from ..algorithms.cc.problem import ConnectedComponents
from ..algorithms.distances.paths import Paths
from ..algorithms.scc.problem import StrongComponents
from ..graph import Graph
from ..graph.inner import arc_weights, labels_of, origin_of, out_rows, stored_hierarchy
from ..io.formats import FORMATS
from ..io.formats.binary import is_named_symmetric
from ..io.source import protecting_inputs, suffix_of
from ..registry.call import Call
from ..registry.drawing import Layer
from ..registry.problem import counted
from .common import Flags, GraphName, Reading, command
from .report import Report

VERIFIED_PATHS = 16  # through a hierarchy that was written
SWEEPS = 4  # searches for the diameter, each from the far end of the last

Out = Annotated[str | None, Argument(help="The file to write; its suffix picks the format.")]
OutFormat = Annotated[str | None, Option("--to", metavar="FORMAT", help="The format to write.")]
Lossy = Annotated[
    bool, Option("--lossy", help="Drop weights or labels that the format cannot hold.")
]


@command
def info(graph: GraphName, flags: Flags, reading: Reading) -> Report:
    """Describe a graph, and what was dropped or assumed in reading it."""
    g = reading.load(graph)
    report, origin = Report.on(g), origin_of(g)
    report.say("format", origin.format or "generated", format=origin.format)
    dropped = f"{counted(origin.loops, 'self loop')}, {counted(origin.repeats, 'repeated edge')}"
    report.say("dropped", dropped, self_loops=origin.loops, repeated_edges=origin.repeats)
    degrees = {"out_degree" if g.directed else "degree": np.diff(out_rows(g).offsets)}
    if g.directed:
        degrees["in_degree"] = np.bincount(out_rows(g).targets, minlength=g.num_vertices)
    for name, values in degrees.items():
        low, high = (int(values.min()), int(values.max())) if len(values) else (0, 0)
        mean = out_rows(g).num_arcs / max(g.num_vertices, 1)
        report.say(name.replace("_", "-"), f"{low:,} to {high:,}, mean {mean:.2f}")
        report.facts[name] = {"min": low, "max": high, "mean": mean}
    if (weights := arc_weights(g)) is not None and len(weights):
        least, most = weights.min().item(), weights.max().item()
        report.say("weights", f"{least:,} to {most:,}", weights={"min": least, "max": most})
    if g.has_hierarchy:
        _describe_hierarchy(report, g)
    calls = {"components": Call(ConnectedComponents(g))}
    calls |= {"strong_components": Call(StrongComponents(g))} if g.directed else {}
    results = {name: call.solve() for name, call in calls.items()}
    for name, result in results.items():
        largest = result.sizes.max(initial=0)
        report.say(name.replace("_", " "), f"{result.count:,}; the largest has {largest:,}")
        report.facts |= {name: result.count, f"largest_{name[:-1]}": largest}
    hops = estimate_diameter(g)
    report.say(
        "diameter", f"at least {counted(hops, 'hop')}, ignoring directions", diameter_at_least=hops
    )
    report.rows = lambda: {"label": g.labels, **degrees}
    report.layers = lambda: [Layer("vertex", (np.arange(g.num_vertices),), degrees)]
    if flags.verify:
        faults = [calls[name].question.fault_in(result) for name, result in results.items()]
        report.say_verdict(next(filter(None, faults), None))
    return report


def estimate_diameter(graph: Graph) -> int:
    """A lower bound for the largest component of the undirected view, usually close."""
    if not graph.num_vertices:
        return 0
    view = graph.to_undirected()
    start = int(api.cc(view).largest()[0])
    for _ in range(SWEEPS):
        hops = api.bfs(view, start).distances
        start = int(hops.argmax())
    return int(hops[start])


@command
def convert(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    out: Out = None,
    to: OutFormat = None,
    lossy: Lossy = False,
    reorder: Annotated[bool, Option("--reorder", help="Put neighbours close in memory.")] = False,
) -> Report:
    """Write a graph in another format."""
    return _write(graph, reading, out, to, lossy, flags, Graph.reordered if reorder else None)


@command
def prepare(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    out: Annotated[str | None, Argument(help="The .arrow file to write.")] = None,
) -> Report:
    """Store a graph with its hierarchy, which makes routes and tables many times faster."""
    if suffix_of(path := out or flags.output or ".arrow") not in FORMATS["arrow"].suffixes:
        raise ValueError(f"only an .arrow file holds a hierarchy, and not {path!r}")
    return _write(graph, reading, out, None, False, flags, Graph.with_hierarchy)


@partial(command, maps=False)
def generate(
    spec: Annotated[
        str, Argument(help=f"NAME,KEY=VALUE,... for {', '.join(generators.GENERATORS)}.")
    ],
    flags: Flags,
    out: Out = None,
    to: Annotated[str | None, Option("--to", "--format", help="The format to write.")] = None,
    directed: Annotated[bool | None, Option("--directed/--undirected")] = None,
    lossy: Lossy = False,
) -> Report:
    """Write a generated graph, such as road,n=1000000,seed=1."""
    name = generators.PREFIX + spec.removeprefix(generators.PREFIX)
    return _write(name, Reading(directed=directed), out, to, lossy, flags)


def _write(
    name: str,
    reading: Reading,
    out: str | None,
    to: str | None,
    lossy: bool,
    flags: Flags,
    change: Callable[[Graph], Graph] | None = None,
) -> Report:
    if not (path := out or flags.output) or (out and flags.output):
        raise ValueError("name the file to write once, as OUT or with -o")
    if path == "-" and (flags.json or flags.verify):
        raise ValueError("--json and --verify need a file to write, not standard output")
    format = io.format_to_write(path, to)[0]
    graph = reading.load(name, weights=FORMATS[format].weights)
    report = Report.on(graph)
    graph = change(graph) if change else graph
    io.write(graph, path, format=to, lossy=lossy, raw_labels=flags.raw_labels)
    if graph.has_hierarchy and format == "arrow":
        _describe_hierarchy(report, graph)
    report.say("written", f"{path}, as {format}", output=path, format=format)
    first = 0 if format in ("bin", "adj") else 1
    if not FORMATS[format].labels and not labels_of(graph).counts_from(first):
        report.say("note", f"this format numbers the vertices from {first}, in their order")
    if format in ("bin", "adj") and not graph.directed and not is_named_symmetric(path):
        report.say(
            "note", "it reads back as undirected only with _sym in its name, or --undirected"
        )
    if flags.verify:
        with protecting_inputs():  # this time, the output is meant to be read
            report.say_verdict(
                _difference(graph, io.read(path, format=format, directed=graph.directed))
            )
    return report


def _describe_hierarchy(report: Report, graph: Graph) -> None:
    hierarchy = stored_hierarchy(graph)
    arcs, levels = len(hierarchy.up.vias) + len(hierarchy.down.vias), hierarchy.tree.height
    text = f"{counted(arcs, 'arc')}, {counted(levels, 'level')}"
    report.say("hierarchy", text, hierarchy={"arcs": arcs, "levels": levels})


def _difference(written: Graph, read: Graph) -> str | None:
    """Text labels that all look like numbers come back in another order, so match them up."""
    order = np.arange(read.num_vertices)
    if not labels_of(written).numeric and set(map(str, read.labels)) == set(written.labels):
        order = written.index([str(label) for label in read.labels])
    sources, targets = (order[side] for side in read.edges())
    back = Graph.from_edges(
        sources, targets, read.edge_weights(), num_vertices=len(order), directed=read.directed
    )
    same = all(map(np.array_equal, vars(out_rows(written)).values(), vars(out_rows(back)).values()))
    ours, theirs = (np.asarray(arc_weights(graph)) for graph in (back, written))
    if same and (not back.weighted or np.array_equal(ours, theirs)):
        if read.has_hierarchy and read.num_vertices:
            question = Paths(read, **Paths.pick(read, 0, {}, VERIFIED_PATHS)[0])
            return question.fault_in(Call(question, "hierarchy").solve())
        return None
    return "the file does not read back as the same graph"
