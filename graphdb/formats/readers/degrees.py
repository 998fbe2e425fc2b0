"""Deciding whether coordinates are longitude and latitude."""

import re
from dataclasses import replace

import numpy as np

from ....algorithms.arrays import Floats
from ....algorithms.errors import InputError
from ...network import Network
from ...reporting import log
from ..columns import Locate

_DEGREE_SYSTEMS = re.compile(
    r"epsg\W+(4326|4269|4258|4283|4979|4167|4612|4674|4490|6668)\b|crs84|longlat|latlong|"
    r"^\s*geog|^\W*wgs\W?84\W*$",
    re.IGNORECASE,
)
_OPEN_SEA = 4.0  # No road lies within so many degrees of longitude 0, latitude 0.
_LONGEST_USUAL_EDGE = 0.2


def placed(
    network: Network, x: Floats, y: Floats, geographic: bool | None, error: Locate
) -> Network:
    """The network with these positions. If nothing says what they are, their values decide."""
    if geographic is None:
        geographic = look_like_degrees(network, x, y)
        if geographic:
            log.info(
                "x and y are taken for longitude and latitude. "
                "If they are not, pass `geographic=False`."
            )
        elif len(x) and in_range(x, y):
            log.info("x and y are taken as planar. If they are degrees, pass `geographic=True`.")
    if geographic and np.any(outside := (abs(x) > 360) | (abs(y) > 90)):
        node = int(outside.argmax())
        problem = f"({x[node]:.10g}, {y[node]:.10g}) is no longitude and latitude."
        raise error(node, f"{problem} Swap the two, or pass `geographic=False`.")
    return replace(network, x=x, y=y, geographic=geographic, coordinate_scale=None)


def in_range(x: Floats, y: Floats) -> bool:
    return bool(np.all((x >= -180) & (x <= 360) & (abs(y) <= 90)))


def on_open_sea(x: Floats, y: Floats) -> bool:
    return bool(np.any(np.maximum(abs(x), abs(y)) < _OPEN_SEA))


def system_has_degrees(crs: str | None) -> bool | None:
    """What the name of a reference system says, if it is one of the common ones."""
    if crs and re.search(
        r"^\s*proj|\+proj=(?!l[ao])|epsg\W+(3857|32[67]\d\d|258\d\d)\b", crs, re.I
    ):
        return False
    return True if crs and _DEGREE_SYSTEMS.search(crs) else None


def first_given(*choices: bool | None) -> bool | None:
    return next((choice for choice in choices if choice is not None), None)


def declared_kind(word: object) -> bool | None:
    return {"geographic": True, "planar": False}.get(str(word))


def node_locator(source: object, network: Network) -> Locate:
    return lambda node, problem: InputError(f"{source}, node {network.ids()[node]}: {problem}")


def look_like_degrees(network: Network, x: Floats, y: Floats) -> bool:
    """In range, on land, and with edges as short as roads are."""
    if not len(x) or not in_range(x, y) or on_open_sea(x, y):
        return False
    stride = len(network.tail) // 10_000 + 1
    tail, head = network.tail[::stride], network.head[::stride]
    steps = np.maximum(abs((x[tail] - x[head] + 180) % 360 - 180), abs(y[tail] - y[head]))
    steps = steps[steps > 0]
    return len(steps) > 0 and bool(np.median(steps) < _LONGEST_USUAL_EDGE)
