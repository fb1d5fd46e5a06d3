"""Telling a file's format: by its content where that is clear, else by its suffix."""

import re
from itertools import islice

from ..graph.messages import either
from . import foreign
from .catalogue import format_of_suffix
from .errors import GraphFormatError
from .formats import binary
from .signatures import format_by_first_bytes
from .source import Source
from .text import head_lines, is_text

# So many lines are split into fields to tell the format. More are surer, and slower.
_SAMPLE_LINES = 2000
_BINARY_FORMATS = "bin", "sg", "arrow", "parquet"
# These patterns match the start of the text, below any comments.
_BY_OPENING = {
    r"<(NUMBER OF|END OF METADATA)": "tntp",
    r"\*(vertices|network)\b": "pajek",
    r"\*(partition|vector|permutation|cluster|hierarchy)\b.*\n\*vertices\b": "pajek",
    r"((creator|version)[ \t].*\n)*((creator|version)[ \t].*[ \t])?graph\s*\[": "gml",
}
_XML_PROLOGUE = re.compile(r"\s*(<\?.*?\?>|<!--.*?-->)", re.S)
_XML_ROOT = re.compile(r"\s*<(?:!DOCTYPE\s+|\w+:)?(\w+)[\s>/]")


def format_of(source: Source) -> str:
    """Return the name of the file's format, or raise if it is none that can be read."""
    head = source.head
    by_suffix = format_of_suffix(source.suffix)
    if by_suffix == "adjlist":
        return by_suffix
    if found := format_by_first_bytes(source):
        return found
    if binary.looks_like_gbbs(head):
        return "bin"
    foreign.refuse_foreign_bytes(head)
    if is_text(source):
        return _text_format(source, by_suffix)
    if binary.looks_like_gap(head) and by_suffix != "bin":
        return "sg"
    if by_suffix in _BINARY_FORMATS:
        return by_suffix
    raise GraphFormatError("this is neither text nor a binary graph of a known format", offset=0)


def _text_format(source: Source, by_suffix: str | None) -> str:
    lines = head_lines(source)
    uncommented = (line for line in lines if not re.match(r"\s*([#%]|//|$)", line))
    opening = "\n".join(line[:200].strip() for line in islice(uncommented, 30))
    root = _xml_root("\n".join(lines))
    if root in ("graphml", "gexf", "osm"):
        return root
    for pattern, name in _BY_OPENING.items():
        if re.match(pattern, opening, re.I):
            return name
    # With GML's suffix, any other keys may stand above the graph.
    if by_suffix == "gml" and re.search(r"^graph\s*\[", opening, re.M):
        return "gml"
    options = source.options
    told = options.source, options.target, options.header, options.delimiter, options.comments
    is_told_a_table = any(value is not None for value in told)
    if by_suffix == "sif" and not is_told_a_table:
        return "sif"
    foreign.refuse_foreign_text(opening, root)
    if not is_told_a_table and (found := _library_format(source, lines, by_suffix)):
        return found
    first_line = next(filter(str.strip, lines), "").strip().lower()
    if re.match(r"(weighted)?adjacencygraph\b", first_line):
        return "adj"
    if any(re.match(r"\s*%+\s*matrixmarket\b", line, re.I) for line in lines[:10]):
        return "mtx"
    if _is_dimacs(lines, by_suffix):
        return "dimacs"
    # A damaged binary file can pass for text, so its suffix counts unless the lines have fields.
    if by_suffix in _BINARY_FORMATS and not re.search(r"\w[\s,;]+\w", "\n".join(lines[:20])):
        return by_suffix
    return _untagged_format(source, lines, by_suffix)


def _is_dimacs(lines: list[str], by_suffix: str | None) -> bool:
    """Tell whether the lines start with a problem line, or else are all arcs."""
    content = (line for line in lines if not re.match(r"\s*([c#%]|$)", line, re.I))
    tagged = list(islice(content, 20))
    if not tagged:
        return False
    if re.fullmatch(r"\s*p\s+(aux\s.*|[a-z]+\s+\S+\s+\S+\s*)", tagged[0], re.I):
        if by_suffix == "dimacs" or re.search(r"\d\s+\d|aux", tagged[0]):
            return True
    # Without the suffix an arc needs its weight, since "a 1 2" could be a weighted edge.
    weight = r"(\s+\S+)?\s*" if by_suffix == "dimacs" else r"\s+\S+\s*"
    starts_with_arc = re.fullmatch(r"\s*a\s+\d+\s+\d+" + weight, tagged[0])
    return bool(starts_with_arc) and all(line.split()[0] == "a" for line in tagged)


def _xml_root(text: str) -> str | None:
    """Return the name of the root element, if the text is XML."""
    # One pattern for the whole prologue would backtrack for ever where no root follows.
    position = 0
    while skipped := _XML_PROLOGUE.match(text, position):
        position = skipped.end()
    root = _XML_ROOT.match(text, position)
    return root[1] if root else None


