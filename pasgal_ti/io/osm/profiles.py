"""What a way's tags mean for each network. docs/formats.md says what is not modelled."""

from collections.abc import Mapping
from dataclasses import dataclass

from .speeds import ROAD_SPEEDS, WALKING, speed_limit

Tags = Mapping[str, str]

_MOTORWAYS = "motorway", "motorway_link"
_SHARED = (*(road for road in ROAD_SPEEDS if road not in _MOTORWAYS), "service", "track", "path")
_FOR_WALKERS = "footway", "pedestrian", "steps", "corridor", "platform", "elevator"
_BARRED = {  # These values admit nobody, or only traffic of another kind.
    "no", "private", "permit", "agricultural", "forestry", "emergency", "military", "delivery",
    "goods", "hgv", "psv", "bus", "minibus", "taxi", "share_taxi", "use_sidepath",
}  # fmt: skip
_INVITED = {"yes", "designated", "permissive", "official", "destination"}
_DIRECTIONS = "forward", "backward"
# These are the values of a oneway tag. T and F mean "to" and "from", as in OSMnx.
_OPEN_DIRECTIONS = {
    **dict.fromkeys(("yes", "true", "1", "F"), ("forward",)),
    **dict.fromkeys(("-1", "reverse", "T"), ("backward",)),
    "reversible": (),  # It changes by the hour, so neither direction can be relied on.
}
_CYCLEWAYS = "cycleway", "cycleway:left", "cycleway:right", "cycleway:both"
CYCLING = 15  # Speeds are in km/h.
FERRY = 15  # This holds where no duration is tagged.
# These are values of a node's barrier tag. A car stops at all others, such as a bollard.
_OPEN_TO_CARS = {
    "no", "entrance", "gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "kerb",
    "border_control", "checkpoint", "cattle_grid", "sally_port", "height_restrictor", "arch",
}  # fmt: skip
_WALLS = "wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"
_STILES = "stile", "turnstile", "full-height_turnstile", "kissing_gate"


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

    def speeds(self, tags: Tags) -> tuple[float, float]:
        """Return the speeds in km/h along the way and against it, with 0 where one may not go."""
        along, against = (
            self._speed(tags, direction) if self._may_go(tags, direction) else 0
            for direction in _DIRECTIONS
        )
        return along, against

    def ferry_speeds(self, tags: Tags) -> tuple[float, float]:
        """Return what `speeds` does, for a ferry."""
        along, against = (
            FERRY if self._admits(tags, direction) and self._oneway_allows(tags, direction) else 0
            for direction in _DIRECTIONS
        )
        return along, against

    def is_stopped_by(self, tags: Tags) -> bool:
        """Tell whether a node with a barrier tag cannot be passed."""
        if any(key in tags for key in self.access[:-1]):
            return not self._admits(tags, "forward")
        if tags.get("locked") == "yes" or not self._admits(tags, "forward"):
            return True
        if tags.get("access") in ("yes", "permissive"):
            return False
        if self.speed is None:
            return tags["barrier"] not in _OPEN_TO_CARS
        return tags["barrier"] in (_WALLS if self.speed == WALKING else (*_WALLS, *_STILES))

    def _admits(self, tags: Tags, direction: str) -> bool:
        values = (_directed(tags, key, direction) for key in self.access)
        access = next(filter(None, values), "yes")
        return not {value.strip() for value in access.split(";")} <= _BARRED

    def _speed(self, tags: Tags, direction: str) -> float:
        if self.speed is None:
            return speed_limit(_directed(tags, "maxspeed", direction) or "", tags["highway"])
        must_push = _directed(tags, "bicycle", direction) == "dismount"
        return WALKING if must_push else self.speed

    def _may_go(self, tags: Tags, direction: str) -> bool:
        if not self._admits(tags, direction):
            return False
        is_for_motors = bool(self.speed) and tags.get("motorroad") == "yes"
        is_usual = tags["highway"] in self.classes and not is_for_motors
        if not is_usual and _directed(tags, self.access[0], direction) not in _INVITED:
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


def _directed(tags: Tags, key: str, direction: str) -> str | None:
    return tags.get(f"{key}:{direction}", tags.get(key))


def _allows(oneway: str, direction: str) -> bool:
    return direction in _OPEN_DIRECTIONS.get(oneway, _DIRECTIONS)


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
        if_invited=(),
        access=("motorcar", "motor_vehicle", "vehicle", "access"),
        speed=None,
    ),
    "bike": Profile(
        classes=(*_SHARED, "cycleway"),
        if_invited=(*_MOTORWAYS, "footway", "pedestrian", "bridleway"),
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
_MODES = {key for profile in PROFILES.values() for key in profile.access}
# A profile sees only these tags, so a rule that reads another must add it here.
KEYS = sorted(
    {"highway", "area", "junction", "motorroad", "oneway", "maxspeed", *_MODES, *_CYCLEWAYS}
    | {f"{key}:{direction}" for key in ("maxspeed", *_MODES) for direction in _DIRECTIONS}
    | {f"oneway:{mode}" for mode in _MODES}
    | {f"{key}:oneway" for key in _CYCLEWAYS}
)


def profile_named(network: str) -> Profile:
    if network not in PROFILES:
        raise ValueError(f"network must be drive, bike or walk, not {network!r}")
    return PROFILES[network]
