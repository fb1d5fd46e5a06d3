"""TNTP, the format of the Transportation Networks for Research."""

import re
from collections import defaultdict

from ...graph import Graph
from ...graph.messages import option
from ..errors import GraphFormatError, excerpt
from ..source import Source
from .attributes import EdgeAttributes
from .numbered import require_count
from .records import Records, numbered_nodes, plain_integer

_USUAL_COLUMNS = "capacity", "length", "free_flow_time", "b", "power", "speed", "toll"


def read(source: Source) -> Graph:
    records = Records(source, directed=True)
    records.of_edges = EdgeAttributes(source, ("weight", "length( .+)?"))
    about: dict[str, str] = {}
    names = list(_USUAL_COLUMNS)
    for line, text in records.text_lines("#|//"):
        if found := re.fullmatch("<([^>]*)>(.*)", text):
            about[found[1].strip().upper()] = found[2].strip()
        elif text[0] != "~":
            _add_link(records, names, text, line)
        elif not records.tails and (heading := _heading(text)):
            names = heading[2:]
    if "NUMBER OF LINKS" not in about:
        raise GraphFormatError("it has no <NUMBER OF LINKS>, so it is no TNTP network")
    require_count(len(records.tails), _count(about, "NUMBER OF LINKS"), 1)
    nodes = numbered_nodes(_count(about, "NUMBER OF NODES"))
    if max(map(int, records.tails + records.heads), default=0) <= len(nodes):
        records.nodes = nodes
    _treat_zones(records, _count(about, "FIRST THRU NODE"))
    records.take_weights()
    if any(records.weights) and None in records.weights:
        line = records.lines[records.weights.index(None)]
        raise GraphFormatError("expected a link, and this one ends before its weight", line=line)
    return records.graph(closed=False)


def _heading(comment: str) -> list[str]:
    """Return the columns' names, if this comment has them."""
    words = comment.strip("~; \t").split("\t" if "\t" in comment[2:] else None)
    names = [word.strip().replace(" ", "_").lower() for word in words if word.strip()]
    return names if names and names[0].startswith(("init", "from", "tail")) else []


def _add_link(records: Records, names: list[str], text: str, line: int) -> None:
    words = text.rstrip(";").split()
    if len(words) < 2 or not (words[0] + words[1]).isdecimal():
        raise GraphFormatError(f"expected a link, not {excerpt(text)}", line=line)
    records.add(plain_integer(words[0]), plain_integer(words[1]), True, line)
    for name, value in zip(names, words[2:], strict=False):
        records.of_edges.put(len(records.tails) - 1, name, value)


def _count(about: dict[str, str], key: str) -> int:
    text = about.get(key) or "0"
    if not re.fullmatch("-?[0-9]{1,30}", text):
        raise GraphFormatError(f"<{key}> must be a whole number, not {excerpt(text)}")
    return int(text)


def _treat_zones(records: Records, first_through: int) -> None:
    """Trips start and end at the nodes below `first_through`, and must not pass through them."""
    split = records.source.options.split_zones
    if split:
        nodes = records.nodes or set(records.tails + records.heads)
        arrivals = {node: f"-{node}" for node in nodes if 0 < int(node) < first_through}
        records.heads = [arrivals.get(head, head) for head in records.heads]
        records.nodes = [*nodes, *arrivals.values()]
    elif split is None and (zone := _zone_on_a_path(records, first_through)):
        raise GraphFormatError(
            f"paths could pass through zones such as {zone}, which the file forbids; with "
            + option("split_zones", True)
            + ", trips leave zone z at the label z and arrive at -z, and "
            + option("split_zones", False)
            + " lets them pass"
        )


def _zone_on_a_path(records: Records, first_through: int) -> str | None:
    """Find a zone that leads from one node to another."""
    before: dict[str, set[str]] = defaultdict(set)
    after: dict[str, set[str]] = defaultdict(set)
    for tail, head in zip(records.tails, records.heads, strict=True):
        if tail != head and 0 < int(head) < first_through:
            before[head].add(tail)
        if tail != head and 0 < int(tail) < first_through:
            after[tail].add(head)
    return next((z for z in before if after[z] and len(before[z] | after[z]) > 1), None)