def _library_format(source: Source, lines: list[str], by_suffix: str | None) -> str | None:
    """Recognise the files of other libraries that could be mistaken for an edge list."""
    first, second = [*lines[:2], "", ""][:2]
    foreign.refuse_foreign_columns([name.strip('" ') for name in first[:2000].split(",")])
    if first.startswith("#") and re.fullmatch(r"# GMT \w{3} \w{3} [ \d:]+", second):
        source.assume("each line is a vertex and its neighbours, as NetworkX writes them")
        return "adjlist"
    rows = [line.split() for line in lines[:_SAMPLE_LINES] if line.strip()]
    if rows and rows[0][0] == "#" and all(len(row) <= 2 for row in rows):
        # Each line becomes one character: "#" for a vertex of LGL, else its number of fields.
        marks = "".join("#" if row[0] == "#" else str(len(row)) for row in rows)
        if by_suffix == "lgl" or (by_suffix is None and "1#" in marks and "2" not in marks):
            return "lgl"
        headings = {row[-1] for row in rows if row[0] == "#"}
        may_be_lgl = by_suffix is None or not headings.isdisjoint(row[0] for row in rows)
        if may_be_lgl and "2#" in marks and ["#"] not in rows:
            raise GraphFormatError(
                "the lines that start with # may be the vertices of LGL, or comments among edges; "
                + either("format", "lgl", "edgelist")
            )
    return None


def _untagged_format(source: Source, lines: list[str], by_suffix: str | None) -> str:
    """Tell whether bare numbers are METIS, a matrix with no banner, adjacency lists or edges."""
    # The first test is a quick way to see that a line starts with a digit.
    kept = [line for line in lines if "0" <= line < ":" or not line.lstrip().startswith(("%", "#"))]
    while kept and not kept[0].strip():
        kept.pop(0)
    rows = [line.partition("#")[0].split() for line in kept[:_SAMPLE_LINES]]
    if by_suffix == "mtx":
        rows = [" ".join(row).replace(",", " ").split() for row in rows]
    if not rows or not all(map(_is_digits, rows[0])):
        return "edgelist"

    # The first row is either a header of counts or an edge. The rows below it tell which.
    first = [int(field) for field in rows[0]]
    widths = {len(row) for row in rows if row}
    ragged = len(widths) > 1
    body_lines = sum(map(bool, map(str.strip, kept))) - 1
    ids = [int(field) for row in rows[1:] for field in row[:2] if _is_digits(field)]
    beyond_header = max(ids, default=0) > first[0]
    plainly_edges = not ragged and beyond_header and len(first) <= 3 and body_lines != first[0]
    if by_suffix in ("metis", "mtx") and not plainly_edges:
        return by_suffix if by_suffix == "metis" or len(first) == 3 else "edgelist"
    may_be_metis = (ragged or by_suffix != "edgelist") and 2 <= len(first) <= 4
    if may_be_metis and _fits_metis(source, first, kept[1:], body_lines, len(widths)):
        return "metis"

    heads = [row[0] for row in rows if row]
    all_integers = all(field.isdecimal() for row in rows for field in row)
    heads_differ = len(set(heads)) == len(heads)
    if all_integers and len(widths) > 2 and heads_differ and by_suffix != "edgelist":
        source.assume("each line is a vertex and its neighbours")
        return "adjlist"
    return "edgelist"


def _is_digits(field: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,30}", field))


def _fits_metis(
    source: Source, header: list[int], lines: list[str], filled_lines: int, distinct_widths: int
) -> bool:
    """Tell whether the lines hold what `header` would promise as METIS's "n m fmt ncon"."""
    size, edges, fmt, constraints = [*header, 0, 0][:4]
    if set(str(fmt)) - {"0", "1"}:
        return False
    degrees_vary = distinct_widths > 2
    if not source.is_small:
        return degrees_vary and size > len(lines) and edges > len(lines) // 2
    # The digits of fmt say whether there are vertex sizes, vertex weights and edge weights.
    vertex_fields = fmt // 100 + (fmt // 10 % 10) * max(constraints, 1)
    fields_per_arc = 1 + fmt % 10
    all_fields = sum(len(line.split()) for line in lines)
    arcs = (all_fields - vertex_fields * size) / fields_per_arc
    promised_arcs = (edges, 2 * edges) if degrees_vary else (2 * edges,)
    if not (0 < filled_lines <= size <= len(lines) + 1 and arcs in promised_arcs):
        return False
    # An edge list below "n m" can fit these counts by chance, but hardly as symmetric lists.
    rows = [line.split()[vertex_fields::fields_per_arc] for line in lines]
    listed = [(str(u), v) for u, row in enumerate(rows, 1) for v in row]
    return degrees_vary or set(listed) == {(v, u) for u, v in listed if u != v}
