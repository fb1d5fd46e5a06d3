"""Edge lists: one edge a line, under the file's own ids."""

import re
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import arrow_of, pc
from ...graph.frames import Ids, edges_of_ids
from ...graph.graph import graph_of
from ...graph.inner import labels_of
from .. import fields
from ..fields import matches
from ..options import Options, Style
from ..source import Source, opened
from ..tables.dialect import FORMULA, Dialect, guarded
from ..tables.directions import COST, REVERSE_COST, with_directions
from ..tables.doubts import doubts_about, doubts_about_ids
from ..tables.ids import ids_of, whole_numbers_as_integers
from ..tables.layout import layout_of
from ..tables.rows import read_rows
from ..tables.weights import without_gaps
from ..text import blocks
from ..writing import edge_columns, label_column, quoted, write_lines


def read(source: Source) -> Graph:
    layout = layout_of(source)
    table = read_rows(source, layout)
    extra = _vertex_file(source)
    sources, targets = table.sources, table.targets
    if layout.bipartite:
        source.assume("the two sides have ids of their own, so labels start with L or R")
        sources, targets = _prefixed("L", sources), _prefixed("R", targets)
    elif not layout.dialect.is_exact:
        whole_numbers_as_integers(sources, targets, extra)
    weights = None if layout.columns.weight is None else fields.joined(table.weights)
    pa.default_memory_pool().release_unused()
    edges = edges_of_ids(sources, targets, weights, relabel=source.options.relabel, extra=extra)
    if not layout.dialect.is_exact:
        for doubt in doubts_about(edges, layout):
            source.doubt(doubt)
    said: dict[str, Any] = {}
    for role, pieces in table.said.items():
        if role in (COST, REVERSE_COST):
            said[role] = fields.joined(pieces)
        else:
            said[role] = pa.chunked_array(pieces, pa.large_string())
    edges = edges.numbered(source.options.edge_ids)
    edges, said = without_gaps(source, edges, said, fields.joined(table.missing))
    costs_are_weights = table.roles.get(COST, -1) == layout.columns.weight
    edges, directed = with_directions(source, edges, said, costs_are_weights)
    return graph_of(edges, source.directed(layout.directed if directed is None else directed))


def _prefixed(prefix: str, ids: Ids) -> Ids:
    texts = [arrow_of(piece).cast(pa.large_string()) for piece in ids]
    return [pc.utf8_replace_slice(text, 0, 0, prefix) for text in texts]


def _vertex_file(source: Source) -> Ids:
    """Graphalytics lists all vertices, isolated ones too, in X.v beside X.e."""
    name = re.sub(r"\.e(\.\w+)?$", r".v\1", source.name)
    paths = [path for path in (name, name.rpartition(".v")[0] + ".v") if Path(path).is_file()]
    if source.suffix != ".e" or name == source.name or not paths:
        return []
    source.assume(f"{Path(paths[0]).name} lists the vertices")
    ids = []
    with opened(paths[0], Options(encoding=source.options.encoding)) as vertices:
        for block in blocks(vertices, ids_as_text=True):
            lines = fields.lines_of(block)
            rows = fields.split(lines.where(~matches(lines.values, r"^\s*([#%]|$)")))
            ids.append(ids_of(rows.column(0)))
    return ids


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    columns = edge_columns(graph)
    dialect = Dialect.COMMON
    is_table = style.suffix in (".csv", ".tsv") or not labels_of(graph).numeric
    delimiter = "," if style.suffix == ".csv" else "\t" if is_table else " "
    if not labels_of(graph).numeric:
        if not _are_ordinary(label_column(graph)):
            for_spreadsheets = style.suffix in (".csv", ".tsv") and not style.raw_labels
            dialect = Dialect.GUARDED if for_spreadsheets else Dialect.RAW
        for name in ("source", "target"):
            labels = columns[name]
            columns[name] = quoted(guarded(labels) if dialect is Dialect.GUARDED else labels)
    if is_table:
        if not graph.directed:
            columns["type"] = "Undirected"
        file.write(dialect.header(list(columns), delimiter))
    elif style.suffix not in (".el", ".wel", ".e") or not graph.directed or not graph.num_vertices:
        # The GAP suite and Graphalytics take no comments, so theirs get one only where needed.
        kind = "directed" if graph.directed else "undirected"
        file.write(f"# {kind}\n# {' '.join(columns)}\n".encode())
    write_lines(file, list(columns.values()), delimiter)


def _are_ordinary(labels: Any) -> bool:
    """Tell whether the labels would read back unchanged and without a warning from any table."""
    odd = matches(labels, f"^({FORMULA}|source$)").any() or matches(labels, r"^[\d.]").all()
    return not odd and not any(doubts_about_ids(labels))
