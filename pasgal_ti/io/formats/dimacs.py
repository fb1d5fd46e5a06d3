"""DIMACS (`p sp`, directed and weighted) and PACE (`p tw`, undirected) files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...graph import Graph
from ...graph.edges import Edges
from ...graph.extras import OSM_CREDIT
from ...graph.inner import changed, every_arc, extras_of, graph_of
from ...graph.tabular.numbering import edges_of_ids
from ..errors import GraphFormatError, excerpt
from ..options import Options, Style
from ..source import COMPRESSIONS, Source, check_promise, opened
from ..text import blocks, head_lines
from ..writing import write_lines
from .numbered import EdgeLines, labels_in, require_count, write_about_labels

COMMENT = r"^\s*([cC#%]|$)"
NO_EDGE = r"^\s*([cC#%]|[nN]\s|$)"
# The format can say neither, so we write these comments and know them again.
UNDIRECTED = "c undirected: each edge is two arcs"
UNWEIGHTED = "c unweighted: each weight is 1"


def read(source: Source) -> Graph:
    lines = head_lines(source)
    content = ((n, line.split()) for n, line in enumerate(lines, 1) if not re.match(COMMENT, line))
    line, header = next(content, (0, []))
    if not header:
        raise GraphFormatError("there is no problem line, such as 'p sp 5 8'")
    if header[0].lower() == "a":
        source.assume("there is no 'p' line, so the vertices are the ids that occur")
        layout = EdgeLines(tag="a", weighted=len(header) > 3, comment=COMMENT, size=None)
        sources, targets, weights = layout.read(blocks(source))
        edges = edges_of_ids([sources], [targets], weights, relabel=source.options.relabel)
        return graph_of(edges.numbered(source.options.edge_ids), source.directed(True))
    if header[:2] == ["p", "aux"]:
        raise GraphFormatError("this file holds coordinates or queries, and no graph", line=line)
    if not re.fullmatch(r"[pP] \w+ \d{1,30} \d{1,30}", " ".join(header), re.ASCII):
        reason = f"expected a problem line such as 'p sp 5 8', not {excerpt(' '.join(header))}"
        raise GraphFormatError(reason, line=line)
    kind = header[1].lower()
    size, promised = int(header[2]), int(header[3])
    check_promise(size, promised, line)
    example: list[str] = next((row for _, row in content), [])
    if example and example[0].lower() == "n":
        source.assume("its 'n' lines describe vertices, and are left out")
        example = next((row for _, row in content if row[0].lower() != "n"), ["e"])
    if kind == "sp":
        layout = EdgeLines(tag="a", weighted=True, comment=NO_EDGE, size=size)
    else:
        tag = example[0].lower() if example and example[0].lower() in ("a", "e") else ""
        weighted = bool(tag) and len(example) > 3
        layout = EdgeLines(tag=tag, weighted=weighted, comment=NO_EDGE, size=size)
    sources, targets, weights = layout.read(blocks(source, from_line=line + 1))
    require_count(len(sources), promised, line)
    if UNWEIGHTED in lines[:line] and np.all(weights == 1):
        weights = None
    directed = source.directed(layout.tag == "a" and UNDIRECTED not in lines[:line])
    edges = Edges(sources, targets, weights, labels_in(lines[:line], size))
    return _with_coordinates(graph_of(edges.numbered(source.options.edge_ids), directed), source)


def _with_coordinates(graph: Graph, source: Source) -> Graph:
    """Add the coordinates from a file X.co beside X.gr, however either is compressed."""
    stem = re.sub(r"\.gr(\.\w+)?$", "", source.name)
    candidates = [f"{stem}.co{ending}" for ending in ("", *COMPRESSIONS)]
    paths = [path for path in candidates if Path(path).is_file()]
    if stem == source.name or not paths:
        return graph
    try:
        with opened(paths[0], Options()) as beside:
            is_osm = b"OpenStreetMap" in beside.head
            # A line "v id x y" has the form of a weighted edge.
            layout = EdgeLines(tag="v", weighted=True, comment=r"^\s*([cCpP#%]|$)", size=None)
            ids, x, y = layout.read(blocks(beside, from_line=_after_header(beside)))
        if not np.array_equal(np.sort(ids), np.arange(1, graph.num_vertices + 1)):
            raise GraphFormatError(f"{paths[0]} does not list each of the vertices once")
    except GraphFormatError as error:
        source.doubt("it gets no coordinates, as " + str(error))
        return graph
    points = np.column_stack([x, np.asarray(y)]).astype(np.float64)[np.argsort(ids)]
    geographic = bool(
        (np.abs(points) <= (180e6, 90e6)).all() and np.abs(points).max(initial=0) > 1e6
    )
    unit = ", in millionths of a degree" if geographic else ""
    source.assume(f"{Path(paths[0]).name} has the coordinates{unit}")
    placed = graph.with_coordinates(points / 1e6 if geographic else points, geographic=geographic)
    credit = OSM_CREDIT if is_osm else ""
    return changed(placed, extras=replace(extras_of(placed), credit=credit))


def _after_header(source: Source) -> int:
    return next((n for n, line in enumerate(head_lines(source), 1) if line[:1] == "v"), 1)


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    rows, weights = every_arc(graph)
    write_about_labels(graph, file, "c")
    if not graph.directed:
        file.write(f"{UNDIRECTED}\n".encode())
    if not graph.weighted:
        file.write(f"{UNWEIGHTED}\n".encode())
    file.write(f"p sp {graph.num_vertices} {rows.num_arcs}\n".encode())
    ends = rows.sources() + np.int32(1), rows.targets + np.int32(1)
    write_lines(file, ["a", *ends, "1" if weights is None else weights], " ")
