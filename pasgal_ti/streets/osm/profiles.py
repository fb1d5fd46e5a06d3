"""What a way's tags mean for each network. docs/formats.md says what is not modelled."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...graph.tabular.directions import BOTH, ONE_WAY_WORDS
from .speeds import ROAD_SPEEDS, WALKING, speed_limit

Tags = Mapping[str, str]

_MOTORWAYS = "motorway", "motorway_link"
_SHARED = (*(road for road in ROAD_SPEEDS if road not in _MOTORWAYS), "track", "path")
_FOR_WALKERS = "footway", "pedestrian", "steps", "corridor", "platform", "elevator", "pier"
_BARRED = {  # These values admit nobody, or only traffic of another kind.
    "no", "private", "permit", "agricultural", "forestry", "emergency", "military", "delivery",
    "goods", "hgv", "psv", "bus", "minibus", "taxi", "share_taxi", "use_sidepath",
}  # fmt: skip
_PUBLIC = {"yes", "designated", "permissive", "official"}
_LOCAL = {"destination", "customers", "residents"}  # These admit nobody who is passing through.
_INVITED = _PUBLIC | _LOCAL | {"dismount"}
_DIRECTIONS = "forward", "backward"
_CYCLEWAYS = "cycleway", "cycleway:left", "cycleway:right", "cycleway:both"
CYCLING = 15  # Speeds are in km/h.
FERRY = 15  # This holds where no duration is tagged.
FERRY_ROUTES = "ferry", "shuttle_train"
# These are values of a node's barrier tag. A car stops at all others, such as a bollard.
_OPEN_TO_CARS = {
    "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "kerb",
    "border_control", "checkpoint", "cattle_grid", "sally_port", "height_restrictor", "arch",
    "bump_gate", "hampshire_gate",
}  # fmt: skip
_WALLS = "wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"
_NO_TUNNEL = "none", "nan", "", "no", "n", "false", "f", "0", "0.0", "building_passage"
_STILES = "stile", "turnstile", "full-height_turnstile", "kissing_gate"


class Use(NamedTuple):
    """What a way is to one network. Arrays of it hold all its fields as numbers."""

    # These are in km/h, with 0 where one may not go.
    along: float = 0
    against: float = 0
    # A local way is only for the start and the end of a route.
    is_local_along: bool = False
    is_local_against: bool = False
    # A side road is a car's service road, which the graph of junctions leaves out.
    is_side_road: bool = False
    is_ferry: bool = False
    is_tunnel: bool = False


@dataclass(frozen=True)
class Profile:
    """The rules of one network: who may use which ways, and how fast."""

    # Ways with these values of the highway tag are open unless other tags close them.
    classes: tuple[str, ...]
    # These are open only where the mode's own tag allows it.
    if_invited: tuple[str, ...]
    # These tags grant or deny access. The most specific comes first.
    access: tuple[str, ...]
    # This is None for a car, whose speed depends on the road.
    speed: float | None

    def use_of(self, tags: Tags) -> Use:
        if tags.get("route") in FERRY_ROUTES:
            # Its relations may have a say too, so `ferry_speeds` decides when they are known.
            return Use(FERRY, FERRY, is_ferry=True)
        kind = tags.get("highway") or ("pier" if tags.get("man_made") == "pier" else "")
        if kind not in self.classes + self.if_invited or self._is_impassable(tags):
            return Use()
        along, against = (
            self._speed(kind, tags, direction) if self._may_go(kind, tags, direction) else 0
            for direction in _DIRECTIONS
        )
        is_public = any(self._own_access(tags, direction) & _PUBLIC for direction in _DIRECTIONS)
        is_side_road = self.speed is None and kind == "service" and not is_public
        return Use(
            along,
            against,
            is_local_along=is_side_road or self.is_local(tags, "forward"),
            is_local_against=is_side_road or self.is_local(tags, "backward"),
            is_side_road=is_side_road,
            is_tunnel=is_a_tunnel(tags.get("tunnel")),
        )

    def ferry_speeds(self, tags: Tags) -> tuple[float, float]:
        """Return a ferry's km/h along its way and against it, with 0 where one may not go."""
        along, against = (
            FERRY if self._is_carried(tags, way) and self._oneway_allows(tags, way) else 0
            for way in _DIRECTIONS
        )
        return along, against

    def is_local(self, tags: Tags, direction: str = "forward") -> bool:
        admitted = self._access(tags, direction) - _BARRED
        return bool(admitted) and admitted <= _LOCAL

    def is_stopped_by(self, tags: Tags) -> bool:
        """Tell whether a node cannot be passed."""
        own = _values(self.access[:-1], tags, "forward")
        # Walkers and cyclists for whom a locked gate is expressly open have a gap beside it.
        if tags.get("locked") == "yes" and "barrier" in tags and not (self.speed and own & _PUBLIC):
            return True
        if not self._admits(tags, "forward"):
            return True
        if own or "barrier" not in tags or tags.get("access") in ("yes", "permissive"):
            return False
        if self.speed is None:
            return tags["barrier"] not in _OPEN_TO_CARS
        return tags["barrier"] in (_WALLS if self.speed == WALKING else (*_WALLS, *_STILES))

    def _access(self, tags: Tags, direction: str) -> set[str]:
        return _values(self.access, tags, direction)

    def _own_access(self, tags: Tags, direction: str) -> set[str]:
        """Return what the mode's own tags say. A way for any vehicle is meant for cars."""
        return _values(self.access[:1] if self.speed else self.access[:-1], tags, direction)

    def _admits(self, tags: Tags, direction: str) -> bool:
        return not (self._access(tags, direction) or {"yes"}) <= _BARRED

    def _is_carried(self, tags: Tags, direction: str) -> bool:
        """A ferry that names only lighter modes, by their tags or by its class, carries no more."""
        if self._own_access(tags, direction) or not self._admits(tags, direction):
            return self._admits(tags, direction)
        kind = tags.get("highway", tags.get("ferry"))
        if self.speed == WALKING or kind in self.classes:
            return True
        if _values(PROFILES["drive"].access[:-1], tags, direction) & _INVITED:
            return True
        is_for_lighter = any(tags.get(mode) in _INVITED for mode in ("foot", "bicycle"))
        return not is_for_lighter and kind not in self.if_invited

    def _is_impassable(self, tags: Tags) -> bool:
        if tags.get("impassable") == "yes" or tags.get("status") == "impassable":
            return True
        return self.speed != WALKING and tags.get("smoothness") == "impassable"

    def _speed(self, kind: str, tags: Tags, direction: str) -> float:
        if self.speed is None:
            return speed_limit(_directed(tags, "maxspeed", direction) or "", kind)
        must_push = kind == "steps" or _directed(tags, "bicycle", direction) == "dismount"
        return WALKING if must_push else self.speed

    def _may_go(self, kind: str, tags: Tags, direction: str) -> bool:
        if not self._admits(tags, direction):
            return False
        is_for_motors = bool(self.speed) and tags.get("motorroad") == "yes"
        is_for_emergencies = not self.speed and tags.get("service") == "emergency_access"
        is_usual = kind in self.classes and not is_for_motors and not is_for_emergencies
        if not is_usual and not self._own_access(tags, direction) & _INVITED:
            return False
        if tags.get("area") == "yes" and self.speed != WALKING:
            return False
        return self._oneway_allows(tags, direction)

    def _oneway_allows(self, tags: Tags, direction: str) -> bool:
        for mode in self.access:
            if f"oneway:{mode}" in tags:
                return _allows(tags[f"oneway:{mode}"], direction)
            if mode == "bicycle" and _has_cycle_lane(tags, direction):
                return True
        if self.speed == WALKING:
            return True
        is_implied = (
            tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        )
        return _allows(tags.get("oneway", "yes" if is_implied else "no"), direction)


