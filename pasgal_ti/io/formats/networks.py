"""Lists of named nodes and their neighbours: Cytoscape's SIF, and LGL as igraph writes it."""

from ...graph import Graph
from ..errors import GraphFormatError, excerpt
from ..source import Source
from .records import Records


def read_sif(source: Source) -> Graph:
    """A line has a node, a relation and any number of other nodes. Tabs let names have spaces."""
    records = Records(source)
    nodes: dict[str, None] = {}
    lines = list(records.text_lines("#|//"))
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
            if records.of_edges.wants("relation"):
                records.of_edges.put(len(records.tails), "relation", rest[0])
            records.add(first, other, True, number)
    records.take_weights()
    source.directed(None)
    records.nodes = list(nodes)
    return records.graph(closed=False)


def read_lgl(source: Source) -> Graph:
    """Below "# name", each line has a neighbour of that node and perhaps a weight."""
    records = Records(source)
    nodes: dict[str, None] = {}
    tail = None
    for number, line in records.text_lines("//"):
        words = line.removeprefix("#").split()
        if line[0] == "#" and len(words) == 1:
            tail = words[0]
            nodes[tail] = None
        elif line[0] != "#" and tail is not None and len(words) <= 2:
            records.add(tail, words[0], True, number, words[1] if words[1:] else None)
        else:
            reason = f"expected '# name', or a neighbour and its weight, not {excerpt(line)}"
            raise GraphFormatError(reason, line=number)
    if tail is None:
        raise GraphFormatError("there are no vertices: it is empty")
    source.directed(None)
    records.nodes = list(nodes)
    return records.graph(closed=False)
