"""Edge lists: one edge a line, under the file's own ids."""

import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...graph import Graph
from ...graph.frames import Ids, graph_of_ids
from ...runtime import Array, memory
from .. import fields
from ..errors import GraphFormatError, option
from ..fields import Fields, Rows, matches, narrowed, numpy_of
from ..source import Options, Source, opened
from ..tables.layout import ATTRIBUTES, TRAILING_COMMENT, Layout, layout_of
from ..text import Block, blocks
from ..writing import edge_columns, quoted, write_lines

BUILD_BYTES = 16  # an edge, beyond the ids themselves
_CACHED_BYTES = 1 << 17
_PLAIN_INTEGER = r"^(0|-?[1-9]\d*)$"
_WHOLE_NUMBER = r"^[+-]?(0|[1-9]\d*)(\.0*|\.\d+[eE]\+?\d+|[eE]\+\d+)?$"


def read_pairs(path: Any) -> tuple[list[Any], list[Any]]:
    """The two ids in each row of a table, in the file's order."""
    with opened(path, Options(weight=False)) as source:
        reader = _read_rows(source, layout_of(source))
    whole_numbers_as_integers(reader.sources, reader.targets)
    sources, targets = (
        [id_ for piece in ids for id_ in piece.tolist()] for ids in (reader.sources, reader.targets)
    )
    return sources, targets


def _read_rows(source: Source, layout: Layout) -> "_Reader":
    reader = _Reader(source, layout)
    for block in blocks(
        source, from_line=layout.first_line, quoted=bool(layout.delimiter), ids_as_text=True
    ):
        if not block.data.isspace() and not reader.take_regular(block):
            reader.take_any(block)
        memory.require(BUILD_BYTES * sum(map(len, reader.sources)), "building the graph")
    return reader


def read(source: Source) -> Graph:
    layout = layout_of(source)
    reader = _read_rows(source, layout)
    sources, targets, extra = reader.sources, reader.targets, _vertex_file(source)
    if layout.bipartite:
        source.assume("the two sides have ids of their own, so labels start with L or R")
        sources, targets = _prefixed("L", sources), _prefixed("R", targets)
    else:
        whole_numbers_as_integers(sources, targets, extra)
    weights = None if layout.columns.weight is None else fields.joined(reader.weights)
    pa.default_memory_pool().release_unused()
    directed = source.directed(layout.directed if reader.directed is None else reader.directed)
    relabel = source.options.relabel
    graph = graph_of_ids(sources, targets, weights, directed=directed, relabel=relabel, extra=extra)
    if not graph._labels.numeric:
        _note_lookalikes(source, graph.labels)
    return graph


def _note_lookalikes(source: Source, labels: Array) -> None:
    """Ids are taken exactly, so say so where two may have been meant as one."""
    folded = pc.utf8_lower(pc.utf8_normalize(pa.array(labels, pa.large_string()), "NFKC"))
    codes = numpy_of(pc.utf8_rtrim(folded, ".").dictionary_encode().indices)
    if (counts := np.bincount(codes)).max() > 1:
        one, other = map(ascii, labels[codes == counts.argmax()][:2])
        source.assume(f"ids that look alike, such as {one} and {other}, are different vertices")


