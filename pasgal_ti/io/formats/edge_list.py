"""Edge lists: one edge a line, under the file's own ids."""

import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from ...graph import Graph
from ...graph.arrow_arrays import arrow_of, taken
from ...graph.inner import every_edge, labels_of
from ...graph.tabular.frames import Ids
from ...runtime import Ints
from .. import fields
from ..fields import matches
from ..options import Options, Style
from ..source import Source, opened
from ..tables.columns import of_edges
from ..tables.delimited import DelimitedTable
from ..tables.dialect import FORMULA, TableDialect, guarded
from ..tables.edges import EdgeTable
from ..tables.ids import STRAY_ID, ids_of, look_alikes
from ..tables.isolated import ISOLATED_COMMENT
from ..text import blocks
from ..writing import label_column, quoted, write_lines


def read(source: Source) -> Graph:
    table = DelimitedTable(source, of_edges(source.options))
    return EdgeTable(table).graph(_vertex_file(source))


def _vertex_file(source: Source) -> Ids:
    """Graphalytics lists all vertices, isolated ones too, in X.v beside X.e."""
    name = re.sub(r"\.e(\.\w+)?$", r".v\1", source.name)
    paths = [path for path in (name, name.rpartition(".v")[0] + ".v") if Path(path).is_file()]
    if source.suffix != ".e" or name == source.name or not paths:
        return []
    source.assume(f"{Path(paths[0]).name} lists the vertices")
    ids = []
    with opened(paths[0], Options(encoding=source.options.encoding)) as vertices:
        for block in blocks(vertices):
            lines = fields.lines_of(block)
            rows = fields.split(lines.where(~matches(lines.values, r"^\s*([#%]|$)")))
            ids.append(ids_of(rows.column(0)))
    return ids


def _edges_and_isolated(graph: Graph) -> tuple[dict[str, Any], Any]:
    """Return the columns of all edges, and the labels of the vertices without a neighbour."""
    sources, targets, weights = every_edge(graph)
    labels = label_column(graph)
    columns = {"source": taken(labels, sources), "target": taken(labels, targets)}
    if weights is not None:
        columns["weight"] = weights
    return columns, taken(labels, _without_neighbours(graph, sources, targets))


def _without_neighbours(graph: Graph, sources: Ints, targets: Ints) -> Ints:
    """A vertex with only a loop counts too, since such a loop once stood for an isolated one."""
    alone = np.ones(graph.num_vertices, bool)
    joins = sources != targets
    alone[sources[joins]] = alone[targets[joins]] = False
    return np.flatnonzero(alone).astype(np.int32)


def table_columns(graph: Graph) -> dict[str, Any]:
    """List the edges, and then each isolated vertex as a row that has no target and says so."""
    columns, isolated = _edges_and_isolated(graph)
    if not len(isolated):
        return columns
    edges = len(columns["source"])
    for name, column in columns.items():
        own = arrow_of(column)
        below = isolated if name == "source" else pa.nulls(len(isolated), own.type)
        columns[name] = pa.concat_arrays([own, below])
    return columns | {"isolated": np.arange(edges + len(isolated)) >= edges}


def write(graph: Graph, file: BinaryIO, style: Style) -> None:
    if style.suffix in (".csv", ".tsv") or not labels_of(graph).numeric:
        _write_table(graph, file, style)
        return
    columns, isolated = _edges_and_isolated(graph)
    # The GAP suite and Graphalytics take no comments, so theirs get one only where needed.
    says_it_all = style.suffix in (".wel", ".e") or (style.suffix == ".el" and not graph.weighted)
    if not says_it_all or not graph.directed or not len(columns["source"]):
        kind = "directed" if graph.directed else "undirected"
        file.write(f"# {kind}\n# {' '.join(columns)}\n".encode())
    write_lines(file, list(columns.values()), " ")
    write_lines(file, [ISOLATED_COMMENT, isolated], " ")


def _write_table(graph: Graph, file: BinaryIO, style: Style) -> None:
    columns = table_columns(graph)
    dialect = TableDialect.COMMON
    if not labels_of(graph).numeric:
        if not _are_ordinary(label_column(graph)):
            for_spreadsheets = style.suffix in (".csv", ".tsv") and not style.raw_labels
            dialect = TableDialect.GUARDED if for_spreadsheets else TableDialect.RAW
        for name in ("source", "target"):
            labels = columns[name]
            columns[name] = quoted(guarded(labels) if dialect is TableDialect.GUARDED else labels)
    if not graph.directed:
        columns["type"] = "Undirected"
    delimiter = "," if style.suffix == ".csv" else "\t"
    file.write(dialect.header(list(columns), delimiter))
    write_lines(file, list(columns.values()), delimiter)


def _are_ordinary(labels: Any) -> bool:
    """Tell whether the labels would read back unchanged and without a question from any table."""
    are_odd = matches(labels, f"^({FORMULA}|source$)|{STRAY_ID}").any()
    return not (are_odd or matches(labels, r"^[\d.]").all() or look_alikes(labels))
