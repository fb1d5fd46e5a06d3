"""What a way's tags mean for each network. docs/formats.md says what is not modelled."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

Tags = Mapping[str, str]

_ROADS = {  # km/h for a car, where no limit is tagged
    "motorway": 100, "motorway_link": 60, "trunk": 80, "trunk_link": 50, "primary": 60,
    "primary_link": 40, "secondary": 50, "secondary_link": 40, "tertiary": 40, "tertiary_link": 30,
    "unclassified": 30, "residential": 30, "living_street": 10, "road": 30,
}  # fmt: skip
_MOTORWAYS = "motorway", "motorway_link"
_SHARED = (*(road for road in _ROADS if road not in _MOTORWAYS), "service", "track", "path")
_FOR_WALKERS = "footway", "pedestrian", "steps", "corridor", "platform", "elevator"
_BARRED = {
    "no",
    "private",
    "agricultural",
    "forestry",
    "emergency",
    "military",
    "psv",
    "bus",
    "use_sidepath",
}
_INVITED = {"yes", "designated", "permissive", "official", "destination"}
_FORWARD, _BACKWARD = {"yes", "true", "1", "T"}, {"-1", "reverse"}
_IN_KMH = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
WALKING, CYCLING = 5, 15  # km/h


@dataclass(frozen=True)
class Profile:
    classes: tuple[str, ...]
    if_invited: tuple[str, ...]  # classes that count only where the mode's own tag allows it
    access: tuple[str, ...]  # keys, the most specific first
    speed: float | None  # a car's follows the road

    def speeds(self, tags: Tags) -> tuple[float, float]:
        """In km/h, along the way and against it; 0 where one may not go."""
        access = next((tags[key] for key in self.access if key in tags), "yes")
        is_invited = tags.get(self.access[0]) in _INVITED
        is_usual = tags["highway"] in self.classes and not (
            self.speed and tags.get("motorroad") == "yes"
        )
        if not (is_usual or is_invited) or set(access.split(";")) <= _BARRED:
            return 0, 0
        if tags.get("area") == "yes" and self.speed != WALKING:
            return 0, 0
        along, against = (self.speed or _limit(tags, way) for way in ("forward", "backward"))
        oneway = self._oneway(tags)
        return along * (oneway not in _BACKWARD), against * (oneway not in _FORWARD)

    def _oneway(self, tags: Tags) -> str:
        if self.speed == WALKING:
            return tags.get("oneway:foot", "no")
        is_implied = (
            tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
        )
        oneway = tags.get("oneway", "yes" if is_implied else "no")
        if self.speed == CYCLING:
            has_lane = any(tags.get(key, "").startswith("opposite") for key in _CYCLEWAYS)
            return tags.get("oneway:bicycle", "no" if has_lane else oneway)
        return oneway


def _limit(tags: Tags, way: str) -> float:
    """Of several, the mean. Words such as none or DE:urban leave the class's default."""
    text = tags.get(f"maxspeed:{way}", tags.get("maxspeed", "")).lower()
    parts = (
        re.fullmatch(r"\s*(\d{1,3}(?:\.\d+)?)\s*([a-z/]*)\s*", part)
        for part in re.split("[;|]", text)
    )
    limits = [float(part[1]) * _IN_KMH.get(part[2], 0) for part in parts if part]
    limits = [limit for limit in limits if limit > 0] or [
        WALKING if text == "walk" else _ROADS[tags["highway"]]
    ]
    return sum(limits) / len(limits)


_CYCLEWAYS = "cycleway", "cycleway:left", "cycleway:right"
PROFILES = {
    "drive": Profile(tuple(_ROADS), (), ("motorcar", "motor_vehicle", "vehicle", "access"), None),
    "bike": Profile(
        (*_SHARED, "cycleway"),
        (*_MOTORWAYS, "footway", "pedestrian", "bridleway"),
        ("bicycle", "vehicle", "access"),
        CYCLING,
    ),
    "walk": Profile(
        (*_SHARED, *_FOR_WALKERS),
        (*_MOTORWAYS, "cycleway", "bridleway"),
        ("foot", "access"),
        WALKING,
    ),
}
KEYS = sorted(
    {key for profile in PROFILES.values() for key in profile.access}
    | {"highway", "area", "junction", "motorroad", *_CYCLEWAYS}
    | {
        "oneway",
        "oneway:foot",
        "oneway:bicycle",
        "maxspeed",
        "maxspeed:forward",
        "maxspeed:backward",
    }
)


def profile_named(network: str) -> Profile:
    if network not in PROFILES:
        raise ValueError(f"network must be drive, bike or walk, not {network!r}")
    return PROFILES[network]