class _Reader:
    def __init__(self, source: Source, layout: Layout) -> None:
        self._source, self._layout = source, layout
        self._decimal = source.options.decimal
        folded = [name.casefold() for name in layout.names]
        self._kind_column = folded.index("type") if "type" in folded else None
        self.sources: Ids = []
        self.targets: Ids = []
        self.weights: list[Array] = []
        self.directed: bool | None = None

    def take_regular(self, block: Block) -> bool:
        """Plain integer ids and one delimiter, which Arrow's CSV reader takes as they are."""
        layout, columns = self._layout, self._layout.columns
        plain = layout.numeric_ids and not layout.attributes and self._decimal != ","
        plain = plain and b'"' not in block.data
        if not plain or self._kind_column is not None or _has_padded_number(block.data):
            return False
        types = [
            pa.int64() if i in (columns.source, columns.target) else None
            for i in range(layout.width)
        ]
        delimiter = layout.delimiter or ("\t" if b"\t" in block.data[:256] else " ")
        table = fields.read_numbers(block.data, delimiter, types, columns.weight)
        if table is None:
            return False
        self.sources.append(narrowed(numpy_of(table[str(columns.source)])))
        self.targets.append(narrowed(numpy_of(table[str(columns.target)])))
        if columns.weight is not None:
            self.weights.append(narrowed(numpy_of(table[str(columns.weight)])))
            if self.weights[-1].dtype.kind == "f" and not self._decimal:
                self._decimal = "."
        return True

    def take_any(self, block: Block) -> None:
        layout, columns = self._layout, self._layout.columns
        rows = self._rows(block)
        needed = max(columns.source, columns.target, columns.weight or 0) + 1
        advice = f"for adjacency lists say {option('format', 'adjlist')}"
        rows.refuse(rows.widths < needed, f"expected {layout.width} fields, found {{}}; {advice}")
        longer = rows.where(rows.widths > layout.width)
        spilt = (longer.positions() >= layout.width) & matches(longer.flat().values, ".")
        longer.flat().refuse(
            spilt, f"expected {layout.width} fields, and {{}} is one more; {advice}"
        )
        if layout.names:  # as where files were joined end to end
            repeats = [
                matches(
                    rows.column(i).values, f"^{re.escape(layout.names[i])}$".replace("\\ ", " ")
                )
                for i in (columns.source, columns.target)
            ]
            rows = rows.where(~(repeats[0] & repeats[1]))
        self.sources.append(ids_of(rows.column(columns.source)))
        self.targets.append(ids_of(rows.column(columns.target)))
        if columns.weight is not None:
            try:
                weights = self._with_points(rows.column(columns.weight)).weights()
            except GraphFormatError as error:
                error.reason += f"; {option('weight', False)} ignores the column"
                raise
            self.weights.append(narrowed(weights))
        if self._kind_column is not None:
            self._note_directions(rows.where(rows.widths > self._kind_column), self._kind_column)

    def _rows(self, block: Block) -> Rows:
        layout, lines = self._layout, fields.lines_of(block)
        comment = r"^\s*(#|%|//)"
        if layout.names and layout.delimiter and not layout.numeric_ids:
            # In a table of names, a row may well start with a hashtag.
            comment += rf"(\s|[^{re.escape(layout.delimiter)}]*$)".replace("\\\t", "\t")
        skipped = matches(lines.values, rf'{comment}|^[\s\x{{a0}},;|]*$|^(""[,;\t]?)+\s*$')
        lines = lines.where(~skipped)
        values = lines.values
        if layout.attributes:
            weight = r"[ \t]+\{.*'weight': *(?:np\.\w+\()?([^,})]+).*\}"
            values = pc.replace_substring_regex(values, weight, r" \1")
            values = pc.replace_substring_regex(values, f"(?m){ATTRIBUTES}", " 1")
        if (layout.numeric_ids or not layout.delimiter) and (
            b"#" in block.data or b"%" in block.data
        ):
            if not layout.names or not layout.delimiter:
                values = pc.replace_substring_regex(values, f"(?m){TRAILING_COMMENT}", "")
        lines = Fields(values, lines.lines)
        if b'"' in block.data and len(lines):
            return fields.split_quoted(lines, layout.delimiter, layout.width)
        if layout.delimiter == "\t" and layout.numeric_ids and not layout.names:
            spaced = ~matches(values, "\t")  # a line typed with spaces among those with tabs
            if spaced.any():
                lines = Fields(
                    pc.replace_substring_regex(values, r"(\S) +(\S)", "\\1\t\\2"), lines.lines
                )
        return fields.split(lines, layout.delimiter)

    def _with_points(self, weights: Fields) -> Fields:
        """Weights without digit grouping, and with a point as the decimal mark."""
        values = weights.values
        commas = matches(values, ",")
        if not self._decimal and commas.any():
            grouped = matches(values, r"^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$")
            if (commas & ~grouped).any() or self._layout.delimiter == ";":
                self._decimal = ","
                self._source.assume("the comma is the decimal mark")
            elif not matches(values, r",.*,|\.").any():
                settle = f"say {option('decimal', ',')} or {option('decimal', '.')}"
                weights.refuse(
                    commas, f"the comma in {{}} may mark decimals or thousands; {settle}"
                )
        mark, group = (",", r"\.") if self._decimal == "," else (r"\.", ",")
        group = rf"[{group} '\x{{a0}}\x{{202f}}]"
        if (grouped := matches(values, group)).any():
            well_formed = matches(values, rf"^[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+({mark}\d*)?$")
            reason = f"the weight {{}} is no number with the decimal mark {self._decimal or '.'!r}"
            weights.refuse(grouped & ~well_formed, f"{reason}; see {option('decimal')}")
            values = pc.replace_substring_regex(values, group, "")
        if self._decimal == ",":
            values = pc.replace_substring(values, ",", ".")
        return Fields(pc.replace_substring(values, "\N{MINUS SIGN}", "-"), weights.lines)

    def _note_directions(self, rows: Rows, column: int) -> None:
        """Gephi's column Type says Directed or Undirected for each edge."""
        kinds = rows.column(column)
        for directed, word in ((True, "directed"), (False, "undirected")):
            if (said := matches(kinds.values, f"(?i)^{word}$")).any():
                if self.directed not in (None, directed) and self._source.options.directed is None:
                    settle = "say directed=True or False (--directed, --undirected)"
                    kinds.refuse(said, f"directed and undirected edges are mixed; {settle}")
                self.directed = directed


