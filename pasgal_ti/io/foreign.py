"""Files that hold a network in a form that is not read: what each is, and a way to its graph."""

import re
from collections.abc import Collection
from pathlib import PurePosixPath

from .errors import GraphFormatError

_OF_LINES = (
    ", which holds shapes and no edges; to route along its lines, use Streets.read(path) or the "
    "`pasgal-ti streets` commands"
)
_SHAPEFILE = f"a Shapefile{_OF_LINES}"
_GTFS = "a GTFS timetable; routing by timetable is not supported"
_OVERTURE = (
    "Overture's road segments, which are not read; "
    "an OpenStreetMap extract (.osm.pbf) of the same area is"
)
_MATSIM = (
    "a MATSim network; use Graph.from_table(pandas.read_xml(path, xpath='.//link', "
    "parser='etree'), 'from', 'to', 'length')"
)
_SUMO = (
    "a SUMO network; for its edges without their lengths, use Graph.from_table("
    "pandas.read_xml(path, xpath='.//edge[@from]', parser='etree'), 'from', 'to')"
)


def _by_networkx(what: str, reader: str) -> str:
    return f"{what}; use Graph.from_networkx(networkx.{reader}(path))"


_BY_FIRST_BYTES = {
    rb"\xd0\xcf\x11\xe0": "an old spreadsheet; save it as CSV",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file that it stands for",
    rb"\0\0\x27\x0a\0{20}": _SHAPEFILE,
    rb"SQLite format 3\0.{52}GP": f"a GeoPackage{_OF_LINES}",
    rb"SQLite format 3\0": "an SQLite database; save its table of edges as CSV",
    rb"nkbg\d{3}": "NetworKit's binary format; have NetworKit write it as GraphML",
    rb"\xe2\x9b\xbe gt": "graph-tool's binary format; save the graph as GraphML",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file; save its matrix as Matrix Market",
    rb"\x80[\x04\x05]\x95.{4}\0{4}": "a pickle, which is never opened, as it could run code",
    rb">>graph6<<": _by_networkx("a graph6 file", "read_graph6"),
    rb">>sparse6<<": _by_networkx("a sparse6 file", "read_sparse6"),
}
_BY_OPENING = {
    r"<(\?xml|!doctype|!--|html|\w+ +[\w:]+=)": "XML or HTML",
    r'\x1e?\{.*"connector(s|_ids)"\s*:': _OVERTURE,
    r'\x1e?\{.*"type"\s*:\s*"Feature(Collection)?"': f"GeoJSON{_OF_LINES}",
    r'\{.*"multigraph"\s*:.*"nodes"\s*:': (
        "NetworkX's JSON; load it with networkx.readwrite.json_graph, then use Graph.from_networkx"
    ),
    r'\{\s*"|\[\s*[\[{]': "JSON; read it with pandas, then use Graph.from_table",
    r'(/\*[^*]*\*/\s*)?(strict\s+)?(di)?graph\s*(("[^"]*"|\w+)\s*)?\{': (
        "a Graphviz DOT file; read it with NetworkX, then use Graph.from_networkx"
    ),
    r"LEDA\.GRAPH\n": _by_networkx("a LEDA file", "read_leda"),
}


def _refusal(what: str) -> GraphFormatError:
    return GraphFormatError(f"this is {what}")


def refuse_foreign_bytes(head: bytes) -> None:
    for pattern, what in _BY_FIRST_BYTES.items():
        if re.match(pattern, head, re.S):
            raise _refusal(what)


def refuse_foreign_text(opening: str, xml_root: str | None) -> None:
    """Raise if `opening`, the start of the text without comments, is in a foreign format."""
    if xml_root == "network" and re.search(r"matsim|<(nodes|links|attributes)\b", opening, re.I):
        raise _refusal(_MATSIM)
    if xml_root == "net":
        raise _refusal(_SUMO)
    for pattern, what in _BY_OPENING.items():
        if re.match(pattern, opening, re.I | re.S):
            raise _refusal(what)


def refuse_foreign_columns(names: Collection[str]) -> None:
    """Raise if the columns are Overture's or GTFS's. Call it only if no ends were named."""
    if "geometry" in names and ("connectors" in names or "connector_ids" in names):
        raise _refusal(_OVERTURE)
    if {"trip_id", "stop_id", "stop_sequence"} <= set(names):
        raise _refusal(f"part of {_GTFS}")


def refuse_foreign_archive(members: Collection[str]) -> None:
    names = {PurePosixPath(member).name.lower() for member in members}
    if {"stops.txt", "stop_times.txt"} <= names:
        raise _refusal(_GTFS)
    # A table of edges may be packed beside the shapes that draw it.
    suffixes = {PurePosixPath(name).suffix for name in names}
    if ".shp" in suffixes and not suffixes & {".csv", ".tsv", ".graphml", ".tntp"}:
        raise _refusal(_SHAPEFILE)


def refuse_multiline_lists(lines: list[str]) -> None:
    """Raise if adjacency lists are NetworkX's multiline ones, whose edges end in a dictionary."""
    if any(line.endswith("}") and " {" in line for line in lines[:1000]):
        raise _refusal(_by_networkx("a multiline adjacency list", "read_multiline_adjlist"))
