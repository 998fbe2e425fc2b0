"""What a way's tags say: whether it is a road, in which directions, and how fast."""

import re
from typing import NamedTuple

from .segments import BACKWARD, FORWARD, implied_direction, tagged_direction

Tags = dict[str, str]

CAR_SPEEDS = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 90,
    "trunk_link": 50,
    "primary": 70,
    "primary_link": 40,
    "secondary": 60,
    "secondary_link": 40,
    "tertiary": 50,
    "tertiary_link": 30,
    "unclassified": 40,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
"""The values of `highway` that cars use, and their km/h where no `maxspeed` is given."""

_OTHER_SPEEDS = {"track": 15, "cycleway": 15, "busway": 30, "bus_guideway": 30}
_WALKING_SPEED = 5
_NAMED_SPEEDS = {
    "none": 130,
    "walk": _WALKING_SPEED,
    "urban": 50,
    "rural": 90,
    "living_street": 10,
    "bicycle_road": 30,
}
_KMH_PER_UNIT = {"mph": 1.609344, "knots": 1.852}
_SPEED = re.compile(r"(?:([a-z-]+):(?:zone:?)?)?(\d+(?:[.,]\d+)?) *(mph|knots|km/h|kmh|kph)?")
_MILE_COUNTRIES = ("gb", "uk", "us")

# From the most specific to the most general; the first that is present decides.
_MODES = ("motorcar", "motor_vehicle", "vehicle")
_ACCESS_KEYS = (*_MODES, "access")
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
_SUFFIXES = {FORWARD: ":forward", BACKWARD: ":backward"}

KEYS = (
    "highway",
    "area",
    "junction",
    "oneway",
    *(f"oneway:{mode}" for mode in _MODES),
    *(key + end for key in (*_ACCESS_KEYS, "maxspeed") for end in ("", *_SUFFIXES.values())),
)
"""Every key that the rules look at."""


class Road(NamedTuple):
    """How a way is travelled. If it is no road, `direction` is 0 and `remarks` say why."""

    direction: int
    forward_speed: float = 1.0
    backward_speed: float = 1.0
    remarks: tuple[str, ...] = ()


def classify(tags: Tags, profile: str) -> Road:
    """Apply a profile's rules to the tags of a `highway=*` way."""
    highway, car = tags.get("highway", ""), profile == "car"
    if car and highway not in CAR_SPEEDS:
        return Road(0, remarks=("ways dropped: not a road for cars",))
    if car and tags.get("area") == "yes":
        return Road(0, remarks=("ways dropped: area=yes",))
    keys = [*(f"oneway:{mode}" for mode in _MODES if car), "oneway"]
    oneway = next((tags[key] for key in keys if key in tags), None)
    direction = tagged_direction(oneway) or implied_direction(highway, tags.get("junction"))
    if car:
        direction &= sum(way for way, suffix in _SUFFIXES.items() if _is_open(tags, suffix))
    if not direction:
        return Road(0, remarks=("ways dropped: closed to cars",))

    limits = [tags.get(f"maxspeed{end}", tags.get("maxspeed")) for end in _SUFFIXES.values()]
    usual = CAR_SPEEDS.get(highway) or _OTHER_SPEEDS.get(highway, _WALKING_SPEED)
    forward, backward = (parse_speed(limit or "") or usual for limit in limits)
    remarks = []
    if oneway and not tagged_direction(oneway):
        remarks.append("ways whose oneway value is unknown and was ignored")
    if any(limit and not parse_speed(limit) for limit in limits):
        remarks.append("ways whose maxspeed gives no speed and was ignored")
    return Road(direction, forward, backward, tuple(remarks))


def parse_speed(text: str) -> float | None:
    """A `maxspeed` in km/h; of several, the lowest."""
    speeds = [_one_speed(part.strip()) for part in re.split("[;|]", text.lower())]
    return min(filter(None, speeds), default=None)


def _one_speed(text: str) -> float | None:
    if match := _SPEED.fullmatch(text):
        country, number, unit = match.groups()
        unit = unit or ("mph" if country in _MILE_COUNTRIES else "km/h")
        return float(number.replace(",", ".")) * _KMH_PER_UNIT.get(unit, 1.0)
    return _NAMED_SPEEDS.get(text.rpartition(":")[2])


def _is_open(tags: Tags, suffix: str) -> bool:
    keys = (key + end for key in _ACCESS_KEYS for end in (suffix, ""))
    access = next((tags[key] for key in keys if key in tags), "yes")
    return any(value.strip() not in _CLOSED for value in access.lower().split(";"))
