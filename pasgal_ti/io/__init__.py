"""Reading and writing graph files.

A file is read in this order:

- `options` checks what the caller says, and `reading` runs the steps below.
- `source` opens and decompresses the file, within the limit that `expansion` sets.
- `archives` and `workbooks` take the file that matters out of a .zip, .tar or .xlsx.
- `detect` tells the format, and `foreign` recognises those that are not read.
- `formats/` has the readers and writers. They use `tables/` and `osm/` for the two largest jobs.
- `roads` cuts ways into the edges of a street network, and `gis` has the files of a GIS.
- `text` cuts text into blocks of lines, which `fields` splits with the help of `arrow_csv`.

`writing` has what the writers share, and `errors` the exceptions and the wording of options.
"""

import os
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np

from ..graph import Graph
from ..graph.graph import as_graph, assemble
from ..graph.inner import arc_weights, labels_of, out_rows, unweighted
from .errors import GraphFormatError, option
from .formats import FORMATS, format_named, format_of_suffix
from .formats.binary import is_named_symmetric
from .options import Options, Style, checked
from .reading import graph_at
from .source import opened, suffix_of

__all__ = ["GraphFormatError", "osm_tables", "read", "write"]


def read(
    path: Any,
    *,
    format: str | None = None,
    directed: bool | None = None,
    relabel: bool = True,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    memory_map: bool = True,
    default_weight: float | str | None = None,
    edge_ids: bool = False,
    network: str = "drive",
    label: str | None = None,
    split_zones: bool | None = None,
    max_expansion: float | None = None,
) -> Graph:
    """Read a graph from a path, from "-" (standard input) or from an open binary file.

    Each option that is left out is worked out from the file; docs/formats.md says how.

    Parameters
    ----------
    path : path-like or binary file
    format : str, optional
        A name or a suffix from docs/formats.md.
    directed : bool, optional
        By default what the file says, else directed.
    relabel : bool
        In a list of edges the vertices are the ids that occur, in sorted order. False takes the
        ids themselves as vertices.
    source, target, weight : str or int, optional
        A table's columns, by name or by position from 0. `weight=False` drops any weights.
        Where edges have attributes, `weight` names one; of an OSM file, "length" (the default, in
        metres) or "travel_time" (in seconds).
    header : bool, optional
        Whether an edge list's first row names its columns.
    delimiter, decimal, encoding : str, optional
        The character between an edge list's fields (" " for any white space), the decimal mark
        of its weights, and the encoding of any text format.
    memory_map : bool
        Map a .arrow or .bin file instead of copying it. It must then not be changed in place while
        the graph lives; replacing it, as `write` does, is safe. Windows cannot replace a mapped
        file, so there it is always copied.
    default_weight : number or "skip", optional
        The weight of a table's rows that have none, or "skip" to leave those rows out.
    edge_ids : bool
        Remember for each edge the row that it came from, counting the file's edges from 0. Of an
        OSM file, these are rows of `osm_tables`.
    network : str
        The streets to take from an OSM file: "drive", "bike" or "walk".
    label : str, optional
        The node attribute of a GraphML, GEXF or GML file to take as the label, or "id".
    split_zones : bool, optional
        Keep routes from passing through a TNTP file's zones. Links into zone z then end at a
        vertex of their own, with the label -z. False lets routes pass, without a warning.
    max_expansion : float, optional
        How many times its size a compressed file may swell; docs/limits.md has the default.

    Returns
    -------
    Graph
        The graph, with the file's ids as its `labels`.

    Warns
    -----
    GraphWarning
        For each guess that could be wrong. `Graph.assumptions` lists all guesses.

    Raises
    ------
    GraphFormatError
        If the file is no graph, is damaged or is ambiguous, with its name and the place.
    """
    options = Options(
        directed=directed,
        relabel=relabel,
        source=source,
        target=target,
        weight=weight,
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        memory_map=memory_map and sys.platform != "win32",
        default_weight=default_weight,
        edge_ids=bool(edge_ids),
        network=None if network == "drive" else network,
        label=label,
        split_zones=split_zones,
        max_expansion=max_expansion,
    )
    return graph_at(path, format, options)


def osm_tables(
    path: Any, *, network: str = "drive", max_expansion: float | None = None
) -> tuple[Any, Any]:
    """Read an OpenStreetMap file's street network as two Arrow tables.

    Parameters
    ----------
    path : path-like or binary file
    network : str
        "drive", "bike" or "walk".
    max_expansion : float, optional
        As in `read`.

    Returns
    -------
    vertices : pyarrow.Table
        The columns label, x and y, with the vertices in the order that `read` gives them.
    edges : pyarrow.Table
        A row for each direction of each stretch: source, target, way, name, highway, oneway,
        length (m), speed (km/h), travel_time (s), and geometry as a GeoArrow line.
    """
    from .osm.streets import roads_in, tables_of

    with opened(path, checked(Options(network=network, max_expansion=max_expansion))) as source:
        return tables_of(roads_in(source))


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
        Drop weights or labels that the format cannot hold, instead of raising ValueError. Labels
        that merely count from 0 or 1 are no loss: the format numbers the vertices in its own way.
    raw_labels : bool
        In a .csv or .tsv file, put no apostrophe before labels that a spreadsheet would run.

    Returns
    -------
    None
        The file is complete when the call returns. After an error, any older file is unchanged.
    """
    from .writing import replacing

    graph = as_graph(g)
    name, suffix = format_to_write(path, format)
    chosen = FORMATS[name]
    assert chosen.writer
    losses = []
    if graph.weighted and not _holds_weights(name, graph):
        losses.append("weights (it takes whole ones above 0)" if chosen.weights else "weights")
        graph = unweighted(graph)
    if not _holds_labels(name, graph):
        losses.append("labels")
        graph = assemble(out_rows(graph), arc_weights(graph), graph.directed)
    if losses and not lossy:
        raise ValueError(
            f"the {name} format cannot hold this graph's {' and '.join(losses)}; "
            f"{option('lossy', True)} drops them, and .arrow holds all but Python objects"
        )
    if name in ("bin", "adj") and graph.directed and is_named_symmetric(os.fsdecode(path)):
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
            f"the suffix of {os.fspath(path)!r} names no format; give {option('format')}"
        )
    if not FORMATS[name].writer:
        raise ValueError(f"the {name} format can be read but not written")
    return name, suffix


def _holds_labels(name: str, graph: Graph) -> bool:
    from .writing import has_plain_labels

    if not FORMATS[name].labels:
        return labels_of(graph).counts_from(0) or labels_of(graph).counts_from(1)
    if name != "edgelist" or labels_of(graph).numeric or not has_plain_labels(graph):
        return has_plain_labels(graph)
    # A reader trims a field, and makes line breaks and byte-order marks uniform.
    unsafe = re.compile("[\0-\x1f\x7f-\x9f\ufeff\ud800-\udfff]")
    return all(
        label and label == label.strip() and not unsafe.search(label) for label in graph.labels
    )


def _holds_weights(name: str, graph: Graph) -> bool:
    if name != "metis":
        return FORMATS[name].weights
    # METIS takes only positive integers.
    weights = np.asarray(arc_weights(graph))
    return bool(((weights > 0) & (weights < 2**63) & (weights == np.floor(weights))).all())
