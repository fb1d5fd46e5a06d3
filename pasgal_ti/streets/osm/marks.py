"""What the nodes and relations of a map say to one network: barriers, signals and the like."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from .current import marked_deleted
from .profiles import FERRY_ROUTES, MODES, Profile, Tags
from .speeds import WALKING
from .stream import lines_of, tags_in

_KEYS = "barrier", *sorted(MODES)
_WANTED_NODE = rf"n.*(?:highway=traffic_signals|(?:{'|'.join(_KEYS)})=)"
_WANTED_RELATION = rf"r.*(?:restriction|route=(?:{'|'.join(FERRY_ROUTES)}))"
_WANTED_LINES = re.compile(rf"^(?:{_WANTED_NODE}|{_WANTED_RELATION}).*".encode(), re.M)
# A restriction on turning at a red light bans no turn.
_RULE = re.compile(r"(no|only)_(?!.*_on_red)\w+")


@dataclass(frozen=True)
class Restriction:
    """A relation that bans a manoeuvre, or else all others. Its members are OSM ids."""

    id: int
    rule: str
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]

    @property
    def is_complete(self) -> bool:
        has_one_via = len(self.via_nodes) + bool(self.via_ways) == 1
        return has_one_via and bool(self.from_ways) and bool(self.to_ways)

    @property
    def ways(self) -> list[int]:
        return [*self.from_ways, *self.via_ways, *self.to_ways]


@dataclass(frozen=True)
class FerryRoute:
    """A relation whose tags hold for the ways of one ferry."""

    tags: Tags
    ways: list[int]


@dataclass(frozen=True)
class Marks:
    barriers: list[int] = field(default_factory=list)
    # Only the start or the end of a route may pass these nodes.
    local_gates: list[int] = field(default_factory=list)
    ferry_routes: list[FerryRoute] = field(default_factory=list)
    # These signals face the traffic along their ways, and against them.
    signals: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    restrictions: list[Restriction] = field(default_factory=list)


@contextmanager
def marked_lines(path: str, format: str) -> Iterator[Iterator[bytes]]:
    """Start to read the nodes and relations that may be marks."""
    with lines_of(path, format, "marks", (*_KEYS, "highway", "type")) as blocks:
        yield blocks


def marks_in(blocks: Iterable[bytes], path: str, format: str, profile: Profile) -> Marks:
    deleted = marked_deleted(path) if format == "osm" else {"node": [], "relation": []}
    gone = {*(f"n{id}" for id in deleted["node"]), *(f"r{id}" for id in deleted["relation"])}
    marks = Marks()
    for block in blocks:
        for line in _WANTED_LINES.findall(block):
            name, *others = line.decode(errors="replace").split(" ")
            fields = {text[:1]: text[1:] for text in others}
            if name in gone or fields.get("d") == "D":
                continue
            tags = tags_in(fields["T"])
            if name.startswith("n"):
                _note_node(marks, int(name[1:]), tags, profile)
            elif tags.get("route") in FERRY_ROUTES:
                ways = _members(fields, "w", "(?:forward|backward|route|main)?")
                marks.ferry_routes.append(FerryRoute(tags, ways))
            elif rule := _rule_for(tags, profile):
                marks.restrictions.append(_restriction(int(name[1:]), rule, fields))
    return marks


def _note_node(marks: Marks, node: int, tags: Tags, profile: Profile) -> None:
    # The access tags of a crossing or a stop are about who may cross or board, and not the road.
    is_beside = {"highway", "crossing", "public_transport"} & tags.keys()
    if "barrier" in tags or not is_beside or tags.get("highway") == "elevator":
        if profile.is_stopped_by(tags):
            marks.barriers.append(node)
        elif profile.is_local(tags):
            marks.local_gates.append(node)
    if tags.get("highway") == "traffic_signals":
        direction = tags.get("traffic_signals:direction", tags.get("direction"))
        along, against = marks.signals
        if direction != "backward":
            along.append(node)
        if direction != "forward":
            against.append(node)


def _rule_for(tags: Tags, profile: Profile) -> str | None:
    """Return a relation's rule for this network, such as no_left_turn, if it has one."""
    modes = profile.access[:-1]
    kinds = "restriction", *(f"restriction:{mode}" for mode in modes)
    if profile.speed == WALKING or tags.get("type") not in kinds:
        return None
    if {mode.strip() for mode in re.split("[;,]", tags.get("except", ""))} & {*modes}:
        return None
    rule = next((tags[key] for key in (*kinds[1:], kinds[0]) if key in tags), "")
    return rule if _RULE.fullmatch(rule) else None


def _restriction(id: int, rule: str, fields: Mapping[str, str]) -> Restriction:
    return Restriction(
        id,
        rule,
        from_ways=_members(fields, "w", "from"),
        via_nodes=_members(fields, "n", "via"),
        via_ways=_members(fields, "w", "via"),
        to_ways=_members(fields, "w", "to"),
    )


def _members(fields: Mapping[str, str], kind: str, role: str) -> list[int]:
    return [int(id) for id in re.findall(rf"(?:^|,){kind}(-?\d+)@{role}(?=,|$)", fields["M"])]
