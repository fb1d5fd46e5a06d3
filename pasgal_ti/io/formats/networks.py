"""The text formats of network tools: GML, Pajek, SIF and TNTP.

NetworkX reads GML. Its Pajek reader takes the *Edges after *Arcs for arcs, so that one is ours.
"""

import re
from collections.abc import Iterator

from ...graph import Graph
from ...runtime import memory
from ...runtime.optional import optional
from .. import fields
from ..errors import GraphFormatError, excerpt
from ..source import Source, check_promise
from ..text import blocks
from .numbered import require_count
from .records import USUAL_WEIGHTS, Records

GML_BYTES = 40  # that NetworkX takes for one of the file


def _lines(records: Records, comment: str) -> Iterator[tuple[int, str]]:
    for block in blocks(records.source, ids_as_text=True):
        lines = fields.lines_of(block)
        lines = lines.where(~fields.matches(lines.values, rf"^\s*({comment}|$)"))
        yield from zip(lines.lines.tolist(), map(str.strip, lines.values.to_pylist()), strict=True)
        records.require_room()


def read_gml(source: Source) -> Graph:
    networkx, records = optional("networkx", "networkx", "reading GML"), Records(source)
    text = "\n".join(line for _, line in _lines(records, "#|//"))
    memory.require(GML_BYTES * len(text), "reading GML")
    try:  # repeated edges are otherwise an error
        marked = re.sub(r"(?m)^\s*graph\s*\[", "graph [ multigraph 1 ", text, count=1)
        G = networkx.parse_gml(marked, label=None)
    except (networkx.NetworkXError, RecursionError, AttributeError, IndexError) as error:
        raise GraphFormatError(f"NetworkX cannot read it as GML: {str(error)[:200]}") from None
    records.directed, records.about = G.is_directed(), G.graph
    for place, (node, data) in enumerate(G.nodes(data=True)):
        records.nodes.append(str(node))
        records.names |= {str(node): str(data["label"])} if "label" in data else {}
        for axis in records.points.keys() & data.keys():
            records.points[axis][place] = data[axis]
    names = {name: None for *_, data in G.edges(data=True) for name in data}
    weight = records.weight_among(names, (*USUAL_WEIGHTS, "value"))
    for tail, head, value in G.edges(data=weight or ""):
        records.add(str(tail), str(head), G.is_directed(), 0, None if value is None else str(value))
    return records.graph()


def read_pajek(source: Source) -> Graph:
    records, section, row = Records(source, directed=False), "", 0
    for number, line in _lines(records, "[%#]|//"):
        words = [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', line)]
        if line[0] == "*":
            section, row = words[0][1:].lower(), 0
            if section == "vertices":
                if records.nodes or len(words) < 2 or not words[1].isdecimal():
                    raise GraphFormatError(
                        "expected one line *Vertices, with their number", line=number
                    )
                check_promise(25 * int(words[1]), 0, number)
                records.nodes = list(map(str, range(1, int(words[1]) + 1)))
            elif section not in ("network", "arcs", "edges", "arcslist", "edgeslist", "matrix"):
                source.assume(f"all from {excerpt(line)} on is no part of the network")
                break
        elif (
            section == "vertices"
            and words[0].isdecimal()
            and 0 < int(words[0]) <= len(records.nodes)
        ):
            records.names |= {words[0]: words[1]} if len(words) > 1 else {}
        elif section in ("arcs", "edges") and len(words) > 1:
            weight = (
                words[2]
                if len(words) > 2 and not re.fullmatch("[a-zA-Z]+[12]?|\\[.*", words[2])
                else None
            )
            records.add(words[0], words[1], section == "arcs", number, weight)
        elif section.endswith("list"):
            for other in words[1:]:
                records.add(words[0], other, section == "arcslist", number)
        elif section == "matrix" and len(words) == len(records.nodes):
            row += 1
            for column, value in enumerate(words, 1):
                if not re.fullmatch(r"-?0*\.?0*", value):
                    records.add(str(row), str(column), True, number, value)
        else:
            raise GraphFormatError(
                f"{excerpt(line)} does not fit the section *{section}", line=number
            )
    if not records.nodes and not section:
        raise GraphFormatError("there is no line *Vertices")
    return records.graph("1")


def read_sif(source: Source) -> Graph:
    """A line has a node, a relation and any number of other nodes. Tabs let names have spaces."""
    records, nodes = Records(source), dict[str, None]()
    lines = list(_lines(records, "#|//"))
    if not lines:
        raise GraphFormatError("there are no edges: it is empty, or has only comments")
    has_tabs = any("\t" in line for _, line in lines)
    for number, line in lines:
        first, *rest = filter(None, map(str.strip, line.split("\t" if has_tabs else None)))
        if len(rest) == 1:
            raise GraphFormatError(
                f"{excerpt(line)} has a relation, and no second node", line=number
            )
        nodes[first] = None
        for other in rest[1:]:
            records.add(first, other, True, number)
    source.directed(None)
    records.nodes = list(nodes)
    return records.graph(closed=False)


def read_tntp(source: Source) -> Graph:
    records, about, column = Records(source, directed=True), dict[str, str](), None
    names = [
        "init_node",
        "term_node",
        "capacity",
        "length",
        "free_flow_time",
        "b",
        "power",
        "speed",
        "toll",
    ]
    for number, line in _lines(records, "#|//"):
        if found := re.fullmatch("<([^>]*)>(.*)", line):
            about[found[1].strip().upper()] = found[2].strip()
        elif line[0] == "~":
            heading = re.split("\t" if "\t" in line[2:] else r"\s+", line.strip("~; \t"))
            if re.match("init|from|tail", heading[0], re.I):
                names = [name.strip().replace(" ", "_").lower() for name in heading]
        else:
            words = line.rstrip(";").split()
            if not records.tails and (weight := records.weight_among(names[2 : len(words)])):
                column = names.index(weight)
            if len(words) <= (column or 1) or not (words[0] + words[1]).isdecimal():
                raise GraphFormatError(f"expected a link, not {excerpt(line)}", line=number)
            records.add(words[0], words[1], True, number, words[column] if column else None)
    if not about.get("NUMBER OF LINKS", "").isdecimal():
        raise GraphFormatError("it has no <NUMBER OF LINKS>, so it is no TNTP network")
    require_count(len(records.tails), int(about["NUMBER OF LINKS"]), 1)
    if about.get("FIRST THRU NODE", "1") not in ("0", "1"):
        source.doubt(
            f"paths may pass through the zones, the nodes below {about['FIRST THRU NODE']}"
        )
    size = int(about.get("NUMBER OF NODES", "0"))
    check_promise(25 * size, 0)
    if max(map(int, records.tails + records.heads), default=0) <= size:
        records.nodes = list(map(str, range(1, size + 1)))
    return records.graph(closed=False)
