"""GML: keys and values, where a value is a number, a string, or more of them in brackets.

NetworkX's parser reads igraph's 1e-05 as 1, refuses its Inf, and holds the whole file as objects.
"""

import re
from collections.abc import Iterator

from ...graph import Graph
from ..errors import GraphFormatError, excerpt
from ..source import Source
from ..text import blocks
from .attributes import USUAL_WEIGHTS, EdgeAttributes
from .records import Records, plain_integer, unescaped

# A string of more characters than this is taken for a lost quotation mark.
LONGEST_STRING = 1 << 24
# Lists may be nested so deep.
DEEPEST = 200
_TOKEN = re.compile(r'"[^"]*"?|(?:#|//)[^\n]*|[\[\]\n]|[^\s\[\]"#]+')


def _fault(reason: str, line: int) -> GraphFormatError:
    return GraphFormatError(f"it cannot be read as GML: {reason}", line=line)


def _tokens(records: Records) -> Iterator[tuple[int, str]]:
    """Yield each token with its line. A string keeps its quotation marks, and may span blocks."""
    line = 1
    unfinished = ""
    for block in blocks(records.source):
        text = unfinished + block.data.decode()
        unfinished = ""
        for token in _TOKEN.findall(text):
            if token == "\n":
                line += 1
            elif token[0] != '"':
                if not token.startswith(("#", "//")):
                    yield line, token
            elif token[-1] == '"':
                yield line, token
                line += token.count("\n")
            else:
                unfinished = token
        if len(unfinished) > LONGEST_STRING:
            break
        records.require_room()
    if unfinished:
        raise _fault("a quotation is not closed", line)


def _entries(records: Records) -> Iterator[tuple[int, list[str], str, str | None]]:
    """Yield each entry's line, enclosing keys, key and value, which is None at a list's end."""
    path: list[str] = []
    key, line = "", 1
    for line, token in _tokens(records):
        if not key and token == "]" and path:
            yield line, path, path.pop(), None
        elif not key:
            if not (token[0].isalpha() or token[0] == "_"):
                raise _fault(f"expected a key, not {excerpt(token)}", line)
            key = token
        elif token == "]":
            raise _fault(f"{excerpt(key)} has no value", line)
        elif token == "[":
            path.append(key)
            key = ""
            if len(path) > DEEPEST:
                raise _fault(f"its lists are nested more than {DEEPEST} deep", line)
        else:
            yield line, path, key, _value(token)
            key = ""
    if path or key:
        raise _fault("it ends early; is the file truncated?", line)


def _value(token: str) -> str:
    if token[0] != '"':
        return plain_integer(token)
    text = token[1:-1]
    if "\n" in text:
        text = " ".join(filter(None, map(str.strip, text.split("\n"))))
    return unescaped(text)


def read(source: Source) -> Graph:
    records = Records(source, directed=False)
    records.of_edges = EdgeAttributes(source, (*USUAL_WEIGHTS, "value"))
    element: dict[str, str] = {}
    graphs = 0
    for line, path, key, value in _entries(records):
        if not path:
            if key == "graph" and value is None:
                graphs += 1
            if graphs > 1:
                raise _fault("it holds several graphs", line)
        elif path[0] != "graph":
            continue
        elif len(path) == 2 and path[1] in ("node", "edge"):
            # A list or a repeated key is kept as text that is no number, and so is no weight.
            text = "[...]" if value is None else value
            element[key] = f"{element[key]}, ..."[:80] if key in element else text
        elif len(path) == 1 and value is not None:
            records.about[key] = value
        elif len(path) == 1 and key in ("node", "edge"):
            try:
                (_add_node if key == "node" else _add_edge)(records, element, line)
            except KeyError as error:
                raise _fault(f"this {key} has no {error}", line) from None
            element = {}
    if not graphs:
        raise _fault("it has no graph [ ... ]", 1)
    # The direction may be stated after the edges.
    records.directed = records.about.get("directed", "0").lower() not in ("0", "false", "")
    records.directions = [records.directed] * len(records.tails)
    return records.graph(records.take_weights(), labelled=True)


def _add_node(records: Records, node: dict[str, str], line: int) -> None:
    records.nodes.append(node.pop("id"))
    for name, text in node.items():
        records.of_nodes.put(len(records.nodes) - 1, name, text)


def _add_edge(records: Records, edge: dict[str, str], line: int) -> None:
    records.add(edge.pop("source"), edge.pop("target"), False, line)
    for name, text in edge.items():
        records.of_edges.put(len(records.tails) - 1, name, text)
