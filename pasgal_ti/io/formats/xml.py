"""GraphML and GEXF, streamed through expat.

Python sees only the tags and the text that we want.
"""

import codecs
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, ClassVar
from xml.parsers import expat

from ...graph import Graph
from ...graph.messages import option
from ..errors import GraphFormatError
from ..source import Source
from .records import Records

XmlAttributes = dict[str, str]
# Elements may be nested so deep.
DEEPEST = 1000


def _encoding(source: Source) -> str:
    """Take the declared encoding. Editors leave that in place, so it must be readable as ASCII."""
    declared = re.match(rb"<\?xml[^>]*encoding\s*=\s*.([-\w.]+)", source.head[:200])
    if declared and not source.options.encoding:
        source.guesses.clear()
        return declared[1].decode()
    return source.encoding or "utf-8"


class _Document:
    """A subclass has a method `on_x` for each element x that it reads."""

    root: str
    extensions: tuple[str, ...]  # These elements are read under any prefix.

    def __init__(self, source: Source) -> None:
        self.source = source
        self.records = Records(source)
        self.graphs = 0
        # These elements are open at the parser's position. Their names have no prefixes.
        self.open: list[str] = []
        # This maps a depth to the number of the node or edge that is open there.
        self.within: dict[int, int] = {}
        self.tables = {"node": self.records.of_nodes, "edge": self.records.of_edges}
        self.encoding = _encoding(source)
        self.parser: Any = expat.ParserCreate("UTF-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._open_root
        self.parser.StartDoctypeDeclHandler = self._refuse_entities

    def parse(self) -> None:
        try:
            for piece in self._pieces():
                self.parser.Parse(piece, False)
                self.records.require_room()
                if len(self.open) > DEEPEST:
                    raise self.fault(f"its elements are nested more than {DEEPEST:,} deep")
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            reason = f"its XML is truncated or malformed ({expat.ErrorString(error.code)})"
            raise GraphFormatError(reason, line=error.lineno) from None
        except UnicodeError:
            reason = f"the text is not {self.encoding}; name its " + option("encoding")
            raise GraphFormatError(reason) from None
        except KeyError as error:
            raise self.fault(f"an element lacks the attribute {error}") from None
        except LookupError as error:
            raise self.fault(str(error)) from None
        if not self.graphs:
            raise GraphFormatError("it has no <graph>")

    def _pieces(self) -> Iterable[bytes | str]:
        """Expat itself knows no East Asian encoding, so Python decodes all but UTF-8."""
        if codecs.lookup(self.encoding).name == "utf-8":
            return self.source.pieces()
        "".encode(self.encoding)  # This refuses codecs such as zlib, which are not for text.
        return codecs.iterdecode(self.source.pieces(), self.encoding)

    def fault(self, reason: str) -> GraphFormatError:
        return GraphFormatError(reason, line=self.parser.CurrentLineNumber)

    def _refuse_entities(self, *declared: Any) -> None:
        raise self.fault("it has a DOCTYPE, which could declare entities; remove that")

    def _open_root(self, name: str, attributes: XmlAttributes) -> None:
        if name.rpartition(":")[2] != self.root:
            raise self.fault(f"expected <{self.root}>, not <{name}>")
        prefix = name.removesuffix(self.root)
        handlers = {key[3:]: getattr(self, key) for key in dir(self) if key.startswith("on_")}
        around = self.open

        def start(name: str, attributes: XmlAttributes) -> None:
            if ":" in name:
                local = name.rpartition(":")[2]
                name = local if name == prefix + local or local in self.extensions else name
            if handle := handlers.get(name):
                handle(attributes)
            around.append(name)

        around.append(self.root)
        self.parser.StartElementHandler = start
        self.parser.EndElementHandler = self._close

    def _close(self, name: str) -> None:
        self.open.pop()

    def capture(self, take: Callable[[str], None]) -> None:
        """Hand over the text up to the next end tag."""
        parser = self.parser
        pieces: list[str] = []

        def end(name: str) -> None:
            parser.CharacterDataHandler = None
            parser.EndElementHandler = self._close
            self._close(name)
            take("".join(pieces))

        parser.CharacterDataHandler = pieces.append
        parser.EndElementHandler = end

    def add_node(self, node: XmlAttributes) -> int:
        place = self.within[len(self.open)] = len(self.records.nodes)
        self.records.nodes.append(node["id"])
        return place

    def add_edge(self, edge: XmlAttributes, directed: bool) -> int:
        place = self.within[len(self.open)] = len(self.records.tails)
        self.records.add(edge["source"], edge["target"], directed, self.parser.CurrentLineNumber)
        return place

    def owner(self) -> tuple[str, int]:
        """Return the innermost node or edge that is open, and its number."""
        for depth in range(len(self.open) - 1, max(len(self.open) - 8, 0), -1):
            if self.open[depth] in self.tables:
                return self.open[depth], self.within[depth]
        return "", 0

    def direction(self, word: str, meanings: dict[str, bool]) -> bool:
        if word.lower() not in meanings:
            raise self.fault(f"expected one of {', '.join(meanings)}, not {word!r}")
        return meanings[word.lower()]


class _GraphML(_Document):
    """A graph within a node, as yEd writes a group, is part of the whole."""

    root = "graphml"
    extensions = "NodeLabel", "EdgeLabel"  # yEd keeps its labels among the graphics.
    truths: ClassVar = {"true": True, "false": False, "1": True, "0": False}

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        # The declared keys are found by their id, and then by what they are for.
        self.keys: dict[str, dict[str, XmlAttributes]] = {}
        self.latest_key: XmlAttributes = {}
        # Each graph's default direction is found by the depth of its edges.
        self.directed_at: dict[int, bool] = {}

    def on_key(self, key: XmlAttributes) -> None:
        self.latest_key = {"attr.name": key["id"], "for": "all", **key}
        self.keys.setdefault(key["id"], {})[self.latest_key["for"]] = self.latest_key
        self._declare(None)

    def on_default(self, _: XmlAttributes) -> None:
        if self.open[-1] == "key":
            self.capture(self._declare)

    def _declare(self, default: str | None) -> None:
        key = self.latest_key
        for kind, table in self.tables.items():
            if key["for"] in (kind, "all") and "yfiles.type" not in key:
                table.declare(key["attr.name"], default)

    def on_graph(self, graph: XmlAttributes) -> None:
        is_nested = self.open[-1] in self.tables
        if not is_nested:
            self.graphs += 1
        if self.graphs > 1:
            raise self.fault("it holds several graphs")
        directed = bool(self.records.directed)
        if "edgedefault" in graph:
            directed = self.direction(graph["edgedefault"], {"directed": True, "undirected": False})
        self.directed_at[len(self.open) + 1] = directed
        if is_nested:
            self.source.assume("each group is a vertex, and so are the nodes within it")
        else:
            self.records.directed = directed

    def on_node(self, node: XmlAttributes) -> None:
        self.add_node(node)

    def on_edge(self, edge: XmlAttributes) -> None:
        directed = self.directed_at.get(len(self.open), bool(self.records.directed))
        if "directed" in edge:
            directed = self.direction(edge["directed"], self.truths)
        self.add_edge(edge, directed)

    def on_hyperedge(self, _: XmlAttributes) -> None:
        raise self.fault("it has hyperedges")

    def on_data(self, data: XmlAttributes) -> None:
        kind = self.open[-1]
        key = {"attr.name": data["key"]}
        if declared := self.keys.get(data["key"]):
            # As in NetworkX, a key that is declared for nodes also serves on an edge.
            key = declared.get(kind) or next(iter(declared.values()))
        if "yfiles.type" in key:
            return
        name = key["attr.name"]
        if kind in self.tables:
            table, place = self.tables[kind], self.within[len(self.open) - 1]
            if name == "geometry" and kind == "edge" and self.source.options.shapes:
                self.capture(partial(self.records.shapes.__setitem__, place))
            elif table.wants(name):
                self.capture(partial(table.put, place, name))
        elif kind == "graph" and len(self.open) == 2:
            self.capture(partial(self.records.about.__setitem__, name))

    def on_NodeLabel(self, _: XmlAttributes) -> None:
        kind, place = self.owner()
        if kind and not self.tables[kind].values.get("label", {}).get(place):
            self.capture(lambda text: self.tables[kind].put(place, "label", text.strip()))

    on_EdgeLabel = on_NodeLabel


class _Gexf(_Document):
    root = "gexf"
    extensions = ("position",)
    kinds: ClassVar = {"directed": True, "undirected": False, "mutual": False}

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        # An attribute's title is found by "node" or "edge", and its id.
        self.titles: dict[tuple[str, str], str] = {}
        self.declared_for = "node"
        self.latest_title = ""
        self.records.of_edges.declare("weight")

    def on_graph(self, graph: XmlAttributes) -> None:
        self.graphs += 1
        self.records.directed = self.direction(
            graph.get("defaultedgetype", "undirected"), self.kinds
        )
        if graph.get("mode") == "dynamic":
            self.source.assume("it changes over time, and all times are taken together")

    def on_attributes(self, group: XmlAttributes) -> None:
        self.declared_for = group.get("class", "node")

    def on_attribute(self, attribute: XmlAttributes) -> None:
        self.latest_title = attribute.get("title", attribute["id"])
        self.titles[self.declared_for, attribute["id"]] = self.latest_title
        self._declare(None)

    def on_default(self, _: XmlAttributes) -> None:
        if self.open[-1] == "attribute":
            self.capture(self._declare)

    def _declare(self, default: str | None) -> None:
        if self.declared_for in self.tables:
            self.tables[self.declared_for].declare(self.latest_title, default)

    def on_node(self, node: XmlAttributes) -> None:
        place = self.add_node(node)
        if "label" in node:
            self.records.of_nodes.put(place, "label", node["label"])

    def on_position(self, position: XmlAttributes) -> None:
        kind, place = self.owner()
        if kind == "node":
            for axis in "xy":
                self.records.of_nodes.put(place, axis, position.get(axis, ""))

    def on_edge(self, edge: XmlAttributes) -> None:
        directed = bool(self.records.directed)
        if "type" in edge:
            directed = self.direction(edge["type"], self.kinds)
        place = self.add_edge(edge, directed)
        for name in ("weight", "label"):
            if name in edge:
                self.records.of_edges.put(place, name, edge[name])

    def on_attvalue(self, value: XmlAttributes) -> None:
        kind, place = self.owner()
        if kind:
            key = value.get("for") or value["id"]
            name, text = self.titles.get((kind, key), key), value.get("value", "")
            is_timed = not {"start", "end", "timestamp"}.isdisjoint(value)
            if is_timed and self.tables[kind].values.get(name, {}).get(place, text) != text:
                self.tables[kind].changing.add(name)
            self.tables[kind].put(place, name, text)


def read_graphml(source: Source) -> Graph:
    document = _GraphML(source)
    document.parse()
    return document.records.graph(document.records.take_weights(), closed=False)


def read_gexf(source: Source) -> Graph:
    document = _Gexf(source)
    document.parse()
    records = document.records
    default = records.take_weights()
    if default is None and "weight" in records.of_edges.values:  # Gephi leaves out a weight of 1.
        default = "1"
    return records.graph(default, labelled=True)
