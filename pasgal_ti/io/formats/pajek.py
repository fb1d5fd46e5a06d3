"""Pajek's networks (.net), and one network of its projects (.paj).

NetworkX's reader takes the *Edges after *Arcs for arcs, so this one is ours.
"""

import re
from collections.abc import Iterator

from ...graph import Graph
from ...graph.messages import option
from ...graph.tabular.column_names import listing
from ..errors import GraphFormatError, excerpt
from ..source import Source
from .records import Records, numbered_nodes, plain_integer, unescaped

_LINKS = "arcs", "edges", "arcslist", "edgeslist", "matrix"
_WITH_OWN_VERTICES = "partition", "vector", "permutation", "cluster", "hierarchy"
_WORD = re.compile(r'"([^"]*)"|(\S+)')
# NetworkX escapes the quotation marks and backslashes within a label, from its version 3.7.
_ESCAPED_LABEL = re.compile(r'\S+\s+"((?:[^"\\]|\\["\\])*)"(?:\s|$)')
# Other writers do not, so pairs of quotation marks are passed over.
_QUOTED_LABEL = re.compile(r'\S+\s+"([^"]*(?:"[^"]*"[^"]*)*?)"(?:\s|$)')
# In place of a weight there may be a word on how to draw the line, or the times when it exists.
_NO_WEIGHT = re.compile(r"(?!(inf|infinity|nan|na|none|null)$)[a-z]+[12]?|\[.*", re.I)
_ZERO = re.compile(r"[-+]?0*(\.0*)?")


class _PajekParser:
    def __init__(self, source: Source) -> None:
        self.records = Records(source, directed=False)
        self.section = ""
        self.has_vertices = False
        self.is_elsewhere = False  # The lines belong to another part of a project.
        self.first_mode = 0  # In a two-mode network, so many vertices are of the first kind.
        self.matrix_rows = 0

    def open_section(self, words: list[str], line: int) -> None:
        self.close_section(line)
        section, source = words[0][1:].lower().partition(":")[0], self.records.source
        if self.is_elsewhere and self.has_vertices:
            if section in _LINKS:
                raise GraphFormatError("these links follow no line *Network", line=line)
        elif section == "network":
            self.is_elsewhere = self.has_vertices
        elif section == "vertices":
            if self.section not in _WITH_OWN_VERTICES:
                self._count_vertices(words, line)
        elif section in _LINKS:
            self.is_elsewhere = False
        else:
            source.assume(f"its section {excerpt(words[0])} is no part of the network")
            self.is_elsewhere = True
        self.section = section

    def close_section(self, line: int) -> None:
        if self.section == "matrix" and not self.is_elsewhere:
            found, expected = self.matrix_rows, self.first_mode or len(self.records.nodes)
            if found != expected:
                reason = f"the matrix has {found:,} rows, and should have {expected:,}"
                raise GraphFormatError(reason, line=line)
        self.matrix_rows = 0

    def _count_vertices(self, words: list[str], line: int) -> None:
        if self.has_vertices or len(words) < 2 or not words[1].isdecimal():
            raise GraphFormatError("expected one line *Vertices, with their number", line=line)
        self.records.nodes = numbered_nodes(int(words[1]), line)
        if len(words) > 2 and words[2].isdecimal() and int(words[2]) < int(words[1]):
            self.first_mode = int(words[2])
        self.has_vertices = True
        self.is_elsewhere = False

    def take(self, text: str, words: list[str], line: int) -> None:
        records, section = self.records, self.section
        if section in _LINKS and re.fullmatch(r"\d+:", words[0]):  # This numbers a relation.
            words = words[1:]
        ids = [plain_integer(word) for word in words]
        size = len(records.nodes)
        if section == "vertices" and ids[0].isdecimal() and 0 < int(ids[0]) <= size:
            if len(words) > 1:
                label = unescaped(_label(text, words), named=False)
                records.of_nodes.put(int(ids[0]) - 1, "label", label)
        elif section in ("arcs", "edges") and len(words) > 1:
            weight = words[2] if len(words) > 2 and not _NO_WEIGHT.fullmatch(words[2]) else None
            records.add(ids[0], ids[1], section == "arcs", line, weight)
        elif section in ("arcslist", "edgeslist"):
            for other in ids[1:]:
                records.add(ids[0], other, section == "arcslist", line)
        elif section == "matrix" and len(words) == size - self.first_mode:
            self.matrix_rows += 1
            for column, value in enumerate(words, self.first_mode + 1):
                if not _ZERO.fullmatch(value):
                    records.add(
                        str(self.matrix_rows), str(column), not self.first_mode, line, value
                    )
        else:
            reason = f"{excerpt(text)} does not fit the section *{section}"
            raise GraphFormatError(reason, line=line)


def _label(text: str, words: list[str]) -> str:
    if escaped := _ESCAPED_LABEL.match(text):
        return re.sub(r"\\(.)", r"\1", escaped[1])
    quoted = _QUOTED_LABEL.match(text)
    return quoted[1] if quoted else words[1]


def _lines_of_network(records: Records) -> Iterator[tuple[int, str]]:
    """Yield the lines of the network that the caller names, or of the only one."""
    asked = records.source.options.network
    names: list[str] = []
    is_chosen = asked is None
    for line, text in records.text_lines("[%#]|//"):
        if found := re.match(r"\*network\b(.*)", text, re.I) if text[0] == "*" else None:
            names.append(found[1].strip(' \t"') or str(len(names)))
            is_chosen = len(names) == 1 if asked is None else names[-1] == asked
        if is_chosen:
            yield line, text
    if asked is None and len(names) > 1:
        raise GraphFormatError(
            f"it holds the networks {listing(names)}; name one, as " + option("network", names[0])
        )
    if asked is not None and names.count(asked) != 1:
        raise GraphFormatError(
            f"{asked!r} must name one of its networks: {listing(names) or 'none'}"
        )


def read(source: Source) -> Graph:
    network, line = _PajekParser(source), 1
    for line, text in _lines_of_network(network.records):
        words = [quoted or bare for quoted, bare in _WORD.findall(text)]
        if text[0] == "*":
            network.open_section(words, line)
        elif not network.is_elsewhere:
            network.take(text, words, line)
    network.close_section(line)
    if not network.has_vertices:
        raise GraphFormatError("there is no network: no line *Vertices starts one")
    return network.records.graph("1", labelled=True)
