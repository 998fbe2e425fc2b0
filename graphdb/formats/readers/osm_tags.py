"""What OpenStreetMap's tags say: whether a way is a road, in which directions, and how fast.

These rules hold for every format: `rules` puts the columns of other layouts into these tags.
"""

import re
from typing import NamedTuple

from ..columns import word_list
from .segments import BACKWARD, BOTH, CLOSED, FORWARD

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

HIGHWAYS = {
    *CAR_SPEEDS,
    *word_list("track footway path steps pedestrian cycleway bridleway corridor platform elevator"),
    *word_list("busway bus_guideway raceway escape construction proposed services rest_area"),
    *word_list("bus_stop planned razed via_ferrata emergency_bay traffic_island"),
}

ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), FORWARD),
    **dict.fromkeys(("-1", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "reversible", "alternating"), BOTH),
    "closed": CLOSED,  # Not OpenStreetMap's, but other layouts need a word for it.
}
ONEWAY_WORDS = {CLOSED: "closed", FORWARD: "yes", BACKWARD: "-1", BOTH: "no"}
UNKNOWN_ONEWAY = "whose oneway value is unknown and was ignored"
_ONE_WAY_JUNCTIONS = ("roundabout", "circular")
_ONE_WAY_HIGHWAYS = ("motorway", "motorway_link")

# The barriers that no car passes unless a tag allows it. Gates, toll booths and the like do.
_BLOCKING = {
    *word_list(
        "bollard block chain rope log debris planter jersey_barrier tank_trap barrier_board"
    ),
    *word_list("wall retaining_wall fence hedge ditch guard_rail handrail bus_trap sump_buster"),
    *word_list("cycle_barrier motorcycle_barrier stile horse_stile kissing_gate wicket_gate"),
    *("turnstile", "full-height_turnstile"),
}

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
ACCESS_KEYS = (*_MODES, "access")
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
_SUFFIXES = {FORWARD: ":forward", BACKWARD: ":backward"}

WAY_KEYS = (
    *("highway", "area", "junction", "oneway"),
    *(f"oneway:{mode}" for mode in _MODES),
    *(key + end for key in ACCESS_KEYS for end in ("", *_SUFFIXES.values())),
)
"""The keys that say whether a way is a road, and in which directions."""

KEYS = (*WAY_KEYS, *(f"maxspeed{end}" for end in ("", *_SUFFIXES.values())))


class Road(NamedTuple):
    """How a way is travelled. If it is no road, `direction` is 0 and `remarks` say why."""

    direction: int
    forward_speed: float = 1.0
    backward_speed: float = 1.0
    remarks: tuple[str, ...] = ()


def classify(tags: Tags, profile: str) -> Road:
    """Apply a profile's rules to the tags of a way."""
    highway, car = tags.get("highway", ""), profile == "car"
    if not highway and profile != "unfiltered":
        return Road(CLOSED, remarks=("dropped: not a road",))
    if car and highway not in CAR_SPEEDS:
        return Road(CLOSED, remarks=("dropped: not a road for cars",))
    if car and tags.get("area") == "yes":
        return Road(CLOSED, remarks=("dropped: area=yes",))
    keys = [*(f"oneway:{mode}" for mode in _MODES if car), "oneway"]
    oneway = next((tags[key] for key in keys if key in tags), "").strip().lower()
    implied = tags.get("junction") in _ONE_WAY_JUNCTIONS or highway in _ONE_WAY_HIGHWAYS
    direction = ONEWAY.get(oneway, FORWARD if implied else BOTH)
    if not direction:
        return Road(CLOSED, remarks=("dropped: closed in both directions",))
    if car:
        direction &= sum(way for way, suffix in _SUFFIXES.items() if _is_open(tags, suffix))
    if not direction:
        return Road(CLOSED, remarks=("dropped: closed to cars",))

    limits = [tags.get(f"maxspeed{end}", tags.get("maxspeed")) for end in _SUFFIXES.values()]
    usual = CAR_SPEEDS.get(highway) or _OTHER_SPEEDS.get(highway, _WALKING_SPEED)
    forward, backward = (parse_speed(limit or "") or usual for limit in limits)
    remarks = []
    if oneway and oneway not in ONEWAY:
        remarks.append(UNKNOWN_ONEWAY)
    if any(limit and not parse_speed(limit) for limit in limits):
        remarks.append("whose maxspeed gives no speed and was ignored")
    return Road(direction, forward, backward, tuple(remarks))


def tags_for_ways(ways: int) -> Tags:
    """The tags of a road that cars can travel in these ways."""
    return {"oneway": ONEWAY_WORDS[ways or BOTH]} | ({} if ways else {"motorcar": "no"})


def stops_cars(tags: Tags) -> bool:
    """Whether a `barrier=*` node does: as its access tags say, or else as its kind does."""
    if any(key in tags for key in ACCESS_KEYS):
        return not _is_open(tags, "")
    return tags.get("barrier") in _BLOCKING or tags.get("locked") == "yes"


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
    keys = (key + end for key in ACCESS_KEYS for end in (suffix, ""))
    access = next((tags[key] for key in keys if key in tags), "yes")
    return any(value.strip() not in _CLOSED for value in access.lower().split(";"))
