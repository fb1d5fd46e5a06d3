"""GraphML and GEXF, streamed through expat.

Python sees only start tags and the text that we want.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar
from xml.parsers import expat

from ...graph import Graph
from ..errors import GraphFormatError
from ..source import Source
from .records import Records

Attributes = dict[str, str]


class _Document:
    """A subclass has a method `on_x` for each element x that it reads."""

    root: str

    def __init__(self, source: Source) -> None:
        self.records, self.source, self.graphs = Records(source), source, 0
        is_utf16 = source.head[:2] in (b"\xff\xfe", b"\xfe\xff")  # whatever it declares
        self.parser: Any = expat.ParserCreate("UTF-16" if is_utf16 else source.options.encoding)
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._open_root
        self.parser.StartDoctypeDeclHandler = self._refuse_entities

    def parse(self) -> None:
        try:
            for piece in self.source.pieces():
                self.parser.Parse(piece, False)
                self.records.require_room()
            self.parser.Parse(b"", True)
        except expat.ExpatError as error:
            reason = f"its XML is truncated or malformed ({expat.ErrorString(error.code)})"
            raise GraphFormatError(reason, line=error.lineno) from None
        except KeyError as error:
            raise self.fault(f"an element lacks the attribute {error}") from None
        except LookupError as error:
            raise self.fault(str(error)) from None
        if not self.graphs:
            raise GraphFormatError("it has no <graph>")

    def fault(self, reason: str) -> GraphFormatError:
        return GraphFormatError(reason, line=self.parser.CurrentLineNumber)

    def _refuse_entities(self, *declared: Any) -> None:
        raise self.fault("it has a DOCTYPE, which could declare entities; remove that")

    def _open_root(self, name: str, attributes: Attributes) -> None:
        if name.rpartition(":")[2] != self.root:
            raise self.fault(f"expected <{self.root}>, not <{name}>")
        prefix = name.removesuffix(self.root)
        own = {prefix + key[3:]: getattr(self, key) for key in dir(self) if key.startswith("on_")}

        def start(name: str, attributes: Attributes) -> None:
            if handle := own.get(name) or (name.endswith(":position") and own.get("position")):
                handle(attributes)

        self.parser.StartElementHandler = start

    def capture(self, take: Callable[[str], None]) -> None:
        """Hand over the text up to the next end tag."""
        parser, pieces = self.parser, list[str]()

        def end(name: str) -> None:
            parser.CharacterDataHandler = parser.EndElementHandler = None
            take("".join(pieces))

        parser.CharacterDataHandler, parser.EndElementHandler = pieces.append, end

    def direction(self, word: str, meanings: dict[str, bool]) -> bool:
        if word.lower() not in meanings:
            raise self.fault(f"expected one of {', '.join(meanings)}, not {word!r}")
        return meanings[word.lower()]


class _GraphML(_Document):
    root = "graphml"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.keys: dict[str, Attributes] = {}
        self.takers: dict[str, Callable[[str], None]] = {}
        self.default: str | None = None
        self.in_edge = False

    def on_key(self, key: Attributes) -> None:
        self.keys[key["id"]] = self.latest_key = {"attr.name": key["id"], "for": "all", **key}

    def on_default(self, _: Attributes) -> None:
        self.capture(lambda text: getattr(self, "latest_key", {}).update(default=text))

    def on_graph(self, graph: Attributes) -> None:
        self.graphs += 1
        if self.graphs > 1:
            raise self.fault("it holds several graphs, or nested ones")
        word = graph.get("edgedefault", "undirected")
        self.records.directed = self.direction(word, {"directed": True, "undirected": False})
        on_edges = [key for key in self.keys.values() if key["for"] in ("edge", "all")]
        weight = self.records.weight_among(
            [key["attr.name"] for key in on_edges if "yfiles.type" not in key]
        )
        for identifier, key in self.keys.items():
            name = key["attr.name"]
            if name == weight and key in on_edges:
                self.takers[identifier], self.default = (
                    self._take_weight,
                    key.get("default", self.default),
                )
            elif name in self.records.points and key["for"] in ("node", "all"):
                self.takers[identifier] = partial(self._take_coordinate, self.records.points[name])
            elif name == "geometry" and key["for"] == "edge" and self.source.options.shapes:
                self.takers[identifier] = self._take_shape
            elif key["for"] == "graph":
                self.takers[identifier] = partial(self.records.about.__setitem__, name)

    def on_node(self, node: Attributes) -> None:
        self.records.nodes.append(node["id"])
        self.in_edge = False

    def on_edge(self, edge: Attributes) -> None:
        directed = bool(self.records.directed)
        if "directed" in edge:
            directed = self.direction(
                edge["directed"], {"true": True, "false": False, "1": True, "0": False}
            )
        self.records.add(edge["source"], edge["target"], directed, self.parser.CurrentLineNumber)
        self.in_edge = True

    def on_hyperedge(self, _: Attributes) -> None:
        raise self.fault("it has hyperedges")

    def on_data(self, data: Attributes) -> None:
        if take := self.takers.get(data["key"]):
            self.capture(take)

    def _take_weight(self, text: str) -> None:
        if self.in_edge:
            self.records.weights[-1] = text.strip() or None

    def _take_shape(self, text: str) -> None:
        self.records.shapes[len(self.records.tails) - 1] = text

    def _take_coordinate(self, values: dict[int, str], text: str) -> None:
        if not self.in_edge:
            values[len(self.records.nodes) - 1] = text


class _Gexf(_Document):
    root = "gexf"
    kinds: ClassVar = {"directed": True, "undirected": False, "mutual": False}

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.titles: dict[str, str] = {}
        self.about_edges = self.in_edges = False
        self.weight: str | None = None

    def on_graph(self, graph: Attributes) -> None:
        self.graphs += 1
        self.records.directed = self.direction(
            graph.get("defaultedgetype", "undirected"), self.kinds
        )
        if graph.get("mode") == "dynamic":
            self.source.doubt("it changes over time, and all times are taken together")

    def on_attributes(self, group: Attributes) -> None:
        self.about_edges = group.get("class") == "edge"

    def on_attribute(self, attribute: Attributes) -> None:
        if self.about_edges:
            self.titles[attribute["id"]] = attribute.get("title", attribute["id"])

    def on_node(self, node: Attributes) -> None:
        self.records.nodes.append(node["id"])
        self.in_edges = False
        if "label" in node:
            self.records.names[node["id"]] = node["label"]

    def on_position(self, position: Attributes) -> None:
        for axis, values in self.records.points.items():
            values[len(self.records.nodes) - 1] = position.get(axis)

    def on_edges(self, _: Attributes) -> None:
        self.weight = self.records.weight_among(["weight", *self.titles.values()])

    def on_edge(self, edge: Attributes) -> None:
        directed = (
            self.direction(edge["type"], self.kinds) if "type" in edge else self.records.directed
        )
        weight, line = (
            edge.get("weight") if self.weight == "weight" else None,
            self.parser.CurrentLineNumber,
        )
        self.records.add(edge["source"], edge["target"], bool(directed), line, weight)
        self.in_edges = True

    def on_attvalue(self, value: Attributes) -> None:
        if (
            self.in_edges
            and self.weight
            and self.titles.get(value.get("for") or value["id"]) == self.weight
        ):
            self.records.weights[-1] = value["value"]


def read_graphml(source: Source) -> Graph:
    document = _GraphML(source)
    document.parse()
    return document.records.graph(document.default, closed=False)


def read_gexf(source: Source) -> Graph:
    document = _Gexf(source)
    document.parse()
    return document.records.graph("1" if document.weight == "weight" else None)
