"""Writing a graph in the format that a path names, unless the format would lose some of it."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.inner import (
    arc_weights,
    as_graph,
    changed,
    extras_of,
    has_equal_parallels,
    has_parallel_edges,
    labels_of,
    looped_vertices,
    unweighted,
    without_parallel_edges,
)
from ..graph.messages import option
from ..lazy import importing
from .catalogue import FORMATS, format_named, format_of_suffix
from .formats.binary import is_named_symmetric
from .options import Style
from .source import suffix_of

# These formats cannot say that labels count from 1, or that edges are undirected.
_WITHOUT_COMMENTS = "bin", "adj"
# METIS forbids repeated edges, and SciPy adds up the repeated entries of a matrix.
_WITHOUT_REPEATS = "metis", "mtx"


def write(
    g: Graph, path: Any, *, format: str | None = None, lossy: bool = False, raw_labels: bool = False
) -> None:
    """Write a graph, whole or not at all.

    Parameters
    ----------
    g : Graph or SciPy sparse matrix
    path : path-like
        Its suffixes name the format and the compression. "-" is standard output.
    format : str, optional
        In place of what the suffix says.
    lossy : bool
        Drop the weights, labels, parallel edges or loops that the format cannot hold, instead of
        raising ValueError.
    raw_labels : bool
        In a .csv or .tsv file, put no apostrophe before labels that a spreadsheet would run.

    Returns
    -------
    None
        The file is complete when the call returns. After an error, any older file is unchanged.
    """
    with importing:
        from .writing import replacing

    graph = as_graph(g)
    name, suffix = format_to_write(path, format)
    chosen = FORMATS[name]
    assert chosen.writer
    graph, losses = _as_held_by(name, graph)
    if losses and not lossy:
        raise ValueError(
            f"the {name} format cannot hold this graph's {' and '.join(losses)}; "
            + option("lossy", True)
            + " drops them, and .arrow holds all but Python objects"
        )
    if name in _WITHOUT_COMMENTS and graph.directed and is_named_symmetric(os.fsdecode(path)):
        raise ValueError("_sym in the name marks an undirected graph, and this one is directed")
    with replacing(path) as file:
        chosen.function(chosen.writer)(graph, file, Style(suffix, raw_labels))


def format_to_write(path: Any, format: str | None) -> tuple[str, str]:
    """Return the name of the format to write, and the suffix that picks its dialect."""
    suffix = suffix_of(os.fsdecode(path))
    name = format_of_suffix(suffix) if format is None else format_named(format)
    if format is not None and f".{format.lower()}" in FORMATS[format_named(format)].suffixes:
        suffix = f".{format.lower()}"
    # KONECT calls its edge lists out.NAME.
    if name is None and Path(os.fsdecode(path)).name.startswith("out."):
        name = "edgelist"
    if name is None:
        raise ValueError(
            f"the suffix of {os.fspath(path)!r} names no format; give " + option("format")
        )
    if not FORMATS[name].writer:
        raise ValueError(f"the {name} format can be read but not written")
    return name, suffix


def _as_held_by(name: str, graph: Graph) -> tuple[Graph, list[str]]:
    """Return what the format can hold of the graph, and words for what it cannot."""
    losses = []
    if not _holds_labels(name, graph):
        losses.append("labels")
        graph = changed(graph, labels=None)
    if name == "arrow":
        return graph, losses
    if extras_of(graph).undecided:
        losses.append("undecided weights")
    if graph.weighted and not _holds_weights(name, graph):
        losses.append("weights (it takes whole ones above 0)" if name == "metis" else "weights")
        graph = unweighted(graph)
    if name == "metis" and len(looped_vertices(graph)):
        losses.append("loops")
    if has_equal_parallels(graph) or (name in _WITHOUT_REPEATS and has_parallel_edges(graph)):
        losses.append("parallel edges")
    if name in _WITHOUT_REPEATS:
        graph = without_parallel_edges(graph)
    return graph, losses


def _holds_labels(name: str, graph: Graph) -> bool:
    with importing:
        from .writing import has_plain_labels

    if not FORMATS[name].labels:
        firsts = (0,) if name in _WITHOUT_COMMENTS else (0, 1)
        return any(map(labels_of(graph).counts_from, firsts))
    if name != "edgelist" or labels_of(graph).numeric or not has_plain_labels(graph):
        return has_plain_labels(graph)
    # A reader makes line breaks and byte-order marks uniform.
    unsafe = re.compile("[\0-\x1f\x7f-\x9f\ufeff\ud800-\udfff]")
    return all(label and not unsafe.search(label) for label in graph.labels)


def _holds_weights(name: str, graph: Graph) -> bool:
    if name != "metis":
        return FORMATS[name].weights
    # METIS takes only positive integers.
    weights = np.asarray(arc_weights(graph))
    return bool(((weights > 0) & (weights < 2**63) & (weights == np.floor(weights))).all())