def ids_of(column: Fields) -> Any:
    """Integers if all are written plainly, so that they can become the same text again."""
    column.refuse(numpy_of(pc.binary_length(column.values)) == 0, "an id is missing")
    if matches(column.values, _PLAIN_INTEGER).all():
        for kind in (pa.int64(), pa.uint64()):
            try:
                return narrowed(numpy_of(column.values.cast(kind)))
            except pa.ArrowInvalid:
                continue
    return column.values


def whole_numbers_as_integers(*columns: Ids) -> None:
    """Turn ids such as 7.0 or 7.000e+00, as programs that hold floats write them, into integers."""
    texts = [
        (ids, i) for ids in columns for i, p in enumerate(ids) if not isinstance(p, np.ndarray)
    ]
    if not all(matches(ids[i][:1], _WHOLE_NUMBER).all() for ids, i in texts):
        return
    converted = []
    for ids, i in texts:
        if not matches(ids[i], _WHOLE_NUMBER).all():
            return
        plain = pc.replace_substring_regex(ids[i], r"^\+|\.0*$", "")
        integers = ids_of(Fields(plain, np.zeros(len(plain), np.int64)))
        if not isinstance(integers, np.ndarray):
            floats = numpy_of(plain.cast(pa.float64()))
            if ((floats != np.rint(floats)) | (np.abs(floats) >= 2**53)).any():
                return
            integers = floats.astype(np.int64)
        converted.append(integers)
    for (ids, i), integers in zip(texts, converted, strict=True):
        ids[i] = integers


def _has_padded_number(data: bytes) -> bool:
    """Whether a field may start like 007 or 0x7, which Arrow would take for 7."""
    whole = np.frombuffer(data, np.uint8)
    for start in range(0, len(whole), _CACHED_BYTES):
        codes = (
            whole[start - 1 : start + _CACHED_BYTES + 1]
            if start
            else np.insert(whole[: _CACHED_BYTES + 1], 0, 0)
        )
        # Subtracting wraps round, so this asks for none of ".", "/" and the digits before a zero.
        leading = (codes[1:-1] == ord("0")) & (codes[:-2] - np.uint8(ord(".")) > 11)
        if leading.any():
            after = codes[2:][leading]
            if ((after - np.uint8(ord("0")) < 10) | (after | 32 == ord("x"))).any():
                return True
    return False


def _prefixed(prefix: str, ids: Ids) -> Ids:
    texts = [pa.array(piece).cast(pa.large_string()) for piece in ids]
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


def read_adjacency_lists(source: Source) -> Graph:
    """Each line is a vertex and then its out-neighbours, as NetworkX and Graphalytics write."""
    sources, targets, listed = [], [], []
    for block in blocks(source, ids_as_text=True):
        lines = fields.lines_of(block)
        rows = fields.split(lines.where(~matches(lines.values, r"^\s*([#%]|$)")))
        rows = rows.where(rows.widths > 0)
        listed.append(ids_of(rows.column(0)))
        sources.append(
            ids_of(rows.column(0).where(np.repeat(np.arange(len(rows)), rows.widths - 1)))
        )
        targets.append(ids_of(rows.flat().where(rows.positions() > 0)))
    if not sum(map(len, listed)):
        raise GraphFormatError("there are no vertices: it is empty, or has only comments")
    directed, relabel = source.directed(None), source.options.relabel
    return graph_of_ids(sources, targets, None, directed=directed, relabel=relabel, extra=listed)


def write(graph: Graph, file: BinaryIO, suffix: str) -> None:
    columns = edge_columns(graph)
    is_table = suffix in (".csv", ".tsv") or not graph._labels.numeric
    delimiter = "," if suffix == ".csv" else "\t" if is_table else " "
    if not graph._labels.numeric:
        columns |= {name: quoted(columns[name]) for name in ("source", "target")}
    if is_table:
        columns |= {} if graph.directed else {"type": "Undirected"}
        file.write(f"{delimiter.join(columns)}\n".encode())
    elif suffix not in (".el", ".wel", ".e") or not graph.directed or not graph.num_vertices:
        # The GAP suite and Graphalytics take no comments, so theirs get one only where needed.
        kind = "directed" if graph.directed else "undirected"
        file.write(f"# {kind}\n# {' '.join(columns)}\n".encode())
    write_lines(file, list(columns.values()), delimiter)
