"""The commands for one path, and for a list of origins and destinations."""

import math
from typing import Annotated

import numpy as np
from typer import Argument

from .. import api
from ..api.distances import pair_distances, shortest_path
from ..graph import Graph
from ..runtime import Floats, Ints
from ..verify import fault_in, fault_in_path
from .common import Flags, GraphName, Limit, MethodName, Reading, command
from .labels import PairsReading, vertices_listed, vertices_of
from .report import Report, counted

SHOWN = 10  # steps of a path, or pairs, in the summary


@command
def path(
    graph: GraphName,
    start: Annotated[str, Argument(metavar="FROM", help="A label.")],
    end: Annotated[str, Argument(metavar="TO", help="A label.")],
    flags: Flags,
    reading: Reading,
    method: MethodName = "auto",
) -> Report:
    """Find a shortest path between two vertices."""
    g = reading.load(graph)
    source, target = vertices_of(g, [start, end]).tolist()
    result = shortest_path(g, source, target, method=method)
    report, labels = Report.on(g), g.labels[result.path]
    steps = [str(label) for label in labels]
    if len(steps) > SHOWN:
        steps[SHOWN // 2 : -SHOWN // 2] = ["..."]
    found = result.distance < math.inf
    report.say("distance", f"{result.distance:,.15g}" if found else "inf", distance=result.distance)
    text = f"{' > '.join(steps)} ({counted(len(labels) - 1, 'edge')})" if found else "there is none"
    report.say("path", text, path=labels)
    report.say_stats(result.stats)
    report.rows = lambda: {"label": labels, "step": np.arange(len(labels))}
    if flags.verify:
        report.say_verdict(fault_in_path(g, result, source, target))
    return report


@command
def distances(
    graph: GraphName,
    pairs: Annotated[
        str, Argument(help="A CSV with the columns origin and destination, by label.")
    ],
    flags: Flags,
    reading: Reading,
    pairs_reading: PairsReading,
    limit: Limit = None,
) -> Report:
    """Find the distance for each origin and destination in a table."""
    listed = pairs_reading.load(pairs)
    g = reading.load(graph)
    origins, destinations = (vertices_listed(g, labels) for labels in listed)
    found = pair_distances(g, origins, destinations, limit=limit)
    report, unreachable = Report.on(g), int(np.isinf(found).sum())
    text = f"{len(found):,}, of which {unreachable:,} have no path"
    report.say("pairs", text, pairs=len(found), unreachable=unreachable)
    columns = {
        "origin": g.labels[origins],
        "destination": g.labels[destinations],
        "distance": found,
    }
    report.rows = lambda: columns
    if not flags.output:
        report.facts["distances"] = found
        shown = zip(*(column[:SHOWN] for column in columns.values()), strict=True)
        report.table = [list(columns), *([str(u), str(v), f"{d:,.15g}"] for u, v, d in shown)]
        report.footer = ["-o FILE writes all rows."] * (len(found) > SHOWN)
    if flags.verify:
        report.say_verdict(_fault_in_pairs(g, origins, destinations, found, limit))
    return report


def _fault_in_pairs(
    graph: Graph, origins: Ints, destinations: Ints, found: Floats, limit: float | None
) -> str | None:
    for origin in np.unique(origins):
        whole = api.sssp(graph, origin, limit=limit)
        if fault := fault_in("sssp", graph, whole, {"source": origin, "limit": limit}):
            return fault
        own = origins == origin
        if not np.array_equal(whole.distances[destinations[own]], found[own]):
            return f"a distance from {graph._labels.at(origin)} is wrong"
    return None


COMMANDS = (path, distances)