def is_a_tunnel(value: object) -> bool:
    """Judge the tag `tunnel`. A passage through a building is at the level of its doors."""
    return str(value).lower() not in _NO_TUNNEL


def _values(keys: tuple[str, ...], tags: Tags, direction: str) -> set[str]:
    """Return the values of the first of these tags that is there."""
    text = next(filter(None, (_directed(tags, key, direction) for key in keys)), "")
    return {value.strip() for value in text.split(";")} - {""}


def _directed(tags: Tags, key: str, direction: str) -> str | None:
    return tags.get(f"{key}:{direction}", tags.get(key))


def _allows(oneway: str, direction: str) -> bool:
    if oneway == "reversible":  # It changes by the hour, so neither direction can be relied on.
        return False
    return ONE_WAY_WORDS.get(oneway.lower(), BOTH)[_DIRECTIONS.index(direction)]


def _has_cycle_lane(tags: Tags, direction: str) -> bool:
    """Tell whether bicycles are given this direction, whichever way the other traffic goes."""
    for key in _CYCLEWAYS:
        cycleway = tags.get(key, "")
        if cycleway.startswith("opposite"):
            return True
        oneway = tags.get(f"{key}:oneway")
        if oneway and cycleway not in ("no", "separate") and _allows(oneway, direction):
            return True
    return tags.get(f"bicycle:{direction}") in _INVITED


PROFILES = {
    "drive": Profile(
        classes=tuple(ROAD_SPEEDS),
        if_invited=("track", "path", "pedestrian", "footway", "cycleway", "busway"),
        access=("motorcar", "motor_vehicle", "vehicle", "access"),
        speed=None,
    ),
    "bike": Profile(
        classes=(*_SHARED, "cycleway"),
        if_invited=(*_MOTORWAYS, *_FOR_WALKERS, "bridleway"),
        access=("bicycle", "vehicle", "access"),
        speed=CYCLING,
    ),
    "walk": Profile(
        classes=(*_SHARED, *_FOR_WALKERS),
        if_invited=(*_MOTORWAYS, "cycleway", "bridleway"),
        access=("foot", "access"),
        speed=WALKING,
    ),
}
MODES = {key for profile in PROFILES.values() for key in profile.access}
# A profile sees only these tags, so a rule that reads another must add it here.
KEYS = sorted(
    {"highway", "area", "junction", "motorroad", "oneway", "maxspeed", *MODES, *_CYCLEWAYS}
    | {"route", "man_made", "service", "tunnel", "smoothness", "impassable", "status"}
    | {f"{key}:{direction}" for key in ("maxspeed", *MODES) for direction in _DIRECTIONS}
    | {f"oneway:{mode}" for mode in MODES}
    | {f"{key}:oneway" for key in _CYCLEWAYS}
)


def profile_named(network: str) -> Profile:
    if network not in PROFILES:
        raise ValueError(f"network must be drive, bike or walk, not {network!r}")
    return PROFILES[network]
