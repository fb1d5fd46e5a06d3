"""Telling a file's format: by its content where that is clear, else by its suffix."""

import re
from itertools import islice

from . import foreign
from .errors import GraphFormatError, option
from .formats import binary, format_of_suffix
from .source import Source
from .text import head_lines, is_text

SAMPLE_ROWS = 2000
ARCHIVES = "zip", "tar"
_MAGIC = {  # a pattern for the first bytes
    rb"PK\x03\x04|PK\x05\x06": "zip",
    rb"\x93NUMPY": "npy",
    rb".{6}OSMHeader": "osm",
    rb".{257}ustar(\0|  \0)": "tar",
}
_TEXT = {  # by the start of the text, below any comments
    r"<(NUMBER OF|END OF METADATA)": "tntp",
    r"\*(vertices|network)\b": "pajek",
    r"\*(partition|vector|permutation|cluster|hierarchy)\b.*\n\*vertices\b": "pajek",
    r"((creator|version)[ \t].*\n)*((creator|version)[ \t].*[ \t])?graph\s*\[": "gml",
}
_XML_PROLOGUE = re.compile(r"\s*(<\?.*?\?>|<!--.*?-->)", re.S)
_XML_ROOT = re.compile(r"\s*<(?:!DOCTYPE\s+|\w+:)?(\w+)[\s>/]")


def archive_format(source: Source) -> str | None:
    """Whether the first bytes are those of a zip or a tar file, and which."""
    found = (name for pattern, name in _MAGIC.items() if re.match(pattern, source.head, re.S))
    return next((name for name in found if name in ARCHIVES), None)


def format_of(source: Source) -> str:
    head, by_suffix = source.head, format_of_suffix(source.suffix)
    if head.startswith(b"ARROW1\0") or head.startswith(b"\xff\xff\xff\xff"):  # a file or a stream
        return "arrow"
    if head.startswith(b"PAR1\x15"):
        return "parquet"
    for pattern, name in _MAGIC.items():
        if re.match(pattern, head, re.S):
            return name
    if binary.looks_like_gbbs(head):
        return "bin"
    foreign.refuse_foreign_bytes(head)
    if is_text(source):
        return _text_format(source, by_suffix)
    if binary.looks_like_gap(head) and by_suffix != "bin":
        return "sg"
    if by_suffix in ("bin", "sg", "arrow", "parquet"):
        return by_suffix
    raise GraphFormatError("this is neither text nor a binary graph of a known format", offset=0)


def _text_format(source: Source, by_suffix: str | None) -> str:
    lines = head_lines(source)
    uncommented = (line for line in lines if not re.match(r"\s*([#%]|//|$)", line))
    opening = "\n".join(line[:200].strip() for line in islice(uncommented, 30))
    root = _xml_root("\n".join(lines))
    if root in ("graphml", "gexf", "osm"):
        return root
    for pattern, name in _TEXT.items():
        if re.match(pattern, opening, re.I):
            return name
    if by_suffix == "gml" and re.search(r"^graph\s*\[", opening, re.M):  # below any other keys
        return "gml"
    told = (vars(source.options)[key] for key in ("source", "target", "header", "delimiter"))
    is_told_a_table = any(value is not None for value in told)
    if by_suffix == "sif" and not is_told_a_table:
        return "sif"
    foreign.refuse_foreign_text(opening, root)
    if not is_told_a_table and (found := _library_format(source, lines, by_suffix)):
        return found
    start = "\n".join(islice(filter(str.strip, lines), 1)).strip().lower()
    if re.match(r"(weighted)?adjacencygraph\b", start):
        return "adj"
    if any(re.match(r"\s*%+\s*matrixmarket\b", line, re.I) for line in lines[:10]):
        return "mtx"
    content = (line for line in lines if not re.match(r"\s*([c#%]|$)", line, re.I))
    tagged = list(islice(content, 20))
    if tagged and re.fullmatch(r"\s*p\s+(aux\s.*|[a-z]+\s+\S+\s+\S+\s*)", tagged[0], re.I):
        if by_suffix == "dimacs" or re.search(r"\d\s+\d|aux", tagged[0]):
            return "dimacs"
    arc = r"\s*a\s+\d+\s+\d+" + (r"(\s+\S+)?\s*" if by_suffix == "dimacs" else r"\s+\S+\s*")
    if tagged and re.fullmatch(arc, tagged[0]) and all(line.split()[0] == "a" for line in tagged):
        return "dimacs"
    if by_suffix in ("bin", "sg", "arrow", "parquet") and not re.search(
        r"\w[\s,;]+\w", "\n".join(lines[:20])
    ):
        return by_suffix
    return _untagged_format(source, lines, by_suffix)


