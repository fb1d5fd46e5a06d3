"""Checks of a result. Distances and SCCs are checked by a certificate, without a second solver."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import api
from .graph import Graph
from .results import PathResult
from .runtime import Array, Ints


def answer_of(problem: str, result: Any) -> Array:
    """The part of a result that all methods agree on, bit for bit."""
    names = {"scc": "labels", "cc": "labels", "bcc": "edge_labels", "kcore": "core_numbers"}
    return getattr(result, names.get(problem, "distances"))


def fault_in(problem: str, graph: Graph, result: Any, parameters: Mapping[str, Any]) -> str | None:
    """What is wrong with a result, or None."""
    answer = answer_of(problem, result)
    if problem in api.PARAMETERS:
        sources, bound = api.checked_arguments(problem, graph, parameters)
        distances = np.where(answer == -1, np.inf, answer)
        lengths = graph._weights if problem == "sssp" else None
        return _fault_in_distances(graph, lengths, distances, sources, bound)
    if problem == "scc":
        return _fault_in_numbering(answer) or _fault_in_strong_components(graph, answer)
    # The strong components of the undirected view are the components.
    other, view = ("scc", graph.to_undirected()) if problem == "cc" else (problem, graph)
    expected = answer_of(problem, api.solve(other, view, "sequential", {}, {}))
    if not np.array_equal(answer, expected):
        return (
            f"{np.count_nonzero(answer != expected):,} values differ from the sequential method's"
        )
    if problem == "bcc" and result.count != expected.max(initial=-1) + 1:
        return "the count differs from the sequential method's"
    return None


def fault_in_path(graph: Graph, result: PathResult, source: int, target: int) -> str | None:
    whole = api.sssp(graph, source, limit=result.distance)
    parameters = {"source": source, "limit": result.distance}
    if fault := fault_in("sssp", graph, whole, parameters):
        return fault
    if whole.distances[target] != result.distance:
        return f"the distance is {whole.distances[target]}, not {result.distance}"
    if result.distance == np.inf:
        return "there is a path to an unreachable target" if len(result.path) else None
    if not len(result.path) or (result.path[0], result.path[-1]) != (source, target):
        return "the path does not join the source to the target"
    rows, total = graph._rows, 0.0
    for u, v in zip(result.path[:-1], result.path[1:], strict=True):
        arc = rows.offsets[u] + np.searchsorted(
            rows.targets[rows.offsets[u] : rows.offsets[u + 1]], v
        )
        if arc == rows.offsets[u + 1] or rows.targets[arc] != v:
            return f"the path steps from {graph._labels.at(u)} to {graph._labels.at(v)} by no edge"
        total += 1 if graph._weights is None else float(graph._weights[arc])
    return None if total == result.distance else f"the path's edges add up to {total}"


def _fault_in_distances(
    graph: Graph, lengths: Array | None, distances: Array, sources: Ints, bound: float | None
) -> str | None:
    """Distances are right if no arc shortens one, and arcs that fit exactly lead to each."""
    limit = np.inf if bound is None else bound
    reached = distances < np.inf
    if distances[sources].any() or not (distances >= 0).all():
        return "a source is not at distance 0, or a distance is negative"
    if (distances[reached] > limit).any():
        return "a distance lies beyond the limit"
    tails, heads = graph._rows.sources(), graph._rows.targets
    with np.errstate(over="ignore"):
        offers = distances[tails] + (1 if lengths is None else lengths)
    if (shorter := (offers < distances[heads]) & (offers <= limit)).any():
        return f"the edge {graph._name_arc(int(shorter.argmax()))} gives a shorter distance"
    tight = (offers == distances[heads]) & reached[heads]
    if (stray := reached & ~_reach(graph.num_vertices, tails[tight], heads[tight], sources)).any():
        return f"no path is as short as the distance to {graph._labels.at(int(stray.argmax()))}"
    return None


def _fault_in_numbering(labels: Ints) -> str | None:
    highest = np.maximum.accumulate(labels)
    if (labels < 0).any() or (np.diff(highest, prepend=-1) > 1).any():
        return "the labels are not numbered in the order of their first vertex"
    return None


def _fault_in_strong_components(graph: Graph, labels: Ints) -> str | None:
    """Labels are right if each class is strongly connected, and the arcs between form no cycle."""
    tails, heads = graph._rows.sources(), graph._rows.targets
    inner = labels[tails] == labels[heads]
    leaders = np.unique(labels, return_index=True)[1]
    for ends in ((tails[inner], heads[inner]), (heads[inner], tails[inner])):
        if not (reached := _reach(graph.num_vertices, *ends, leaders)).all():
            vertex = graph._labels.at(int(reached.argmin()))
            return f"the component of {vertex} is not strongly connected"
    if len(topological_order(graph, labels)) < len(leaders):
        return "some components lie on a common cycle"
    return None


def _reach(size: int, tails: Ints, heads: Ints, sources: Array) -> Array:
    if not size:
        return np.zeros(0, bool)
    arcs = Graph.from_edges(tails, heads, num_vertices=size)
    return api.bfs(arcs, sources, method="sequential").distances >= 0


def topological_order(whole: Graph, labels: Ints) -> list[int]:
    """The classes, each before those that it has arcs to. Kahn's method leaves out any cycle."""
    ends = labels[whole._rows.sources()], labels[whole._rows.targets]
    graph = Graph.from_edges(*ends, num_vertices=labels.max(initial=-1) + 1)
    offsets, targets = graph._rows.offsets.data, graph._rows.targets.data
    waiting = np.bincount(graph._rows.targets, minlength=graph.num_vertices)
    order, counts = np.flatnonzero(waiting == 0).tolist(), waiting.tolist()
    for vertex in order:
        for target in targets[offsets[vertex] : offsets[vertex + 1]]:
            counts[target] -= 1
            if not counts[target]:
                order.append(target)
    return order
