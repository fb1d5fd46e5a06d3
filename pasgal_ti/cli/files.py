"""The commands that describe, convert and generate graphs."""

from typing import Annotated

import numpy as np
from typer import Argument, Option

from .. import api, generators, io
from ..graph import Graph
from ..io.formats import FORMATS
from ..io.formats.binary import is_named_symmetric
from ..verify import fault_in
from .common import Flags, GraphName, Reading, command
from .report import Report, counted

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
    report, origin = Report.on(g), g._origin
    report.say("format", origin.format or "generated", format=origin.format)
    dropped = f"{counted(origin.loops, 'self loop')}, {counted(origin.repeats, 'repeated edge')}"
    report.say("dropped", dropped, self_loops=origin.loops, repeated_edges=origin.repeats)
    degrees = {"out_degree" if g.directed else "degree": np.diff(g._rows.offsets)}
    if g.directed:
        degrees["in_degree"] = np.bincount(g._rows.targets, minlength=g.num_vertices)
    for name, values in degrees.items():
        low, high = (int(values.min()), int(values.max())) if len(values) else (0, 0)
        mean = g._rows.num_arcs / max(g.num_vertices, 1)
        report.say(name.replace("_", "-"), f"{low:,} to {high:,}, mean {mean:.2f}")
        report.facts[name] = {"min": low, "max": high, "mean": mean}
    if g._weights is not None and len(g._weights):
        least, most = g._weights.min().item(), g._weights.max().item()
        report.say("weights", f"{least:,} to {most:,}", weights={"min": least, "max": most})
    results = {"cc": api.cc(g)} | ({"scc": api.scc(g)} if g.directed else {})
    for problem, result in results.items():
        name, largest = (
            {"cc": "components", "scc": "strong_components"}[problem],
            result.sizes.max(initial=0),
        )
        report.say(name.replace("_", " "), f"{result.count:,}; the largest has {largest:,}")
        report.facts |= {name: result.count, f"largest_{name[:-1]}": largest}
    hops = estimate_diameter(g)
    report.say(
        "diameter", f"at least {counted(hops, 'hop')}, ignoring directions", diameter_at_least=hops
    )
    report.rows = lambda: {"label": g.labels, **degrees}
    if flags.verify:
        faults = [fault_in(problem, g, result, {}) for problem, result in results.items()]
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
) -> Report:
    """Write a graph in another format."""
    return _write(graph, reading, out, to, lossy, flags)


@command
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
    name: str, reading: Reading, out: str | None, to: str | None, lossy: bool, flags: Flags
) -> Report:
    if not (path := out or flags.output) or (out and flags.output):
        raise ValueError("name the file to write once, as OUT or with -o")
    if path == "-" and (flags.json or flags.verify):
        raise ValueError("--json and --verify need a file to write, not standard output")
    format = io.format_to_write(path, to)[0]
    graph = reading.load(name, weights=FORMATS[format].weights)
    io.write(graph, path, format=to, lossy=lossy, raw_labels=flags.raw_labels)
    report = Report.on(graph)
    report.say("written", f"{path}, as {format}", output=path, format=format)
    first = 0 if format in ("bin", "adj") else 1
    if not FORMATS[format].labels and not graph._labels.counts_from(first):
        report.say("note", f"this format numbers the vertices from {first}, in their order")
    if format in ("bin", "adj") and not graph.directed and not is_named_symmetric(path):
        report.say(
            "note", "it reads back as undirected only with _sym in its name, or --undirected"
        )
    if flags.verify:
        report.say_verdict(
            _difference(graph, io.read(path, format=format, directed=graph.directed))
        )
    return report


def _difference(written: Graph, read: Graph) -> str | None:
    """Text labels that all look like numbers come back in another order, so match them up."""
    order = np.arange(read.num_vertices)
    if not written._labels.numeric and set(map(str, read.labels)) == set(written.labels):
        order = written.index([str(label) for label in read.labels])
    sources, targets = (order[side] for side in read.edges())
    back = Graph.from_edges(
        sources, targets, read.edge_weights(), num_vertices=len(order), directed=read.directed
    )
    same = all(map(np.array_equal, vars(written._rows).values(), vars(back._rows).values()))
    if same and (
        back._weights is None or np.array_equal(back._weights, np.asarray(written._weights))
    ):
        return None
    return "the file does not read back as the same graph"


COMMANDS = (info, convert, generate)
