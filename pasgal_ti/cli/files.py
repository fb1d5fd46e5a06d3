"""The commands that describe, convert and generate graphs."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from typer import Argument, Option

from .. import generators, io, registry
from ..graph import Graph
from ..graph.inner import arc_weights, labels_of, origin_of, out_rows, stored_hierarchy
from ..io.catalogue import FORMATS
from ..io.formats.binary import is_named_symmetric
from ..io.saving import format_to_write
from ..io.source import protecting_inputs, suffix_of
from ..registry.catalogue import problem_named
from .advice import advising
from .command import command
from .flags import Checking, Flags
from .inputs.graph import GraphName, Reading
from .outputs.maps import Columns, GraphMap, Layer
from .outputs.report import Report
from .wording import counted

# --verify checks this many paths through a written hierarchy. More are surer, and slower.
VERIFIED_PATHS = 16
# The diameter is estimated by this many searches. More can tighten the bound, and take longer.
SWEEPS = 4

Out = Annotated[str | None, Argument(help="The file to write; its suffix picks the format.")]
OutFormat = Annotated[str | None, Option("--to", metavar="FORMAT", help="The format to write.")]
Lossy = Annotated[bool, Option("--lossy", help="Drop what the format cannot hold.")]


@command
def info(graph: GraphName, flags: Flags, reading: Reading) -> Report:
    g = reading.load(graph, flags.map_file)
    report = Report.on(g)
    origin = origin_of(g)
    report.say("format", origin.format or "generated", format=origin.format)
    dropped = f"{counted(origin.loops, 'self loop')}, {counted(origin.repeats, 'repeated edge')}"
    report.say("dropped", dropped, self_loops=origin.loops, repeated_edges=origin.repeats)
    degrees = _describe_degrees(report, g)
    if (weights := arc_weights(g)) is not None and len(weights):
        least, most = weights.min().item(), weights.max().item()
        report.say("weights", f"{least:,} to {most:,}", weights={"min": least, "max": most})
    if g.has_hierarchy:
        _describe_hierarchy(report, g)
    results = {"cc": registry.solve("cc", g)}
    if g.directed:
        results["scc"] = registry.solve("scc", g)
    for result, key in zip(results.values(), ("component", "strong_component"), strict=False):
        largest = result.sizes.max(initial=0)
        report.say(f"{key.replace('_', ' ')}s", f"{result.count:,}; the largest has {largest:,}")
        report.facts |= {f"{key}s": result.count, f"largest_{key}": largest}
    hops = estimate_diameter(g)
    report.say(
        "diameter", f"at least {counted(hops, 'hop')}, ignoring directions", diameter_at_least=hops
    )
    report.rows = lambda: {"label": g.labels, **degrees}
    report.mapped = GraphMap(g, lambda: [Layer("vertex", (np.arange(g.num_vertices),), degrees)])
    faults = (problem_named(name)(g).fault_in(result) for name, result in results.items())
    report.check = lambda: next(filter(None, faults), None)
    return report


def _describe_degrees(report: Report, g: Graph) -> Columns:
    """Report the range and mean of the degrees, and return them."""
    degrees: Columns = {"out_degree" if g.directed else "degree": np.diff(out_rows(g).offsets)}
    if g.directed:
        degrees["in_degree"] = np.bincount(out_rows(g).targets, minlength=g.num_vertices)
    for name, values in degrees.items():
        low, high = (int(values.min()), int(values.max())) if len(values) else (0, 0)
        mean = out_rows(g).num_arcs / max(g.num_vertices, 1)
        report.say(name.replace("_", "-"), f"{low:,} to {high:,}, mean {mean:.2f}")
        report.facts[name] = {"min": low, "max": high, "mean": mean}
    return degrees


def estimate_diameter(graph: Graph) -> int:
    """Return a lower bound on the largest component's diameter in hops, ignoring directions.

    Each search starts at the far end of the last, which usually brings the bound close.
    """
    if not graph.num_vertices:
        return 0
    view = graph.to_undirected()
    start = int(registry.solve("cc", view).largest()[0])
    for _ in range(SWEEPS):
        hops = registry.solve("bfs", view, source=start).distances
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
    return _write(graph, reading, out, to, lossy, flags, Graph.reordered if reorder else None)


@command
def prepare(
    graph: GraphName,
    flags: Flags,
    reading: Reading,
    out: Annotated[str | None, Argument(help="The .arrow file to write.")] = None,
) -> Report:
    path = out or flags.output or ".arrow"
    if suffix_of(path) not in FORMATS["arrow"].suffixes:
        raise ValueError(f"only an .arrow file holds a hierarchy, and not {path!r}")
    return _write(
        graph, reading, out, to=None, lossy=False, flags=flags, change=Graph.with_hierarchy
    )


@command
def generate(
    spec: Annotated[
        str, Argument(help=f"NAME,KEY=VALUE,... for {', '.join(generators.GENERATORS)}.")
    ],
    flags: Checking,
    out: Out = None,
    to: OutFormat = None,
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="Whether edges have directions.")
    ] = None,
    lossy: Lossy = False,
) -> Report:
    name = generators.PREFIX + spec.removeprefix(generators.PREFIX)
    return _write(name, Reading(directed=directed), out, to, lossy, Flags(**vars(flags)))


def _write(
    name: str,
    reading: Reading,
    out: str | None,
    to: str | None,
    lossy: bool,
    flags: Flags,
    change: Callable[[Graph], Graph] | None = None,
) -> Report:
    """Load a graph, apply `change` to it, and write it to `out` in the format `to`."""
    path = out or flags.output
    if not path or (out and flags.output):
        raise ValueError("name the file to write once, as OUT or with -o")
    if path == "-" and (flags.json or flags.verify):
        raise ValueError("--json and --verify need a file to write, not standard output")
    with advising({"format": "to"}):
        format = format_to_write(path, to)[0]
    graph = reading.load(name, flags.plot, weights=FORMATS[format].weights)
    report = Report.on(graph)
    graph = change(graph) if change else graph
    io.write(graph, path, format=to, lossy=lossy, raw_labels=flags.raw_labels)
    if graph.has_hierarchy and format == "arrow":
        _describe_hierarchy(report, graph)
    report.say("written", f"{path}, as {format}", output=path, format=format)
    first = 0 if format in ("bin", "adj") else 1
    keeps_labels = FORMATS[format].labels or any(map(labels_of(graph).counts_from, (0, first)))
    if not keeps_labels:
        report.say("note", f"this format numbers the vertices from {first}, in their order")
    if format in ("bin", "adj") and not graph.directed and not is_named_symmetric(path):
        report.say(
            "note", "it reads back as undirected only with _sym in its name, or --undirected"
        )
    report.mapped = GraphMap(graph, list)

    def check() -> str | None:
        # Reading an output is refused elsewhere, but here it is meant.
        with protecting_inputs():
            return _difference(graph, io.read(path, format=format, directed=graph.directed))

    report.check = check
    return report


def _describe_hierarchy(report: Report, graph: Graph) -> None:
    hierarchy = stored_hierarchy(graph)
    arcs = len(hierarchy.up.vias) + len(hierarchy.down.vias)
    levels = hierarchy.tree.height
    text = f"{counted(arcs, 'arc')}, {counted(levels, 'level')}"
    report.say("hierarchy", text, hierarchy={"arcs": arcs, "levels": levels})


def _difference(written: Graph, read: Graph) -> str | None:
    """Say how a graph that was read back differs from the one written, or return None."""
    # Text labels that all look like numbers come back in another order, so they are matched up.
    order = np.arange(read.num_vertices)
    if not labels_of(written).numeric and set(map(str, read.labels)) == set(written.labels):
        order = written.index([str(label) for label in read.labels])
    sources, targets = (order[side] for side in read.edges())
    back = Graph.from_edges(
        sources, targets, read.edge_weights(), num_vertices=len(order), directed=read.directed
    )
    expected, found = out_rows(written), out_rows(back)
    same = np.array_equal(expected.offsets, found.offsets) and np.array_equal(
        expected.targets, found.targets
    )
    if same and back.weighted:
        same = np.array_equal(np.asarray(arc_weights(back)), np.asarray(arc_weights(written)))
    if not same:
        return "the file does not read back as the same graph"
    if read.has_hierarchy and read.num_vertices:
        kind = problem_named("paths")
        pairs = kind.pick(read, 0, {}, VERIFIED_PATHS)[0]
        return kind(read, **pairs).fault_in(registry.solve("paths", read, "hierarchy", **pairs))
    return None