def _xml_root(text: str) -> str | None:
    """One pattern for the whole prologue would backtrack for ever where no root follows."""
    position = 0
    while skipped := _XML_PROLOGUE.match(text, position):
        position = skipped.end()
    root = _XML_ROOT.match(text, position)
    return root[1] if root else None


def _library_format(source: Source, lines: list[str], by_suffix: str | None) -> str | None:
    """What other programs write that could pass for a list of edges, and is none."""
    first, second = [*lines[:2], "", ""][:2]
    foreign.refuse_foreign_columns([name.strip('" ') for name in first[:2000].split(",")])
    foreign.refuse_multiline_lists(lines)
    if first.startswith("#") and re.fullmatch(r"# GMT \w{3} \w{3} [ \d:]+", second):
        source.assume("each line is a vertex and its neighbours, as NetworkX writes them")
        return "adjlist"
    if re.fullmatch(r"p \d+ \d+ u u 0", first) and source.options.directed is None:
        source.doubt(f"NetworKit's first line calls it undirected; say {option('directed', False)}")
    rows = [line.split() for line in lines[:SAMPLE_ROWS] if line.strip()]
    if rows and rows[0][0] == "#" and all(len(row) <= 2 for row in rows):
        marks = "".join("#" if row[0] == "#" else str(len(row)) for row in rows)
        if by_suffix == "lgl" or (by_suffix is None and "1#" in marks and "2" not in marks):
            return "lgl"
        if by_suffix is None and "2#" in marks and ["#"] not in rows:
            source.doubt(
                f"it is read as edges, but may be LGL; if so, say {option('format', 'lgl')}"
            )
    return None


def _untagged_format(source: Source, lines: list[str], by_suffix: str | None) -> str:
    """Lines of bare numbers: METIS, a matrix without its banner, adjacency lists, or edges."""
    kept = [line for line in lines if "0" <= line < ":" or not line.lstrip().startswith(("%", "#"))]
    while kept and not kept[0].strip():
        kept.pop(0)
    rows = [line.partition("#")[0].split() for line in kept[:SAMPLE_ROWS]]
    if by_suffix == "mtx":
        rows = [" ".join(row).replace(",", " ").split() for row in rows]
    if not rows or not all(re.fullmatch(r"[0-9]{1,30}", field) for field in rows[0]):
        return "edgelist"
    first, widths = [int(field) for field in rows[0]], {len(row) for row in rows if row}
    ragged, filled = len(widths) > 1, sum(map(bool, map(str.strip, kept))) - 1
    ids = [int(f) for row in rows[1:] for f in row[:2] if re.fullmatch(r"[0-9]{1,30}", f)]
    beyond_header = max(ids, default=0) > first[0]
    plainly_edges = not ragged and beyond_header and len(first) <= 3 and filled != first[0]
    if by_suffix in ("metis", "mtx") and not plainly_edges:
        return by_suffix if by_suffix == "metis" or len(first) == 3 else "edgelist"
    if ragged or by_suffix != "edgelist":
        if len(first) == 3 and first[0] == first[1] and not beyond_header:
            if filled == first[2] if source.is_small else widths == {2, 3}:
                return "mtx"
        if 2 <= len(first) <= 4 and _fits_metis(source, first, kept[1:], filled, len(widths)):
            return "metis"
    heads = [row[0] for row in rows if row]
    whole = all(field.isdecimal() for row in rows for field in row)
    if whole and len(widths) > 2 and len(set(heads)) == len(heads) and by_suffix != "edgelist":
        source.assume("each line is a vertex and its neighbours")
        return "adjlist"
    return "edgelist"


def _fits_metis(
    source: Source, header: list[int], lines: list[str], filled: int, widths: int
) -> bool:
    size, edges, fmt, constraints = [*header, 0, 0][:4]
    if set(str(fmt)) - {"0", "1"}:
        return False
    if not source.is_small:
        return widths > 2 and size > len(lines) and edges > len(lines) // 2
    leading = fmt // 100 + (fmt // 10 % 10) * max(constraints, 1)
    arcs = (sum(len(line.split()) for line in lines) - leading * size) / (1 + fmt % 10)
    counts = (edges, 2 * edges) if widths > 2 else (2 * edges,)
    if not (0 < filled <= size <= len(lines) + 1 and arcs in counts):
        return False
    # Below "n m", edges can fit these counts by chance, but hardly as symmetric lists.
    rows = [line.split()[leading :: 1 + fmt % 10] for line in lines]
    listed = [(str(u), v) for u, row in enumerate(rows, 1) for v in row]
    return widths > 2 or set(listed) == {(v, u) for u, v in listed if u != v}
