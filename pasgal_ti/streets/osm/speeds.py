"""A car's speed in km/h, from a road's `maxspeed` and its class."""

import re

WALKING = 5
ROAD_SPEEDS = {  # These hold where no limit is tagged.
    "motorway": 100, "motorway_link": 60, "trunk": 80, "trunk_link": 50, "primary": 60,
    "primary_link": 40, "secondary": 50, "secondary_link": 40, "tertiary": 40, "tertiary_link": 30,
    "unclassified": 30, "residential": 30, "living_street": 10, "road": 30, "service": 15,
}  # fmt: skip
OFF_ROAD = 10  # This holds on a track or a path that admits cars.
UNLIMITED = 150  # A road without a limit must come out quicker than one with a high limit.

_MILE = 1.609344
_IN_KMH = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": _MILE, "knots": 1.852}
_NUMBER = re.compile(r"(\d{1,3}(?:\.\d+)?)\s*([a-z/]*)")
# An implicit limit names a country and a kind of road, as in DE:rural or BE-VLG:urban.
_IMPLICIT = re.compile(r"([a-z]{2})(?:-[a-z]+)?:(.+)")
_NUMBERED_ZONE = re.compile(r"(?:zone:?)?(\d{1,3})")
_USUAL_LIMITS = {
    "urban": 50, "rural": 90, "motorway": 120, "living_street": 10, "bicycle_road": 30,
    "walk": WALKING, "nsl_restricted": 30 * _MILE, "nsl_single": 60 * _MILE, "nsl_dual": 70 * _MILE,
}  # fmt: skip
_NATIONAL_LIMITS: dict[str, dict[str, float]] = {
    "urban": dict.fromkeys(("by", "ru"), 60),
    "rural": {
        **dict.fromkeys(("at", "de"), 100),
        **dict.fromkeys(("ch", "dk", "fi", "fr", "nl", "no"), 80),
    },
    "motorway": {
        **dict.fromkeys(("at", "cz", "dk", "fr", "hu", "it", "ro", "sk"), 130),
        **dict.fromkeys(("gb", "uk"), 70 * _MILE),
        "de": UNLIMITED,
    },
}


def speed_limit(maxspeed: str, highway: str) -> float:
    """Return the limit that `maxspeed` states, or else the speed of the class."""
    return stated_limit(maxspeed, highway) or ROAD_SPEEDS.get(highway, OFF_ROAD)


def stated_limit(maxspeed: str, highway: str) -> float:
    """Return the mean of the limits that `maxspeed` states, or 0."""
    parts = re.split("[;|]", maxspeed.lower())
    limits = [limit for part in parts if (limit := _limit(part.strip(), highway))]
    return sum(limits) / len(limits) if limits else 0


def _limit(text: str, highway: str) -> float:
    """Return the limit that the text states, or 0 if it states none."""
    if number := _NUMBER.fullmatch(text):
        return float(number[1]) * _IN_KMH.get(number[2], 0)
    if text == "none":  # On lesser roads, mappers mean by it that there is no sign.
        return UNLIMITED if highway in ("motorway", "trunk") else 0
    implicit = _IMPLICIT.fullmatch(text)
    country, kind = implicit.groups() if implicit else ("", text)
    if zone := _NUMBERED_ZONE.fullmatch(kind):
        return int(zone[1]) * (_MILE if country in ("gb", "uk", "us") else 1)
    return _NATIONAL_LIMITS.get(kind, {}).get(country, _USUAL_LIMITS.get(kind, 0))
